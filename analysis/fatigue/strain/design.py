"""Questions to a strain-life curve: the life at a strain, the strain at a life, and its points."""

import math

import numpy as np
from numpy.typing import NDArray

from analysis.fatigue.grades import (
    Answer,
    ReliabilityLevel,
    answer_of,
    medians,
    no_answer,
    too_far,
    too_short,
)
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import NO_POINTS, CurvePoints, log_life_grid
from analysis.fatigue.roots import crossing
from analysis.fatigue.strain.fit import StrainFit
from fatiguedb.core.verdicts import Caution, Refusal

EXTENSIONS = ("none", "model")
_OUT_OF_RANGE = Caution("out-of-range", "That is so far outside the tests that there is no answer.")
_NO_CURVE = Caution("no-curve", "These tests give no curve of total strain.")


def log_strains(fit: StrainFit, log_life: FloatArray, grade: ReliabilityLevel) -> FloatArray:
    """Log strain at each log life; NaN where the curve at this level does not reach that life."""
    if not fit.curve:
        return log_life + np.nan
    median = np.log10(fit.curve.strain_at(2 * 10**log_life))
    if (grade.reliability, grade.confidence) == (0.5, None):
        return median
    # The bracket is in life, where a bound's distance from the median is known to be modest.
    low, high = (np.log10(fit.curve.strain_at(2 * 10 ** (log_life + d))) for d in (6, -4))
    log_strain = crossing(
        lambda x, y: y - fit.log_life(x, grade.reliability, grade.confidence), low, high, log_life
    )
    return np.where(np.isfinite(log_strain), log_strain, np.nan)


def life_at(fit: StrainFit, strain: float, grade: ReliabilityLevel) -> Answer:
    grade.check()
    x = _checked(strain, "strain amplitude", grade)
    median, low, high = (
        float(fit.log_life(x, g.reliability, g.confidence)[0]) for g in medians(grade)
    )
    if not 0 <= median <= 20:
        return no_answer(_OUT_OF_RANGE if fit.curve else _NO_CURVE)
    bound = math.nan
    above = strain > fit.strain_range[1] * (1 + 1e-9)
    short = too_short(fit.cycles_range, 10**median, grade) if above else ""
    obstacle = fit.why_no_design or short
    if not obstacle:
        bound = min(float(fit.log_life(x, grade.reliability, grade.confidence)[0]), median)
        under_one = "the scatter is so large that it would be under one cycle."
        obstacle = too_far(fit.cycles_range, 10**bound, grade) if bound >= 0 else under_one
    warnings = _warnings(fit, strain, 10**median, asked_strain=True)
    reason = f"No design life is given: {obstacle}" if obstacle else ""
    return answer_of(median, low, high, bound, warnings, reason)


def strain_at(fit: StrainFit, cycles: float, grade: ReliabilityLevel) -> Answer:
    grade.check()
    y = _checked(cycles, "life", grade)
    median, low, high = (float(log_strains(fit, y, each)[0]) for each in medians(grade))
    if not -6 < median < 0:
        return no_answer(_OUT_OF_RANGE if fit.curve else _NO_CURVE)
    bound = math.nan
    outside = too_short(fit.cycles_range, cycles, grade) or too_far(fit.cycles_range, cycles, grade)
    obstacle = fit.why_no_design or outside
    if not obstacle:
        bound = min(float(log_strains(fit, y, grade)[0]), median)
        obstacle = "" if bound > -7 else "the scatter is so large that no strain would be safe."
    warnings = _warnings(fit, 10**median, cycles, asked_strain=False)
    reason = f"No design strain is given: {obstacle}" if obstacle else ""
    return answer_of(median, low, high, bound, warnings, reason)


def outline(fit: StrainFit, grade: ReliabilityLevel) -> CurvePoints:
    _checked(1, "life", grade)
    if not fit.curve or (grade.confidence and grade.reliability > 0.5 and fit.why_no_design):
        return NO_POINTS
    y = log_life_grid(fit.cycles_range, grade.extension, 60)
    outside = _outside(10**y, fit.cycles_range)
    x = log_strains(fit, y, grade)
    kept = np.isfinite(x)
    return CurvePoints(10 ** y[kept], 10 ** x[kept], outside[kept])


def _checked(value: float, name: str, grade: ReliabilityLevel) -> FloatArray:
    if not (math.isfinite(value) and value > 0):
        raise Refusal(f"The {name} must be a positive number.")
    if grade.extension not in EXTENSIONS:
        raise Refusal("A strain-life curve has no knee, so it is extended only as it was fitted.")
    return np.log10([value])


def _outside(values: FloatArray, span: tuple[float, float]) -> NDArray[np.bool_]:
    return (values < span[0] * (1 - 1e-9)) | (values > span[1] * (1 + 1e-9))


def _warnings(fit: StrainFit, strain: float, cycles: float, *, asked_strain: bool) -> list[Caution]:
    value, span = (strain, fit.strain_range) if asked_strain else (cycles, fit.cycles_range)
    if not _outside(np.array(value), span):
        return []
    (low, high), (shortest, longest) = fit.strain_range, fit.cycles_range
    tested = f"Specimens failed at strains of {low:.3g} to {high:.3g}"
    tested = tested if asked_strain else f"Tests lasted {shortest:,.0f} to {longest:,.0f} cycles"
    return [Caution("extrapolated", f"{tested}: this is extrapolated.")]
