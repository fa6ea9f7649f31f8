"""Maximum likelihood for a straight line with normal scatter and right-censored points."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from analysis.fatigue.lives import FloatArray, InsufficientData

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
# In decades of life: 0.02 %, less than rounding to four digits. No real fatigue data is so tight.
LEAST_SIGMA = 1e-4


@dataclass(frozen=True)
class Line:
    """y = intercept + slope·x + sigma·e. `covariance` is of those three, in that order."""

    intercept: float
    slope: float
    sigma: float
    log_likelihood: float
    covariance: FloatArray


def least_squares(x: FloatArray, y: FloatArray) -> tuple[float, float]:
    """The intercept and slope of the ordinary regression of y on x."""
    x_mean, y_mean = x.mean(), y.mean()
    slope = (x - x_mean) @ (y - y_mean) / ((x - x_mean) @ (x - x_mean))
    return float(y_mean - slope * x_mean), float(slope)


def fit_line(x: FloatArray, y: FloatArray, exact: NDArray[np.bool_]) -> Line:
    """Fit the line; where `exact` is false, the true y is only known to exceed the one given.

    The likelihood is concave in p = (intercept/sigma, slope/sigma, 1/sigma) (Olsen, 1978), so
    Newton's method with step halving finds its one maximum. The search runs on the residuals
    of the exact points' own line, which keeps it well conditioned.
    """
    start_intercept, start_slope = least_squares(x[exact], y[exact])
    centre = float(x[exact].mean())
    residual = y - start_intercept - start_slope * x
    telling = residual[exact | (residual > 0)]
    scatter = math.sqrt(telling @ telling / telling.size)
    if scatter < LEAST_SIGMA:
        raise InsufficientData(
            "The failures lie exactly on one line, so their scatter can't be estimated. "
            "Check that the lives were measured, not calculated, or test more specimens."
        )

    design = np.column_stack((np.full(x.size, -1.0), centre - x, residual))
    p, log_likelihood, information = _maximise(design[exact], design[~exact], 1 / scatter)

    sigma = 1 / p[2]
    offset, tilt = p[0] - p[1] * centre, p[1]
    jacobian = sigma * np.array(
        [[1, -centre, -offset * sigma], [0, 1, -tilt * sigma], [0, 0, -sigma]]
    )
    return Line(
        intercept=float(start_intercept + offset * sigma),
        slope=float(start_slope + tilt * sigma),
        sigma=float(sigma),
        log_likelihood=log_likelihood,
        covariance=jacobian @ np.linalg.solve(information, jacobian.T),
    )


def _maximise(
    exact: FloatArray, censored: FloatArray, precision: float
) -> tuple[FloatArray, float, FloatArray]:
    """The best p, with the log-likelihood and observed information there. A row · p is a z."""
    count = len(exact)
    squares = exact.T @ exact

    def log_likelihood(p: FloatArray) -> float:
        if p[2] <= 0:
            return -math.inf
        density = count * (math.log(p[2]) - LOG_ROOT_TWO_PI) - 0.5 * (p @ squares @ p)
        return float(density + log_ndtr(-(censored @ p)).sum())

    p = np.array([0.0, 0.0, precision])
    best = log_likelihood(p)
    for _ in range(100):
        z = censored @ p
        hazard = np.exp(-0.5 * z * z - LOG_ROOT_TWO_PI - log_ndtr(-z))
        gradient = -(squares @ p) - hazard @ censored
        gradient[2] += count / p[2]
        information = squares + (censored.T * (hazard * (hazard - z))) @ censored
        information[2, 2] += count / p[2] ** 2
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-14 * (1 + abs(best)):
            return p + step, best, information
        # The slack lets the last steps through, whose gain is lost in rounding.
        while (trial := log_likelihood(p + step)) < best - 1e-10 * (1 + abs(best)):
            step /= 2
        p, best = p + step, trial
    raise InsufficientData(
        "The fit did not converge. Check the tests for a mistyped stress or life."
    )
