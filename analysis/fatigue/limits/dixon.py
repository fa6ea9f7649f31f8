"""Dixon's (1965) method, for a staircase of about six specimens."""

from collections.abc import Sequence

from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from analysis.fatigue.limits.limit import LimitFit
from analysis.fatigue.limits.probit import log_likelihood, profile_interval
from analysis.fatigue.limits.staircase import LeftOut, staircase_of
from fatiguedb.core.verdicts import Caution


def fit_dixon(
    stress_mpa: ArrayLike, failed: ArrayLike, left_out: Sequence[LeftOut] = ()
) -> LimitFit:
    """The likeliest median, with the standard deviation taken to be one step."""
    stress, broke, step = staircase_of(stress_mpa, failed, left_out)

    def profile(median: float) -> float:
        return log_likelihood((stress - median) / step, broke)

    bounds = (stress.min() - 3 * step, stress.max() + 3 * step)
    limit = float(minimize_scalar(lambda m: -profile(m), bounds=bounds, method="bounded").x)
    assumed = Caution(
        "scatter-assumed",
        f"The scatter is not measured: the limit and its interval take it to be {step:.3g} MPa.",
    )
    interval = profile_interval(profile, limit, 20 * step) if limit > 0 else None
    return LimitFit(
        fatigue_limit_mpa=limit,
        sd_mpa=None,
        interval_mpa=interval,
        details={"step_mpa": step},
        warnings=(assumed,),
    )
