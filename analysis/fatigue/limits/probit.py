"""The probit method: strength is normal, and a test shows only which side of it a stress is."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import chdtri, log_ndtr

from analysis.fatigue.limits.limit import LimitFit, both_outcomes
from analysis.fatigue.lives import CONFIDENCE, FloatArray, InsufficientData
from fatiguedb.core.verdicts import Caution

UNBOUNDED = Caution(
    "no-interval", "These tests are too few to bound the limit. Test more before relying on it."
)


def log_likelihood(z: FloatArray, failed: NDArray[np.bool_]) -> float:
    """The log-likelihood of the outcomes, for normal strength.

    `z` is how far each test's stress is above the median strength, in standard deviations.
    """
    return float(log_ndtr(np.where(failed, z, -z)).sum())


def profile_interval(
    profile: Callable[[float], float], best: float, reach: float
) -> tuple[float, float] | None:
    """Where a profile log-likelihood has fallen by half of χ²; None if not within `reach`."""
    floor = profile(best) - chdtri(1, 1 - CONFIDENCE) / 2
    ends = max(best - reach, 0), best + reach
    if any(profile(end) >= floor for end in ends):
        return None
    low, high = (float(brentq(lambda median: profile(median) - floor, end, best)) for end in ends)
    return low, high


def fit_probit(stress_mpa: ArrayLike, failed: ArrayLike) -> LimitFit:
    """Maximum likelihood, for any levels in any order. `failed` is false for a run-out."""
    stress, broke = both_outcomes(stress_mpa, failed)
    highest_survivor, lowest_failure = stress[~broke].max(), stress[broke].min()
    if np.ptp(stress) == 0:
        raise InsufficientData("All tests are at one stress. Test above and below it too.")
    if highest_survivor <= lowest_failure:
        where = f"between {highest_survivor:.4g} and {lowest_failure:.4g} MPa"
        where = where if highest_survivor < lowest_failure else f"near {lowest_failure:.4g} MPa"
        raise InsufficientData(
            "No specimen ran out at a higher stress than another failed at, so the scatter can't "
            f"be estimated. The limit is {where}: test more specimens there, at closer levels."
        )
    # With a rising response this difference is positive, and the likelihood has one maximum.
    if stress[broke].mean() <= stress[~broke].mean() * (1 + 1e-9):
        raise InsufficientData(
            "Specimens failed no more often at the higher stresses. Test over a wider range."
        )
    centre, span = stress.mean(), float(np.ptp(stress))
    x = (stress - centre) / span
    search = minimize(
        lambda p: -log_likelihood(p[0] + p[1] * x, broke), [0.0, 1.0], jac="3-point", tol=1e-8
    )
    offset, steepness = search.x
    median = float(centre - span * offset / steepness)
    if not stress.min() - span <= median <= stress.max() + span:
        side = "higher" if median > centre else "lower"
        raise InsufficientData(f"The limit lies far outside the tested stresses. Test {side}.")

    def profile(trial: float) -> float:
        def cost(log_steepness: float) -> float:
            return -log_likelihood(np.exp(log_steepness) * (stress - trial) / span, broke)

        return float(-minimize_scalar(cost, bounds=(-12, 12), method="bounded").fun)

    interval = profile_interval(profile, median, 10 * span)
    warnings = [] if interval else [UNBOUNDED]
    if not stress.min() <= median <= stress.max():
        warnings.append(Caution("extrapolated", "The limit lies outside the tested stresses."))
    return LimitFit(
        fatigue_limit_mpa=median,
        sd_mpa=float(span / steepness),
        interval_mpa=interval,
        warnings=tuple(warnings),
    )
