"""Questions to an S-N curve: the life at a stress and the strength at a life."""

import math
from dataclasses import replace

import numpy as np

from analysis.fatigue.grades import (
    Answer,
    ReliabilityLevel,
    answer_of,
    medians,
    no_answer,
    too_far,
    too_short,
)
from analysis.fatigue.lives import SAME_LEVEL, FloatArray
from analysis.fatigue.sn.basquin import BasquinFit
from analysis.fatigue.sn.by_hand import limit_contradicted
from analysis.fatigue.sn.choice import Curve, SNFit
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal

# The posterior samples that give the bounds of a model with a limit resolve no more than this.
MOST_CONFIDENCE = 0.99


def log_lives(fit: SNFit, log_stress: FloatArray, grade: ReliabilityLevel) -> FloatArray:
    """Log life at each log stress; infinite where that share of parts never fails."""
    asked = (log_stress, grade.reliability, grade.confidence)
    own = np.min([curve.log_life(*asked) for curve in _curves(fit, grade)], axis=0)
    if grade.extension != "haibach":
        return own
    x, y, k = _corner(fit, grade)
    if not math.isfinite(x):
        return np.full(own.shape, x)
    above = np.minimum(own, y - k * (log_stress - x)) if fit.limited else own
    return np.where(log_stress >= x, above, y - _second_slope(k) * (log_stress - x))


def log_strengths(fit: SNFit, log_life: FloatArray, grade: ReliabilityLevel) -> FloatArray:
    """Log strength at each log life; infinite where the curve does not reach that life."""
    asked = (log_life, grade.reliability, grade.confidence)
    own = np.min([curve.log_strength(*asked) for curve in _curves(fit, grade)], axis=0)
    if grade.extension != "haibach":
        return own
    x, y, k = _corner(fit, grade)
    if not math.isfinite(x):
        return np.full(own.shape, x)
    above = np.minimum(own, x - (log_life - y) / k) if fit.limited else own
    return np.where(log_life <= y, above, x - (log_life - y) / _second_slope(k))


def _curves(fit: SNFit, grade: ReliabilityLevel) -> list[Curve]:
    """A design bound is the lowest of several curves'; the median and its interval are one's."""
    designing = grade.confidence is not None and grade.reliability > 0.5
    return [fit.curve, *fit.competing_models] if designing else [fit.curve]


def _corner(fit: SNFit, grade: ReliabilityLevel) -> tuple[float, float, float]:
    """Haibach's knee, as log stress and log life, and k. Without a limit it is the longest test."""
    plain, longest = replace(grade, extension="model"), math.log10(fit.cycles_range[1])
    x = float(log_strengths(fit, np.array([longest]), plain)[0])
    slope = -(fit.finite_line or fit.line).slope
    if not fit.limited:
        bent = any(isinstance(each, BasquinFit) for each in fit.competing_models)
        return x, longest, slope if bent else -fit.line.slope
    if fit.limited.failure_model.straight:
        slope = -float(fit.limited.parameters[1])
    top = math.log10(fit.line.stress_range_mpa[1])
    life = float(log_lives(fit, np.array([top]), plain)[0]) + slope * (top - x)
    return x, min(life, longest), slope


def _second_slope(k: float) -> float:
    return max(2 * k - 1, k)


def why_no_design(fit: SNFit, grade: ReliabilityLevel) -> str:
    if fit.uses_posterior_samples and (grade.confidence or 0) > MOST_CONFIDENCE:
        return f"this curve's bounds reach a confidence of {MOST_CONFIDENCE} at most."
    return fit.why_no_design


def life_at(fit: SNFit, stress_mpa: float, grade: ReliabilityLevel) -> Answer:
    """The median life in cycles, and the one that `grade` asks for."""
    x = _checked(fit, stress_mpa, "stress amplitude", grade)
    median, low, high = (float(log_lives(fit, x, each)[0]) for each in medians(grade))
    above = stress_mpa > fit.stress_range_mpa[1] * (1 + 1e-9)
    short = too_short(fit.cycles_range, 10 ** min(median, 20), grade) if above else ""
    if median < 0 or (median > 20 and not fit.limited) or (short and _curls_up(fit)):
        reason = "That stress is so far outside the tests that the curve gives no life there."
        return no_answer(Caution("out-of-range", reason))

    warnings, longest = _stress_warnings(fit, stress_mpa), fit.cycles_range[1]
    if median > 20:
        warnings.append(_below_limit(fit))
    elif median > math.log10(longest) + 1e-9 and not warnings:
        message = f"The longest test ran {longest:,.0f} cycles: this life is extrapolated."
        warnings.append(Caution("extrapolated", message))
    if _rests_on_typed_limit(fit, float(x[0])):
        warnings += _contradiction(fit)
    bound = math.nan
    obstacle = why_no_design(fit, grade) or short
    if not obstacle:
        bound = min(float(log_lives(fit, x, grade)[0]), median)
        if bound > 20:
            obstacle = (
                f"at {grade}, parts at this stress outlast {longest:,.0f} cycles, the longest test."
            )
        elif not bound >= 0:
            obstacle = "the scatter is so large that it would be under one cycle."
        else:
            obstacle = too_far(fit.cycles_range, 10**bound, grade)
    reason = f"No design life is given: {obstacle}" if obstacle else ""
    return answer_of(median, low, high, bound, warnings, reason)


def strength_at(fit: SNFit, cycles: float, grade: ReliabilityLevel) -> Answer:
    """The median strength, as a stress amplitude in MPa, and the one that `grade` asks for."""
    y = _checked(fit, cycles, "life", grade)
    if not fit.negative_slope:
        reason = "Life rises with stress in these tests, so they give no strength."
        return no_answer(Caution("rising", reason))
    median, low, high = (float(log_strengths(fit, y, each)[0]) for each in medians(grade))
    short = too_short(fit.cycles_range, cycles, grade)
    if not -1 < median < 4.5 or (short and _curls_up(fit)):
        reason = "That life is so far outside the tests that the curve gives no strength there."
        return no_answer(Caution("out-of-range", reason))

    shortest, longest = fit.cycles_range
    warnings = _stress_warnings(fit, 10**median)
    if not shortest * (1 - 1e-9) <= cycles <= longest * (1 + 1e-9):
        message = f"Tests lasted {shortest:,.0f} to {longest:,.0f} cycles: this is extrapolated."
        warnings = [Caution("extrapolated", message)]
    if _rests_on_typed_limit(fit, median):
        message = "This strength is the limit that was fixed by hand, so it has no interval."
        warnings += [Caution("at-typed-limit", message), *_contradiction(fit)]
        low = high = math.nan
    bound = math.nan
    obstacle = why_no_design(fit, grade) or short or too_far(fit.cycles_range, cycles, grade)
    if not obstacle:
        bound = min(float(log_strengths(fit, y, grade)[0]), median)
        obstacle = "" if bound > -1 else "the scatter is so large that no stress would be safe."
    reason = f"No design strength is given: {obstacle}" if obstacle else ""
    return answer_of(median, low, high, bound, warnings, reason)


def _below_limit(fit: SNFit) -> Caution:
    if fit.limited and fit.limited.fixed_limit_mpa:
        message = (
            "That stress is not above the limit that was fixed by hand, so the curve gives no "
            "median life. That follows from the typed value, not from the tests."
        )
    else:
        message = (
            "That stress is below the median fatigue limit: most specimens outlast the longest "
            f"test, {fit.cycles_range[1]:,.0f} cycles, so there is no median life."
        )
    return Caution("below-limit", message)


def _rests_on_typed_limit(fit: SNFit, log_stress: float) -> bool:
    """Whether this stress is at or below a limit that was fixed by hand."""
    limit = fit.limited.fixed_limit_mpa if fit.limited else None
    return limit is not None and log_stress < math.log10(limit) + SAME_LEVEL


def _contradiction(fit: SNFit) -> list[Caution]:
    warning = limit_contradicted(fit.line, fit.limited)
    return [warning] if warning else []


def _curls_up(fit: SNFit) -> bool:
    """Towards short lives such a curve steepens without end, where a real one flattens."""
    return fit.limited is not None and not fit.limited.failure_model.straight


def _checked(fit: SNFit, value: float, name: str, grade: ReliabilityLevel) -> FloatArray:
    if not (math.isfinite(value) and value > 0):
        raise Refusal(f"The {name} must be a positive number.")
    grade.check()
    if grade.extension == "haibach" and not fit.negative_slope:
        raise Refusal("Life rises with stress in these tests, so the curve can't be extended.")
    return np.log10([value])


def _stress_warnings(fit: SNFit, stress_mpa: float) -> list[Caution]:
    unit, (low, high) = unit_of("_mpa"), fit.stress_range_mpa
    bracket = fit.limited.bracket_mpa if fit.limited else None
    if bracket and bracket[0] * (1 - 1e-6) <= stress_mpa < bracket[1] * (1 - 1e-9):
        message = (
            f"The limit is only known to lie between {unit.number(bracket[0])} and "
            f"{unit.text(bracket[1])}. The median takes it at the lower, safe end."
        )
        return [Caution("in-bracket", message)]
    if low * (1 - 1e-9) <= stress_mpa <= high * (1 + 1e-9):
        return []
    span = f"The curve rests on tests from {unit.number(low)} to {unit.text(high)}"
    return [Caution("extrapolated", f"{span}: this is extrapolated.")]
