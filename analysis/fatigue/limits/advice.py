"""The stress for the next specimen of a fatigue-limit series, and what is known of the limit.

Strength is lognormal, and a test shows only which side of it a stress is. The posterior over the
median and the scatter is held on a grid, in natural logarithms.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from analysis.fatigue.limits.limit import paired
from analysis.fatigue.limits.staircase import STEP_TOLERANCE, LeftOut, step_of
from analysis.fatigue.lives import CONFIDENCE, FloatArray, InsufficientData
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal

# The limit's prior is Student's t about the guess: its heavy tails let tests overrule a bad one.
GUESS_SCALE, GUESS_FREEDOM = 0.13, 4
# The scatter's prior is lognormal: 95 % of it lies between 1.5 and 16 %.
USUAL_SCATTER, SCATTER_SPREAD = 0.05, 0.6
SCATTERS = np.geomspace(0.008, 0.4, 13)
_SPACING, _MARGIN = 0.004, 1.2
_LEVELS = 21


@dataclass(frozen=True)
class Belief:
    """The posterior median of the limit, and its 95 % interval."""

    fatigue_limit_mpa: float
    interval_mpa: tuple[float, float]


@dataclass(frozen=True)
class Posterior:
    """The posterior of the limit's median and scatter, on a grid.

    `log_weight` has a row for each `log_limit`, and a column for each scatter.
    """

    log_limit: FloatArray
    log_weight: FloatArray

    @classmethod
    def about(cls, guess_mpa: float, stress_mpa: ArrayLike = ()) -> "Posterior":
        """The prior, on a grid that reaches well beyond the guess and these stresses."""
        if not 0 < guess_mpa < math.inf:
            raise Refusal("The guess at the limit must be a number above zero.")
        away = np.log(np.append(stress_mpa, guess_mpa) / guess_mpa)
        first, last = (round(end / _SPACING) for end in (min(away) - _MARGIN, max(away) + _MARGIN))
        offset = np.arange(first, last + 1) * _SPACING
        limit = -(GUESS_FREEDOM + 1) / 2 * np.log1p((offset / GUESS_SCALE) ** 2 / GUESS_FREEDOM)
        scatter = -((np.log(SCATTERS / USUAL_SCATTER) / SCATTER_SPREAD) ** 2) / 2
        return cls(math.log(guess_mpa) + offset, limit[:, None] + scatter)

    def after(self, stress_mpa: float, failed: bool) -> "Posterior":
        z = (math.log(stress_mpa) - self.log_limit[:, None]) / SCATTERS
        return Posterior(self.log_limit, self.log_weight + log_ndtr(z if failed else -z))

    @property
    def weight(self) -> FloatArray:
        weight = np.exp(self.log_weight - self.log_weight.max())
        return weight / weight.sum()

    @property
    def belief(self) -> Belief:
        tail = (1 - CONFIDENCE) / 2
        low, median, high = np.exp(self._quantiles(tail, 0.5, 1 - tail)).tolist()
        return Belief(median, (low, high))

    def failure_chance(self, stress_mpa: float) -> float:
        z = (math.log(stress_mpa) - self.log_limit[:, None]) / SCATTERS
        return float(np.sum(self.weight * ndtr(z)))

    def levels(self) -> list[float]:
        """Stresses of three digits, best first: by the expected fall in log limit's variance."""
        start, low, high, end = self._quantiles(1e-4, 0.05, 0.95, 1 - 1e-4)
        rows = np.flatnonzero((self.log_limit >= start) & (self.log_limit <= end))
        rows = rows[:: max(1, int((high - low) / _SPACING / 20))]
        x, weight = self.log_limit[rows], self.weight[rows]
        weight = weight / weight.sum()
        levels = np.unique([float(f"{s:.3g}") for s in np.exp(np.linspace(low, high, _LEVELS))])
        fails = (ndtr((np.log(levels)[:, None, None] - x[:, None]) / SCATTERS) * weight).sum(2)
        chance = fails.sum(1)
        # By the law of total variance, the fall is the variance of the posterior mean to come.
        gain = (fails @ (x - weight.sum(1) @ x)) ** 2 / (chance * (1 - chance))
        return levels[np.argsort(-gain, kind="stable")].tolist()

    def _quantiles(self, *shares: float) -> FloatArray:
        below = np.cumsum(self.weight.sum(1))
        return np.interp(shares, below, self.log_limit + _SPACING / 2)


def posteriors(stress_mpa: ArrayLike, failed: ArrayLike, guess_mpa: float) -> Iterator[Posterior]:
    """Before the first test, and after each one in the order run."""
    stress, broke = paired(stress_mpa, failed, "stress amplitude")
    posterior = Posterior.about(guess_mpa, stress)
    yield posterior
    for level, outcome in zip(stress, broke, strict=True):
        posterior = posterior.after(level, bool(outcome))
        yield posterior


def adaptive_level(
    posterior: Posterior, possible: Callable[[float], bool] = lambda _: True
) -> float:
    """The most telling stress that is `possible`; if none near the limit is, the most telling."""
    levels = posterior.levels()
    return next(filter(possible, levels), levels[0])


def staircase_step(
    stress_mpa: ArrayLike, failed: ArrayLike, guess_mpa: float, left_out: Sequence[LeftOut] = ()
) -> float:
    """The step of the tests so far; before there is one, 5 % of the start to two digits."""
    stress, broke = paired(stress_mpa, failed, "stress amplitude")
    if stress.size < 2:
        return float(f"{USUAL_SCATTER * (stress[0] if stress.size else guess_mpa):.2g}")
    return _step_so_far(stress, broke, left_out)


def staircase_level(
    stress_mpa: ArrayLike,
    failed: ArrayLike,
    guess_mpa: float,
    step_mpa: float,
    left_out: Sequence[LeftOut] = (),
) -> float:
    """The guess at first; then a step down after a failure, and up after a run-out."""
    stress, broke = paired(stress_mpa, failed, "stress amplitude")
    if not 0 < step_mpa < math.inf:
        raise Refusal("The step must be a number above zero.")
    if stress.size == 0:
        return guess_mpa
    if stress.size > 1:
        so_far = _step_so_far(stress, broke, left_out)
        if abs(step_mpa - so_far) > STEP_TOLERANCE / 2 * so_far:
            raise InsufficientData(
                f"The tests so far step by {unit_of('_mpa').text(so_far)}, and another step would "
                "break the staircase. Leave the step empty, or use the adaptive method."
            )
    # Counted from the first test, so that small misses of a level do not add up.
    level = float(stress[0] + step_mpa * np.where(broke, -1, 1).sum())
    if abs(abs(level - stress[-1]) - step_mpa) > STEP_TOLERANCE / 2 * step_mpa:
        level = float(stress[-1] + (-step_mpa if broke[-1] else step_mpa))
    if level < 1e-6 * step_mpa:
        raise InsufficientData(
            "One more step down would reach zero. Use a smaller step, or the adaptive method."
        )
    return float(f"{level:.8g}")


def _step_so_far(stress: FloatArray, broke: FloatArray, left_out: Sequence[LeftOut]) -> float:
    try:
        return step_of(stress, broke != 0, left_out)
    except InsufficientData as broken:
        raise InsufficientData(f"{broken} The adaptive method can go on from here.") from None
