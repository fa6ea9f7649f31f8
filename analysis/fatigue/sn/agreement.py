"""Whether several series belong on one S-N curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from analysis.fatigue.lives import SAME_LEVEL, FloatArray, Lives
from analysis.fatigue.regression import squared_error
from analysis.fatigue.sn.choice import Curve

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Agreement:
    """The verdict on whether series share a curve.

    Each p is the chance of so large a difference among series that share a curve. `lines_p`
    compares the failures' lines (Chow's test), and `survival_p` all tests, run-outs too, about the
    pooled curve (log-rank scores). `p` is the smaller, allowing for there being two.
    """

    lines_p: float | None
    survival_p: float | None
    p: float | None
    agree: bool | None


def agreement(curve: Curve, lives: Lives, series: ArrayLike) -> Agreement:
    """Test whether series share a curve.

    `series` names each test's series, and `curve` is their pooled fit.
    """
    groups = np.unique(np.asarray(series), return_inverse=True)[1]
    x, y = lives.log_stress[lives.failed], lives.log_cycles[lives.failed]
    own = groups[lives.failed]
    apart = [_line_error(x[own == each], y[own == each]) for each in np.unique(own)]
    lines = _f_test(_line_error(x, y), np.sum(apart, axis=0).tolist(), x.size)

    share = np.minimum(curve.failed_share(lives.log_stress, lives.log_cycles), 1 - 1e-9)
    scores = lives.failed + np.log1p(-share)
    means = np.bincount(groups, scores) / np.bincount(groups)
    within = float(np.sum((scores - means[groups]) ** 2)), means.size
    survival = _f_test((float(scores.var() * scores.size), 1), within, scores.size)

    made = [p for p in (lines, survival) if p is not None]
    p = min(1, len(made) * min(made)) if made else None
    return Agreement(lines, survival, p, None if p is None else p >= SIGNIFICANCE)


def _line_error(x: FloatArray, y: FloatArray) -> tuple[float, float]:
    """The squared error of the best line, and its number of parameters: one, at one level."""
    return (squared_error(x, y), 2) if np.ptp(x) >= SAME_LEVEL else (float(y.var() * y.size), 1)


def _f_test(one: tuple[float, float], apart: tuple[float, float], count: int) -> float | None:
    """Each fit is its squared error and its number of parameters."""
    more, left = apart[1] - one[1], count - apart[1]
    if more < 1 or left < 1 or apart[0] <= 0:
        return None
    return float(fdtrc(more, left, max(one[0] - apart[0], 0) / more / (apart[0] / left)))
