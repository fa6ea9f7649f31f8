"""The damage of a block of cycles, summed by Palmgren and Miner's rule."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from analysis.fatigue.life.mean_stress import MeanStress
from analysis.fatigue.life.rainflow import Cycles
from analysis.fatigue.life.woehler import Woehler
from analysis.fatigue.lives import FloatArray
from fatiguedb.core.verdicts import Refusal

FINITE, INFINITE, NO_DAMAGE, STATIC = "finite", "infinite", "no-damage", "static-failure"
OUTCOMES = {
    FINITE: "Finite life",
    INFINITE: "Infinite life",
    NO_DAMAGE: "No damage",
    STATIC: "Static failure",
}
# Less than this can't be told from none, and its inverse would overflow.
LEAST_DAMAGE = 1e-200


@dataclass(frozen=True)
class Damage:
    """The damage of a block: each cycle's log life, and the load at which the curve was read.

    A life is infinite for a cycle that does no damage, and under one reversal for one that breaks
    the part at once.
    """

    count: FloatArray
    load: FloatArray
    log_life: FloatArray

    @cached_property
    def each(self) -> FloatArray:
        return self.count * 10 ** -np.maximum(self.log_life, -1)

    @cached_property
    def outcome(self) -> str:
        if (self.log_life < math.log10(0.5)).any():
            return STATIC
        if self.each.sum() > LEAST_DAMAGE:
            return FINITE
        return INFINITE if self.load.any() else NO_DAMAGE

    @property
    def total(self) -> float:
        """The damage of one block. Infinite for a static failure."""
        if self.outcome == FINITE:
            return float(self.each.sum())
        return math.inf if self.outcome == STATIC else 0.0

    def share(self, among: np.ndarray) -> float:
        """The share of a finite life's damage that these cycles do."""
        return float(self.each[among].sum() / self.total) if self.outcome == FINITE else 0.0


@dataclass(frozen=True)
class Miner:
    """Miner's rule on one S-N curve, with a mean-stress model.

    `curve` is of amplitudes at `r_ratio`. A peak at `ultimate_mpa` is a static failure.
    """

    curve: Woehler
    rule: str = "haibach"
    mean_stress: MeanStress = MeanStress("none")  # noqa: RUF009 (it is frozen)
    r_ratio: float = -1
    ultimate_mpa: float | None = None

    def equivalent(self, cycles: Cycles) -> FloatArray:
        """The amplitude at the curve's R that is as harmful as each cycle."""
        reversed_mpa = self.mean_stress.equivalent(cycles.amplitude, cycles.mean)
        if self.r_ratio == -1 or self.mean_stress.model == "none":
            return reversed_mpa
        with np.errstate(divide="ignore"):
            converted = np.exp(np.interp(np.log(reversed_mpa), *self._conversion, left=-np.inf))
        return np.where(np.isinf(reversed_mpa), np.inf, converted)

    @cached_property
    def _conversion(self) -> tuple[FloatArray, FloatArray]:
        """Logarithms of reversed amplitudes, and of their equals at the curve's R."""
        own = np.geomspace(1e-9, 1e5, 40_000)
        reversed_mpa = self.mean_stress.reversed_from(own, self.r_ratio)
        kept = np.isfinite(reversed_mpa) & (reversed_mpa > 0)
        if not kept.any():
            raise Refusal(
                f"By {self.mean_stress}'s model, tests at R = {self.r_ratio:g} do no damage, so "
                "it can't convert this curve. Choose another model."
            )
        return np.log(reversed_mpa[kept]), np.log(own[kept])

    def peaks(self, cycles: Cycles) -> FloatArray:
        return cycles.amplitude + (np.abs(cycles.mean) if self.mean_stress.shear else cycles.mean)

    def damage(self, cycles: Cycles) -> Damage:
        load = self.equivalent(cycles)
        if self.ultimate_mpa:
            load = np.where(self.peaks(cycles) >= self.ultimate_mpa, np.inf, load)
        return Damage(cycles.count, load, self.curve.log_life_at(load, self.rule))

    def safety_factor(self, cycles: Cycles, blocks: float | None = None) -> float | None:
        """What every stress may be multiplied by for a life of `blocks`; None if there is no bound.

        Without `blocks`, it is what brings the worst cycle to the knee.
        """

        def usage(factor: float) -> float:
            damage = self.damage(cycles.scaled(factor))
            if blocks:
                return damage.total * blocks
            return float(damage.load.max(initial=0)) / self.curve.knee_mpa

        return factor_for(usage)


def factor_for(usage: Callable[[float], float]) -> float | None:
    """The factor, within a million of 1, at which a rising `usage` reaches 1."""

    def excess(log_factor: float) -> float:
        return math.log(min(max(usage(10**log_factor), 1e-60), 1e60))

    start, step = 0.0, 0.5 if excess(0) < 0 else -0.5
    while excess(start + step) * step < 0:
        start += step
        if abs(start) >= 6:
            return None
    return float(10 ** brentq(excess, start, start + step, xtol=1e-7))
