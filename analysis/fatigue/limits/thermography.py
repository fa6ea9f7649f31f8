"""The thermographic method (La Rosa and Risitano): one specimen, run at rising steps."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc, ndtri, stdtrit

from analysis.fatigue.limits.limit import LimitFit, paired
from analysis.fatigue.limits.probit import UNBOUNDED
from analysis.fatigue.lives import CONFIDENCE, FloatArray, InsufficientData
from analysis.fatigue.regression import least_squares, squared_error
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution

LEAST_FLAT, LEAST_STEEP = 2, 3
# The steep line must be this many times as steep, and two lines fit better than one at this level.
CLEARLY_STEEPER, SIGNIFICANCE = 3, 0.05


def fit_thermography(
    stress_mpa: ArrayLike,
    heating: ArrayLike,
    split_mpa: float | None = None,
    specimens: int = 1,
    errors: ArrayLike | None = None,
) -> LimitFit:
    """Two lines, split where their squared error is least; the steep one meets zero at the limit.

    `heating` is each step's settled temperature rise, or its early heating rate, in any one unit.
    With `split_mpa`, the steep line takes the steps at or above that stress instead; moved from
    the best split, the limit has no interval. `specimens` is how many gave the steps. In `details`,
    each line is heating = intercept + slope·stress, and `crossing_mpa` is where they cross (Luong).

    `errors` are the steps' standard errors, where they come from readings. They widen the
    interval, being mostly the room's drift, which moves all steps and so shows in no residual.
    """
    stress, rise = paired(stress_mpa, heating, "stress amplitude")
    levels = np.unique(stress)
    if levels.size < LEAST_FLAT + LEAST_STEEP:
        raise InsufficientData(
            f"Thermography needs {LEAST_FLAT} steps below the limit and {LEAST_STEEP} above it, "
            f"and there are {levels.size} in all. Run one specimen at more steps."
        )
    best = _best_split(stress, rise)
    split = best if split_mpa is None else _first_steep(levels, split_mpa)
    above = stress >= split
    flat, steep = (least_squares(stress[side], rise[side]) for side in (~above, above))
    one, two = squared_error(stress, rise), _split_squares(stress, rise, split)
    freedom = stress.size - 4
    better = two == 0 or fdtrc(2, freedom, max(one - two, 0) / 2 / (two / freedom)) < SIGNIFICANCE
    if not (better and steep[1] > CLEARLY_STEEPER * abs(flat[1])):
        raise InsufficientData(
            "The heating shows no clear second, steeper line. Add steps at higher stresses, "
            "or at lower ones if it climbs from the first step."
            if split_mpa is None
            else "Split there, the heating shows no clear second, steeper line. Move the split."
        )
    if (levels >= split).sum() < LEAST_STEEP:
        raise InsufficientData("Only two steps lie on the steep line. Add one at a higher stress.")
    limit, crossing = -steep[0] / steep[1], (flat[0] - steep[0]) / (steep[1] - flat[1])
    if not levels[0] <= limit <= levels[-1]:
        raise InsufficientData(
            "The steep line meets zero outside the steps. Check that the heating is a rise above "
            "the unloaded specimen, not a temperature, and start from a lower stress."
        )
    interval = _zero_interval(stress[above], rise[above])
    if interval and errors is not None:
        drift = np.median(paired(stress, errors, "stress amplitude")[1][above]) / steep[1]
        interval = _widened(interval, limit, float(ndtri((1 + CONFIDENCE) / 2) * drift))
    details = {
        "crossing_mpa": crossing,
        "first_steep_step_mpa": split,
        "flat_intercept": flat[0],
        "flat_slope": flat[1],
        "steep_intercept": steep[0],
        "steep_slope": steep[1],
    }
    warnings = [] if split_mpa is None else warnings_on_split(stress, rise, split_mpa)
    if split != best:
        interval = None
        warnings.append(_whose(specimens, has_interval=False))
    else:
        warnings.append(_whose(specimens, has_interval=True) if interval else UNBOUNDED)
    return LimitFit(
        fatigue_limit_mpa=limit,
        sd_mpa=None,
        interval_mpa=interval,
        details=details,
        warnings=tuple(warnings),
    )


def warnings_on_split(stress_mpa: ArrayLike, heating: ArrayLike, split_mpa: float) -> list[Caution]:
    """That the split was fixed by hand, and then whether the lines fit better at another."""
    stress, rise = paired(stress_mpa, heating, "stress amplitude")
    text = unit_of("_mpa").text
    split, best = _first_steep(np.unique(stress), split_mpa), _best_split(stress, rise)
    message = f"The split was fixed by hand: the steep line starts at {text(split)}."
    warnings = [Caution("fixed-by-hand", message)]
    if split != best:
        message = (
            f"The two lines fit better with the steep one starting at {text(best)}. This limit "
            "follows from the typed split, so it has no interval."
        )
        warnings.append(Caution("split-contradicted", message))
    return warnings


def _best_split(stress: FloatArray, rise: FloatArray) -> float:
    trials = np.unique(stress)[LEAST_FLAT:-1]
    return float(min(trials, key=lambda split: _split_squares(stress, rise, split)))


def _split_squares(stress: FloatArray, rise: FloatArray, first_steep: float) -> float:
    sides = (stress < first_steep, stress >= first_steep)
    return sum(squared_error(stress[side], rise[side]) for side in sides)


def _first_steep(levels: FloatArray, split_mpa: float) -> float:
    # The slack is for a step's stress that has been through a form in other units.
    steep = levels[levels >= split_mpa * (1 - 1e-6)]
    if steep.size < LEAST_STEEP or levels.size - steep.size < LEAST_FLAT:
        raise InsufficientData(
            f"That split leaves {levels.size - steep.size} of the steps on the flat line and "
            f"{steep.size} on the steep one, which need {LEAST_FLAT} and {LEAST_STEEP}. "
            f"Move it {'down' if steep.size < LEAST_STEEP else 'up'}."
        )
    return float(steep[0])


def _widened(interval: tuple[float, float], limit: float, by: float) -> tuple[float, float] | None:
    below, above = (math.hypot(end - limit, by) for end in interval)
    return (limit - below, limit + above) if below < limit else None


def _whose(specimens: int, *, has_interval: bool) -> Caution:
    if specimens == 1:
        code, message = "one-specimen", "This is one specimen's limit."
        on_interval = "Its interval is the line's, not the material's scatter."
    else:
        code, message = "pooled-specimens", f"The steps of {specimens} specimens share these lines."
        on_interval = (
            "The interval is the line's, not the material's scatter, and is too narrow if the "
            "specimens differ."
        )
    return Caution(code, f"{message} {on_interval}" if has_interval else message)


def _zero_interval(x: FloatArray, y: FloatArray) -> tuple[float, float] | None:
    """Fieller's: the stresses at which the line's confidence band includes zero."""
    _, slope = least_squares(x, y)
    width = stdtrit(x.size - 2, (1 + CONFIDENCE) / 2) ** 2 * squared_error(x, y) / (x.size - 2)
    a = slope**2 - width / np.sum((x - x.mean()) ** 2)
    b, c = slope * y.mean(), y.mean() ** 2 - width / x.size
    if a <= 0 or b * b - a * c <= 1e-12 * b * b:
        return None
    low, high = (float(x.mean() + (-b + sign * math.sqrt(b * b - a * c)) / a) for sign in (-1, 1))
    return (low, high) if low > 0 else None
