"""Warnings on a slope or a limit that was typed, not fitted.

They need only the stored model and its tests, so they can be worked out for any stored fit.
"""

import math

from analysis.fatigue.lives import SAME_LEVEL, InsufficientData, Lives
from analysis.fatigue.sn.basquin import BasquinFit, line_through
from analysis.fatigue.sn.limited import LimitedFit
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution


def warnings_on_fixed(line: BasquinFit, limited: LimitedFit | None, lives: Lives) -> list[Caution]:
    """That a value was fixed by hand, and then each that the tests contradict."""
    fixed = []
    if line.slope_is_fixed:
        fixed.append("slope")
    if limited and limited.fixed_limit_mpa:
        fixed.append("limit")
    if not fixed:
        return []
    subject = "The slope and limit were" if len(fixed) == 2 else f"The {fixed[0]} was"
    message = (
        f"{subject} fixed by hand, not measured. A typed value has no interval; other intervals "
        "and design values take it to be exact."
    )
    warnings = (
        Caution("fixed-by-hand", message),
        limit_contradicted(line, limited),
        _slope_contradicted(line, limited, lives),
    )
    return [warning for warning in warnings if warning]


def limit_contradicted(line: BasquinFit, limited: LimitedFit | None) -> Caution | None:
    limit = limited.fixed_limit_mpa if limited else None
    lowest_failure = line.stress_range_mpa[0]
    if limit is None or math.log10(limit / lowest_failure) < SAME_LEVEL:
        return None
    text = unit_of("_mpa").text
    return Caution(
        "limit-contradicted",
        f"Specimens broke below the typed limit of {text(limit)}, down to {text(lowest_failure)}. "
        "Don't count on parts surviving below it.",
    )


def _slope_contradicted(
    line: BasquinFit, limited: LimitedFit | None, lives: Lives
) -> Caution | None:
    """Whether a typed slope is outside the 95 % interval of the slope that the tests give."""
    if not line.slope_is_fixed:
        return None
    # With a limit, the run-outs are its doing and say nothing of the slope.
    tests = lives.where(lives.failed) if limited else lives
    try:
        free = line_through(tests, line.distribution).constants()["slope"]
    except InsufficientData:
        return None
    if free.interval is None or free.interval[0] <= line.slope <= free.interval[1]:
        return None
    return Caution(
        "slope-contradicted",
        f"The tests reject the typed slope k = {-line.slope:g}: they give {-free.value:.3g} "
        f"(95 %: {-free.interval[1]:.3g} to {-free.interval[0]:.3g}).",
    )
