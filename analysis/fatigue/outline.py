"""A curve of life against load as a table of points, for drawing and for export."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.fatigue.grades import FURTHEST
from analysis.fatigue.lives import FloatArray

# An extended curve is given up to this log life.
EXTENDED_TO = 9


@dataclass(frozen=True)
class CurvePoints:
    """Points in the order of falling load. It is empty where the fit gives no such curve."""

    cycles: FloatArray
    load: FloatArray
    extrapolated: NDArray[np.bool_]

    def between(self, shortest: float, longest: float) -> "CurvePoints":
        """The part within these lives, with a point on each that it reaches."""
        if not self.cycles.size:
            return self
        lives = np.union1d(self.cycles, [shortest, longest])
        lives = lives[
            (lives >= max(shortest, self.cycles[0])) & (lives <= min(longest, self.cycles[-1]))
        ]
        log_lives, log_cycles = np.log(lives), np.log(self.cycles)
        load = np.exp(np.interp(log_lives, log_cycles, np.log(self.load)))
        return CurvePoints(lives, load, np.interp(log_lives, log_cycles, self.extrapolated) > 1e-3)


NO_POINTS = CurvePoints(np.empty(0), np.empty(0), np.empty(0, np.bool_))


def log_life_grid(cycles_range: tuple[float, float], extension: str, count: int) -> FloatArray:
    """The log lives at which a curve is tabulated.

    From a little before the tests to as far as a design value may reach, with their ends.
    """
    shortest, longest = np.log10(cycles_range)
    reach = math.log10(FURTHEST)
    end = longest + reach if extension == "none" else max(EXTENDED_TO, longest + 1)
    return np.union1d(np.linspace(max(shortest - reach, 0), end, count), [shortest, longest])


Outline, NO_OUTLINE = CurvePoints, NO_POINTS
