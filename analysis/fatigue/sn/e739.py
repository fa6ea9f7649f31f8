"""The table of ASTM E739: ordinary regression on the failures alone."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri, stdtrit

from analysis.fatigue.lives import (
    CONFIDENCE,
    FloatArray,
    InsufficientData,
    Interval,
    Lives,
    levels_of,
)
from analysis.fatigue.regression import least_squares, squared_error


@dataclass(frozen=True)
class BandPoint:
    stress_amplitude_mpa: float
    median_cycles: float
    low_cycles: float
    high_cycles: float


@dataclass(frozen=True)
class E739:
    """The ASTM E739 regression of life on stress.

    log N = a + b·log S, with `s` on n − 2 degrees of freedom. `band` holds the whole line with 95 %
    confidence. The line is rejected if `lack_of_fit` exceeds `critical`; both are None without
    three levels, and replicates that differ.
    """

    failures: int
    levels: int
    replication_percent: float
    a: float
    a_interval: Interval
    b: float
    b_interval: Interval
    s: float
    band: tuple[BandPoint, ...]
    lack_of_fit: float | None
    critical: float | None


@dataclass(frozen=True)
class StressOnLife:
    """The regression of stress on life.

    log S = intercept + slope·log N, as many papers regress. It is not for design.
    """

    intercept: float
    slope: float
    r: float


def e739_table(lives: Lives) -> E739:
    x, y = _failures(lives)
    count, level = x.size, levels_of(x)
    levels, (a, b) = int(level.max()) + 1, least_squares(x, y)
    total, spread = squared_error(x, y), float(np.sum((x - x.mean()) ** 2))
    s = math.sqrt(total / (count - 2))
    t = float(stdtrit(count - 2, (1 + CONFIDENCE) / 2)) * s
    a_margin, b_margin = t * math.sqrt(1 / count + x.mean() ** 2 / spread), t / math.sqrt(spread)

    sizes = np.bincount(level)
    residual = y - a - b * x
    pure = float(np.sum((residual - (np.bincount(level, residual) / sizes)[level]) ** 2))
    testable = 2 < levels < count and pure > 1e-9 * total
    at = np.bincount(level, x) / sizes if levels <= 8 else np.linspace(x.min(), x.max(), 8)
    half = s * np.sqrt(
        2 * fdtri(2, count - 2, CONFIDENCE) * (1 / count + (at - x.mean()) ** 2 / spread)
    )
    logs = np.clip([at, a + b * at, a + b * at - half, a + b * at + half], -99, 99)
    return E739(
        failures=count,
        levels=levels,
        replication_percent=100 * (1 - levels / count),
        a=a,
        a_interval=(a - a_margin, a + a_margin),
        b=b,
        b_interval=(b - b_margin, b + b_margin),
        s=s,
        band=tuple(BandPoint(*row) for row in (10**logs).T[::-1].tolist()),
        lack_of_fit=(total - pure) / (levels - 2) / (pure / (count - levels)) if testable else None,
        critical=float(fdtri(levels - 2, count - levels, CONFIDENCE)) if testable else None,
    )


def stress_on_life(lives: Lives) -> StressOnLife:
    x, y = _failures(lives)
    return StressOnLife(*least_squares(y, x), float(np.corrcoef(x, y)[0, 1]))


def _failures(lives: Lives) -> tuple[FloatArray, FloatArray]:
    """A curve whose slope was fixed by hand may rest on less than a regression needs."""
    x, y = lives.log_stress[lives.failed], lives.log_cycles[lives.failed]
    if x.size < 3 or levels_of(x).max() == 0 or not np.ptp(y):
        raise InsufficientData(
            "A regression needs three failures, at two or more stress levels and lives. "
            "Test at another level."
        )
    return x, y
