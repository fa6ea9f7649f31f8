"""Maximum likelihood for a straight line with right-censored points."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.fatigue.distributions import LOGNORMAL, Distribution
from analysis.fatigue.lives import FloatArray, InsufficientData, NotConverged

# In decades of life: 0.5 %. No real fatigue data is so tight.
LEAST_SIGMA = 0.002


@dataclass(frozen=True)
class Line:
    """A fitted line, with the scatter about it.

    y = intercept + slope·x + sigma·e. `covariance` is of those three, in that order.
    """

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


def squared_error(x: FloatArray, y: FloatArray) -> float:
    """What is left about the ordinary regression."""
    intercept, slope = least_squares(x, y)
    return float(np.sum((y - intercept - slope * x) ** 2))


def fit_line(
    x: FloatArray,
    y: FloatArray,
    exact: NDArray[np.bool_],
    distribution: Distribution = LOGNORMAL,
    slope: float | None = None,
) -> Line:
    """Fit the line; where `exact` is false, the true y is only known to exceed the one given.

    The likelihood is concave in p = (intercept/sigma, slope/sigma, 1/sigma) (Olsen, 1978), so
    Newton's method with step halving finds its one maximum. The search runs on the residuals
    of the exact points' own line, which keeps it well conditioned. A `slope` is held fixed.
    """
    start_slope = least_squares(x[exact], y[exact])[1] if slope is None else slope
    centre = float(x[exact].mean())
    start_intercept = float(y[exact].mean()) - start_slope * centre
    residual = y - start_intercept - start_slope * x
    telling = residual[exact | (residual > 0)]
    if math.sqrt(np.mean(residual[exact] ** 2)) < LEAST_SIGMA:
        raise InsufficientData(
            "The failures lie exactly on one line, so their scatter can't be estimated. "
            "Check that the lives were measured, not calculated, or test more specimens."
        )

    free = [0, 1, 2] if slope is None else [0, 2]
    design = np.column_stack((np.full(x.size, -1.0), centre - x, residual))[:, free]
    p = np.zeros(3)
    scatter = max(math.sqrt(telling @ telling / telling.size), residual.max() / 3)
    try:
        p[free], log_likelihood, information = _maximise(
            design[exact], design[~exact], 1 / scatter, distribution
        )
    except np.linalg.LinAlgError:
        raise NotConverged from None

    sigma = 1 / p[2]
    offset, tilt = p[0] - p[1] * centre, p[1]
    rows = [[1, -centre, -offset * sigma], [0, 1, -tilt * sigma], [0, 0, -sigma]]
    jacobian = sigma * np.array(rows)[:, free]
    return Line(
        intercept=float(start_intercept + offset * sigma),
        slope=float(start_slope + tilt * sigma),
        sigma=float(sigma),
        log_likelihood=log_likelihood,
        covariance=jacobian @ np.linalg.solve(information, jacobian.T),
    )


def _maximise(
    exact: FloatArray, censored: FloatArray, precision: float, distribution: Distribution
) -> tuple[FloatArray, float, FloatArray]:
    """The best p, with the log-likelihood and observed information there. A row · p is a z."""
    count = len(exact)

    def log_likelihood(p: FloatArray) -> float:
        if p[-1] <= 0:
            return -math.inf
        density = count * math.log(p[-1]) + distribution.log_density(exact @ p).sum()
        return float(density + distribution.log_survival(censored @ p).sum())

    p = np.zeros(exact.shape[1])
    p[-1] = precision
    best = log_likelihood(p)
    for _ in range(100):
        pull, bend = distribution.log_density_slopes(exact @ p)
        push, turn = distribution.log_survival_slopes(censored @ p)
        gradient = pull @ exact + push @ censored
        gradient[-1] += count / p[-1]
        information = -(exact.T * bend) @ exact - (censored.T * turn) @ censored
        information[-1, -1] += count / p[-1] ** 2
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-14 * (1 + abs(best)):
            return p + step, best, information
        # The slack lets the last steps through, whose gain is lost in rounding.
        while (trial := log_likelihood(p + step)) < best - 1e-10 * (1 + abs(best)):
            step /= 2
        p, best = p + step, trial
    raise NotConverged
