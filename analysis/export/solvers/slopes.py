"""Two straight lines in log-log that stay under an S-N table, and as near to it as they can."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from analysis.fatigue.lives import FloatArray

# An exponent nearer to zero than this is a level line.
_LEVEL = 1e-5


@dataclass(frozen=True)
class Slopes:
    """S = intercept·N^first up to `knee_cycles`, and from there on with the exponent `second`."""

    intercept: float
    first: float
    knee_cycles: float
    second: float

    def at(self, cycles: FloatArray) -> FloatArray:
        before = np.minimum(cycles, self.knee_cycles)
        return self.intercept * before**self.first * (cycles / before) ** self.second


def slopes_under(cycles: FloatArray, stress: FloatArray, least_knee: float) -> Slopes:
    """Each row is tried as the knee, by a linear programme for the least largest gap.

    The second line is level only if the table ends level: a solver takes that as a fatigue limit.
    """
    y, x = np.log10(cycles), np.log10(stress)
    last = (x[-1] - x[-2]) / (y[-1] - y[-2])
    flattest = 0 if last > -_LEVEL else -_LEVEL
    ones, best = np.ones(y.size), (np.inf, 0.0, 0.0, 0.0, 0.0)
    for knee in np.unique(np.maximum(y, np.log10(least_knee)))[::-1]:
        # The unknowns: the log intercept, the two exponents, and the largest gap.
        lines = np.c_[ones, np.minimum(y, knee), np.maximum(y - knee, 0)]
        solution = linprog(
            # A little of the mean gap holds up a line that the largest leaves free.
            np.r_[-0.01 * lines.mean(axis=0), 1],
            np.r_[np.c_[lines, 0 * ones], np.c_[-lines, -ones]],
            np.r_[x, -x],
            bounds=[(None, None), (None, -_LEVEL), (None, flattest), (0, None)],
        )
        if solution.fun < best[0] - 1e-6:
            best = (solution.fun, *solution.x[:3], knee)
    _, height, first, second, knee = best
    if knee >= y[-1]:
        second = first
    return Slopes(10**height, first, 10**knee, second if second <= -_LEVEL else 0.0)
