"""The damage of the loops at a notch, on a strain-life curve."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analysis.fatigue.life.damage import Damage, factor_for
from analysis.fatigue.life.notch import LocalPath, branch_starts, follow
from analysis.fatigue.life.rainflow import Cycles, pairs_among
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.strain.laws import StrainLife, StressStrain, log_root
from analysis.fatigue.turning_points import Indices

MODELS = {"morrow": "Morrow", "swt": "Smith-Watson-Topper", "none": "No correction"}


def log_cycles(
    curve: StrainLife,
    modulus_mpa: float,
    model: str,
    strain: ArrayLike,
    stress_mpa: ArrayLike,
    mean_mpa: ArrayLike,
) -> FloatArray:
    """Base-10 log life, for amplitudes of strain and stress. Infinite for no damage.

    Morrow takes the mean from σf′ in the elastic term. Smith, Watson and Topper have σmax·εa =
    (σf′²/E)(2N)^2b + σf′·εf′(2N)^(b+c). A peak at σf′ breaks the part: minus infinity.
    """
    load, stress, mean = np.broadcast_arrays(np.asarray(strain, np.float64), stress_mpa, mean_mpa)
    sigma_f, peak = curve.elastic * modulus_mpa, stress + mean
    elastic, plastic = np.full(load.shape, curve.elastic), curve.epsilon_f
    b, c, broken = curve.b, curve.c, peak >= sigma_f
    if model == "morrow":
        elastic = np.where(broken, elastic, elastic - mean / modulus_mpa)
    elif model == "swt":
        load = peak * load
        elastic, plastic = sigma_f * elastic, sigma_f * plastic
        b, c = 2 * b, b + c
    harmful = load > 0
    root = log_root(np.log(np.where(harmful, load, 1)), np.log(elastic), b, math.log(plastic), c)
    return np.where(broken, -np.inf, np.where(harmful, (root - math.log(2)) / math.log(10), np.inf))


@dataclass(frozen=True)
class Loops:
    """The local cycles of stress, with their amplitudes of strain."""

    path: LocalPath
    stress: Cycles
    strain: FloatArray
    damage: Damage


@dataclass(frozen=True)
class Notch:
    """A notch under a history of nominal stress, for the local strain method.

    `turns` are the reversals of nominal stress. One at `ultimate_mpa` is a static failure.
    """

    curve: StrainLife
    cyclic: StressStrain
    kf: float
    model: str
    turns: FloatArray
    ultimate_mpa: float | None = None

    @cached_property
    def pairs(self) -> tuple[Indices, Indices, FloatArray]:
        return pairs_among(self.turns)

    @cached_property
    def _starts(self) -> Indices:
        return branch_starts(self.turns)

    @cached_property
    def nominal(self) -> Cycles:
        first, second, count = self.pairs
        return Cycles.between(self.turns[first], self.turns[second], count)

    def loops(self, scale: float = 1) -> Loops:
        first, second, count = self.pairs
        path = follow(self.cyclic, scale * self.kf * self.turns, self._starts)
        stress = Cycles.between(path.stress_mpa[first], path.stress_mpa[second], count)
        strain = np.abs(path.strain[second] - path.strain[first]) / 2
        life = log_cycles(
            self.curve, self.cyclic.modulus_mpa, self.model, strain, stress.amplitude, stress.mean
        )
        if self.ultimate_mpa:
            nominal_peak = scale * (self.nominal.amplitude + self.nominal.mean)
            life[nominal_peak >= self.ultimate_mpa] = -np.inf
        return Loops(path, stress, strain, Damage(count, np.where(life < np.inf, strain, 0), life))

    def safety_factor(self, blocks: float) -> float | None:
        """What every nominal stress may be multiplied by for a life of `blocks`."""
        return factor_for(lambda scale: self.loops(scale).damage.total * blocks)
