"""An S-N curve as a table of points."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.outline import NO_POINTS, CurvePoints, log_life_grid
from analysis.fatigue.sn.choice import SNFit
from analysis.fatigue.sn.design import log_lives, log_strengths, why_no_design

_SLACK = 1e-6


def outline(fit: SNFit, grade: ReliabilityLevel) -> CurvePoints:
    designing = grade.confidence is not None and grade.reliability > 0.5
    if designing and why_no_design(fit, grade):
        return NO_POINTS
    low, high = np.log10(fit.stress_range_mpa)
    if not fit.negative_slope:
        x = np.linspace(high, low, 25)
        y = fit.line.log_life(x, grade.reliability, grade.confidence)
        return _sound(y, x, np.zeros(x.size, np.bool_))

    central = replace(grade, reliability=0.5, confidence=None)
    y = log_life_grid(
        fit.cycles_range,
        grade.extension,
        24 if grade.confidence and fit.uses_posterior_samples else 100,
    )
    ends = log_lives(fit, np.array([low, high]), central)
    y = np.union1d(y, ends[(ends > y[0]) & (ends < y[-1])])
    median = log_strengths(fit, y, central)
    shortest, longest = np.log10(fit.cycles_range)
    outside = (y < shortest - _SLACK) | (y > longest + _SLACK)
    outside |= (median < low - _SLACK) | (median > high + _SLACK)
    if grade.confidence and not (designing or fit.limited or grade.extension == "haibach"):
        # The band of a nearly flat line is bounded in life, though not in stress.
        x = median + 0.3 * (median - median.mean())
        return _sound(log_lives(fit, x, grade), x, outside)
    x = log_strengths(fit, y, grade)
    return _sound(y, np.minimum(x, median) if designing else x, outside)


def _sound(y: FloatArray, x: FloatArray, outside: NDArray[np.bool_]) -> CurvePoints:
    kept = (x > -1) & (x < 4.5) & ~np.isnan(y)
    return CurvePoints(10 ** np.clip(y[kept], -1, 16), 10 ** x[kept], outside[kept])
