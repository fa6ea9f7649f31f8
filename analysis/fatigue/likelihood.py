"""Finding the peak of a likelihood within a box, and sampling it as a posterior."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtri, logsumexp, ndtri

from analysis.fatigue.lives import FloatArray, NotConverged

POSTERIOR_SAMPLES = DRAWS = 1000
# Of the importance sampler: points a round, the most rounds, and the effective size that it seeks.
BATCH, ROUNDS, ENOUGH = 1024, 12, 500
TAILS = 5


@dataclass(frozen=True)
class Surface:
    """A log-likelihood, and the box within which it is searched.

    `log_likelihood` takes one point a row. A coordinate whose `low` is its `high` is fixed.
    `scale` is each coordinate's rough uncertainty, which keeps the search well conditioned.
    """

    log_likelihood: Callable[[FloatArray], FloatArray]
    low: FloatArray
    high: FloatArray
    scale: FloatArray

    def within(self, coordinate: int, low: float, high: float) -> "Surface":
        lows, highs = self.low.copy(), self.high.copy()
        lows[coordinate], highs[coordinate] = low, high
        return replace(self, low=lows, high=highs)

    @property
    def axes(self) -> FloatArray:
        """A step of one `scale` along each free coordinate, as rows."""
        return np.diag(self.scale)[self.low < self.high]

    def on_edge(self, point: FloatArray, coordinate: int) -> bool:
        low, high = self.low[coordinate], self.high[coordinate]
        room = min(point[coordinate] - low, high - point[coordinate])
        return bool(low < high and room < 1e-3 * self.scale[coordinate])

    def peak(self, starts: FloatArray, tries: int = 1) -> tuple[FloatArray, float]:
        """The highest of the summits above the `tries` likeliest starts, and its height."""
        starts = np.clip(starts, self.low, self.high)
        best = starts[np.argsort(-self.log_likelihood(starts), kind="stable")[:tries]]
        summits = [summit for summit in map(self._climb, best) if summit]
        if not summits:
            raise NotConverged
        return max(summits, key=lambda summit: summit[1])

    def _climb(self, start: FloatArray) -> tuple[FloatArray, float] | None:
        axes, free, h = self.axes, self.low < self.high, 1e-4
        stencil = np.vstack((0 * start, h * axes, -h * axes))

        def cost(move: FloatArray) -> tuple[float, FloatArray]:
            values = self.log_likelihood(start + move @ axes + stencil)
            return -values[0], (values[1 + len(axes) :] - values[1 : 1 + len(axes)]) / (2 * h)

        box = (np.array([self.low - start, self.high - start]) / self.scale).T[free]
        precise = {"ftol": 1e-12, "gtol": 1e-6, "maxiter": 150}
        move = np.zeros(len(axes))
        # On a narrow ridge the search can stall short of the top; starting afresh there frees it.
        for _ in range(3):
            search = minimize(cost, move, jac=True, method="L-BFGS-B", bounds=box, options=precise)
            move = search.x
            left = np.clip(move - search.jac, *box.T) - move
            if np.isfinite(search.fun) and np.abs(left).max() < 0.02:
                return start + move @ axes, float(-search.fun)
        return None

    def posterior_samples(self, peak: FloatArray) -> FloatArray:
        """POSTERIOR_SAMPLES points from the posterior whose prior is flat in the box.

        Adaptive multiple importance sampling (Cornuet and others, 2012) with Student's t
        proposals on one fixed low-discrepancy sequence, so the same data gives the same samples.
        """
        axes, origin = self.axes, np.clip(peak, self.low, self.high)
        size = len(axes)
        proposals = [(np.zeros(size), self._spread(origin))]
        moves, heights = np.empty((0, size)), np.empty(0)
        for batch in _t_points(size):
            centre, root = proposals[-1]
            new = centre + batch @ root.T
            moves = np.vstack((moves, new))
            points = origin + new @ axes
            inside = ((points >= self.low) & (points <= self.high)).all(axis=1)
            batch_heights = np.full(BATCH, -np.inf)
            batch_heights[inside] = self.log_likelihood(points[inside])
            heights = np.concatenate((heights, batch_heights))
            ratios = heights - logsumexp([_t_density(moves, *each) for each in proposals], axis=0)
            if not np.isfinite(ratios).any():
                raise NotConverged
            weights = _normalised(ratios)
            effective = 1 / (weights @ weights)
            if effective >= ENOUGH:
                break
            proposals.append(_next_proposal(moves, ratios))
        if effective < 50:
            raise NotConverged
        # Sorted along one coordinate, so that evenly spaced picks spread evenly over it.
        order = np.argsort(moves[:, -1], kind="stable")
        picks = np.searchsorted(
            np.cumsum(weights[order]), (np.arange(POSTERIOR_SAMPLES) + 0.5) / POSTERIOR_SAMPLES
        )
        return origin + moves[order[picks]] @ axes

    draws = posterior_samples

    def _spread(self, point: FloatArray) -> FloatArray:
        """A root of the covariance that the curvature at a point and the box together suggest."""
        axes, h = self.axes, 0.05
        pairs = list(combinations_with_replacement(range(len(axes)), 2))
        signs = ((1, 1), (1, -1), (-1, 1), (-1, -1))
        steps = [h * (p * axes[i] + q * axes[j]) for i, j in pairs for p, q in signs]
        values = self.log_likelihood(point + np.array(steps)).reshape(-1, 4)
        information = np.zeros((len(axes), len(axes)))
        for (i, j), bend in zip(pairs, values @ [-1, 1, 1, -1] / (4 * h * h), strict=True):
            information[i, j] = information[j, i] = bend
        sizes, directions = np.linalg.eigh(information)
        information = (directions * np.maximum(sizes, 0)) @ directions.T
        widths = ((self.high - self.low) / self.scale)[self.low < self.high]
        return 1.3 * np.linalg.cholesky(np.linalg.inv(information + np.diag(12 / widths**2 + 0.1)))


@cache
def _t_points(size: int) -> FloatArray:
    """ROUNDS batches of standard t points, from the additive sequence of Roberts (2018)."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (size + 2))
    uniform = (
        0.5 + np.outer(np.arange(1, ROUNDS * BATCH + 1), ratio ** -np.arange(1, size + 2))
    ) % 1
    points = ndtri(uniform[:, 1:]) * np.sqrt(TAILS / chdtri(TAILS, uniform[:, :1]))
    return points.reshape(ROUNDS, BATCH, size)


def _t_density(points: FloatArray, centre: FloatArray, root: FloatArray) -> FloatArray:
    standard = (points - centre) @ np.linalg.inv(root).T
    distance = np.einsum("ij,ij->i", standard, standard)
    return -(TAILS + centre.size) / 2 * np.log1p(distance / TAILS) - np.log(np.diag(root)).sum()


def _normalised(log_weights: FloatArray) -> FloatArray:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _next_proposal(points: FloatArray, log_weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The weighted moments, with weights flattened until enough points count."""
    for power in 0.7 ** np.arange(40):
        weights = _normalised(power * log_weights)
        if weights @ weights < 1 / 40:
            break
    centre = weights @ points
    covariance = ((points - centre).T * weights) @ (points - centre)
    root = np.linalg.cholesky(0.9 * covariance + 1e-10 * np.eye(centre.size))
    return centre, root.astype(np.float64)
