"""One power law, such as amplitude = coefficient·(2N)^exponent, with its two intervals."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from analysis.fatigue.lives import CONFIDENCE, SAME_LEVEL, Estimate, FloatArray, Lives
from analysis.fatigue.regression import LEAST_SIGMA, least_squares, squared_error
from analysis.fatigue.sn.basquin import BasquinFit, line_through

LEAST_POINTS = 3


@dataclass(frozen=True)
class PowerLaw:
    """A fitted power law.

    `coefficient` is None for a line so flat that it has none. `line` has life on amplitude.
    """

    coefficient: Estimate | None
    exponent: Estimate
    line: BasquinFit | None = None


def enough(values: FloatArray) -> bool:
    return values.size >= LEAST_POINTS and bool(np.ptp(np.log10(values)) >= SAME_LEVEL)


def ordinary(x: FloatArray, y: FloatArray) -> PowerLaw:
    """y = coefficient·x^exponent, by least squares of log y on log x."""
    u, v = np.log10(x), np.log10(y)
    intercept, slope = least_squares(u, v)
    s = math.sqrt(squared_error(u, v) / (u.size - 2))
    margin = float(stdtrit(u.size - 2, (1 + CONFIDENCE) / 2) * s / math.sqrt(u.size * u.var()))
    reach = margin * math.sqrt(np.mean(u**2))
    scatters = s > 1e-6
    exponent = Estimate(slope, (slope - margin, slope + margin) if scatters else None)
    coefficient = None
    if abs(intercept) < 15:
        bounded = scatters and reach < 15
        ends = (10 ** (intercept - reach), 10 ** (intercept + reach)) if bounded else None
        coefficient = Estimate(10**intercept, ends)
    return PowerLaw(coefficient, exponent)


def against_life(
    amplitude: FloatArray, cycles: FloatArray, failed: NDArray[np.bool_], *, on_life: bool
) -> PowerLaw:
    """Fit amplitude = coefficient·(2N)^exponent.

    Life depends on amplitude, with run-outs censored; `on_life` regresses the other way.
    """
    x, y = np.log10(amplitude[failed]), np.log10(cycles[failed])
    if not np.ptp(y):
        return PowerLaw(None, Estimate(0.0, None))
    # Lives that lie on one line give its constants either way, but no scatter.
    if on_life or squared_error(x, y) < x.size * LEAST_SIGMA**2:
        return ordinary(2 * cycles[failed], amplitude[failed])
    line = line_through(Lives.of(amplitude, cycles, failed))
    constants = line.constants()
    rising = Estimate(1 / line.slope if line.slope else 0.0, None)
    return PowerLaw(constants.get("sigma_f_mpa"), constants.get("b", rising), line)
