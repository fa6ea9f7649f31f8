"""The S-N curve that damage is read from: points down to a knee, and a rule below it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.limits.estimate import SHORT_LIFE
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.sn.choice import SNFit
from analysis.fatigue.sn.design import log_lives, log_strengths, why_no_design
from fatiguedb.core.verdicts import Refusal

RULES = {
    "haibach": "Haibach: slope 2k − 1 below the knee",
    "elementary": "Elementary: slope k throughout",
    "original": "Original: no damage below the knee",
}
# A stress that rounding has put just under the knee is at it.
_SLACK = 1e-12


@dataclass(frozen=True)
class Woehler:
    """A Wöhler (S-N) curve, as Miner's rule reads it.

    Points from the knee upwards, in base-10 logarithms; above the last, it runs straight on. N is
    proportional to S^−k just above the knee.
    """

    log_stress: FloatArray
    log_life: FloatArray
    k: float

    @classmethod
    def line(cls, knee_mpa: float, knee_cycles: float, k: float) -> "Woehler":
        x, y = math.log10(knee_mpa), math.log10(knee_cycles)
        return cls(np.array([x, x + 1]), np.array([y, y - k]), k)

    @property
    def knee_mpa(self) -> float:
        return float(10 ** self.log_stress[0])

    @property
    def knee_cycles(self) -> float:
        return float(10 ** self.log_life[0])

    def log_life_at(self, amplitude_mpa: ArrayLike, rule: str) -> FloatArray:
        """Log life at each amplitude; infinite for one that does no damage."""
        with np.errstate(divide="ignore"):
            x = np.log10(amplitude_mpa)
        xs, ys = self.log_stress, self.log_life
        top = (ys[-1] - ys[-2]) / (xs[-1] - xs[-2])
        above = np.interp(x, xs, ys) + top * np.maximum(x - xs[-1], 0)
        if rule == "original":
            return np.where(x >= xs[0] - _SLACK, above, np.inf)
        slope = max(2 * self.k - 1, self.k) if rule == "haibach" else self.k
        return np.where(x >= xs[0], above, ys[0] + slope * (xs[0] - x))

    def modified(self, short: float, long: float) -> "Woehler":
        """Strength times `short` up to 1,000 cycles and `long` at the knee, log-linear between."""
        start, knee = math.log10(SHORT_LIFE), self.log_life[0]
        if short == long or knee < start + 1:
            return replace(self, log_stress=self.log_stress + math.log10(long))
        xs, ys = self.log_stress, self.log_life
        end = min(ys[-1], start) - 1
        xs = np.append(xs, xs[-1] + (end - ys[-1]) * (xs[-1] - xs[-2]) / (ys[-1] - ys[-2]))
        ys = np.append(ys, end)
        lives = np.union1d(ys, [start])
        shift = np.interp(lives, [start, knee], np.log10([short, long]))
        stress = (np.interp(lives, ys[::-1], xs[::-1]) + shift)[::-1]
        fall = 1 / self.k + math.log10(short / long) / (knee - start)
        if fall <= 0 or (np.diff(stress) < 0).any():
            raise Refusal("These factors give a curve that rises with life. Check those above 1.")
        return Woehler(stress, lives[::-1], 1 / fall)


def of_fit(fit: SNFit, grade: ReliabilityLevel, straight_to: float = 0) -> Woehler:
    """A fit's curve for Miner's rule, at one reliability level.

    Its knee is the fatigue limit or, with none, the longest test or `straight_to` cycles.
    """
    if not fit.negative_slope:
        raise Refusal("Life rises with stress in these tests, so they give no curve for damage.")
    if grade.confidence and (obstacle := why_no_design(fit, grade)):
        raise Refusal(f"There is no curve at {grade}: {obstacle}")
    plain, bent = replace(grade, extension="model"), replace(grade, extension="haibach")
    further = not fit.limited and straight_to > fit.cycles_range[1]
    end = math.log10(straight_to if further else fit.cycles_range[1])
    knee = float(log_strengths(fit, np.array([end]), plain)[0])
    if not -1 < knee < 4.5:
        raise Refusal(f"There is no curve at {grade}: the scatter is too large for it.")
    top = max(math.log10(fit.stress_range_mpa[1]), knee + 0.05)
    x = np.concatenate((np.linspace(knee, top, 32), top + np.array([0.03, 0.06, 0.1, 0.2, 0.3])))
    y = np.minimum.accumulate(log_lives(fit, x, plain if further else bent))
    kept = np.isfinite(y) & (np.diff(y, prepend=np.inf) < 0)
    if kept.sum() < 2:
        raise Refusal(f"There is no curve at {grade}: the scatter is too large for it.")
    # The fit's own extension has the slope 2k − 1 below its knee.
    second = float(np.diff(log_lives(fit, knee - np.array([1.0, 2.0]), bent))[0])
    return Woehler(x[kept], y[kept], min((second + 1) / 2, second))
