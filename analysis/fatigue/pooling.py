"""Whether series that share a strain-life curve or a fatigue limit belong together."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize
from scipy.special import chdtrc, fdtrc

from analysis.fatigue.limits.probit import log_likelihood
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.sn.agreement import SIGNIFICANCE, Agreement


def shift_between(x: ArrayLike, y: ArrayLike, series: ArrayLike) -> Agreement:
    """The F test of one line of y on x against parallel lines, one for each series."""
    together, apart = _designs(x, series)
    response = np.asarray(y, np.float64)
    (one, one_rank), (each, each_rank) = (_least_squares(d, response) for d in (together, apart))
    more, left = each_rank - one_rank, response.size - each_rank
    if more < 1 or left < 1:
        return _verdict(None)
    # Rounding error must not pass for a difference between series that lie on one exact line.
    floor = 1e-18 * float(response @ response) + 1e-300
    return _verdict(float(fdtrc(more, left, max(one - each, 0) / more / max(each / left, floor))))


def medians_between(stress_mpa: ArrayLike, failed: ArrayLike, series: ArrayLike) -> Agreement:
    """The likelihood-ratio test of one probit median against one for each series.

    Strength is normal, with the same scatter in every series.
    """
    together, apart = _designs(stress_mpa, series)
    broke = np.asarray(failed, np.bool_)
    more = np.linalg.matrix_rank(apart) - np.linalg.matrix_rank(together)
    if more < 1:
        return _verdict(None)
    gain = _best_probit(apart, broke) - _best_probit(together, broke)
    return _verdict(float(chdtrc(more, 2 * max(gain, 0))))


def _designs(x: ArrayLike, series: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Columns for a slope and one intercept, and for that slope and each series' intercept."""
    values = np.asarray(x, np.float64)
    scaled = (values - values.mean()) / (np.ptp(values) or 1)
    members = np.asarray(series)[:, None] == np.unique(np.asarray(series))
    return np.c_[scaled, np.ones(scaled.size)], np.c_[scaled, members]


def _least_squares(design: FloatArray, y: FloatArray) -> tuple[float, int]:
    """The squared error, and the number of parameters."""
    coefficients, _, rank, _ = np.linalg.lstsq(design, y)
    return float(np.sum((y - design @ coefficients) ** 2)), int(rank)


def _best_probit(design: FloatArray, failed: NDArray[np.bool_]) -> float:
    start = np.zeros(design.shape[1])
    return -float(minimize(lambda p: -log_likelihood(design @ p, failed), start).fun)


def _verdict(p: float | None) -> Agreement:
    return Agreement(
        lines_p=None, survival_p=None, p=p, agree=None if p is None else p >= SIGNIFICANCE
    )
