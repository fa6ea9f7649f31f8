"""What the models with a fatigue limit share: five parameters, and their posterior samples.

A set of parameters is (intercept, slope, sigma, log of the median limit, that log's standard
deviation), with base-10 logarithms. An array of them has one set a row.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtr, ndtri

from analysis.fatigue.aliases import field_aliases
from analysis.fatigue.distributions import Distribution
from analysis.fatigue.likelihood import Surface
from analysis.fatigue.lives import CONFIDENCE, Estimate, FloatArray, Interval, Lives
from analysis.fatigue.roots import crossing
from analysis.fatigue.sn.basquin import BasquinFit
from analysis.fatigue.sn.model import Parameter, SNModel
from fatiguedb.core.verdicts import Caution

# The search's coordinates: log life and the curve's slope at the failures' mean log stress,
# ln sigma, the log limit, and ln of its standard deviation.
LIFE, SLOPE, SIGMA, LIMIT, SCATTER = range(5)
# The prior's range for the limit's standard deviation, in decades: 1 % to 20 % of the limit.
USUAL_SCATTER = (0.005, 0.08)
LEAST_SCATTER, MOST_SCATTER = 0.002, 0.3
# A gain in log-likelihood below this is none: the simpler fit is as good.
FLAT = 0.02
# Bounds from posterior samples fall a little short of their confidence in benchmarks/coverage.py,
# so its normal score is raised by this factor: 90 % is read at 91.3 %.
WIDENING = 1.06

FATIGUE_LIMIT = Parameter("σD", "Fatigue limit", "The median limit, as a stress amplitude")
LIMIT_SCATTER = {
    "limit_sigma": Parameter(
        "sD", "Scatter of log limit", "Standard deviation of log₁₀ of the limit"
    ),
    "ts_limit": Parameter(
        "TD", "Scatter of the limit", "The limit at 90 % failed over that at 10 %"
    ),
}


@dataclass(frozen=True)
class FailureModel:
    """A model of the share of specimens that fail by a life at a stress.

    `failed_share(parameters, log stress, log life, distribution)` has a row for each set. `depth`
    is how many decades below the lowest failure the limit is sought. A `straight` curve is a line
    of one slope above its limit; any other steepens without end towards short lives.
    """

    name: str
    failed_share: Callable[[FloatArray, FloatArray, FloatArray, Distribution], FloatArray]
    depth: float
    straight: bool = False


Law = FailureModel


@field_aliases(law="failure_model", draws="posterior_samples")
@dataclass(frozen=True)
class LimitedFit:
    """A fitted S-N curve with a fatigue limit.

    A limit that is only known to lie in `bracket_mpa` is drawn at its safe, lower end.
    `posterior_samples` give every interval and bound; `with_posterior_samples` adds them.
    """

    failure_model: FailureModel
    distribution: Distribution
    parameters: FloatArray
    log_likelihood: float
    parameter_count: int
    bracket_mpa: Interval | None = None
    has_scatter: bool = True
    warnings: tuple[Caution, ...] = ()
    posterior_samples: FloatArray | None = None
    limit_is_bounded: bool = True
    lowest_test_mpa: float = 0

    @property
    def fixed_limit_mpa(self) -> float | None:
        """The limit, if it was typed: then every sample has the same one."""
        if self.posterior_samples is None or np.ptp(self.posterior_samples[:, LIMIT]):
            return None
        return float(10 ** self.parameters[LIMIT])

    def with_posterior_samples(
        self, samples: FloatArray, lives: Lives, line: BasquinFit
    ) -> "LimitedFit":
        """This fit with its posterior samples, and whether they bound the limit.

        There may be no limit if `line` fits nearly as well, or samples near the search's floor.
        """
        reach = lives.lowest_failure - np.quantile(samples[:, LIMIT], (1 - CONFIDENCE) / 2)
        gain = 2 * (self.log_likelihood - line.log_likelihood)
        limit_is_clear = reach < 0.6 * self.failure_model.depth and gain > chdtri(1, 1 - CONFIDENCE)
        bounded = bool(limit_is_clear or self.bracket_mpa or not np.ptp(samples[:, LIMIT]))
        message = (
            "These tests do not bound the limit from below: it may be far lower, or not exist. "
            "Before relying on it, run more specimens below it, for longer."
        )
        return replace(
            self,
            posterior_samples=samples,
            limit_is_bounded=bounded,
            lowest_test_mpa=float(10 ** lives.log_stress.min()),
            warnings=self.warnings + (() if bounded else (Caution("limit-unbounded", message),)),
        )

    def with_draws(self, draws: FloatArray, lives: Lives, line: BasquinFit) -> "LimitedFit":
        return self.with_posterior_samples(draws, lives, line)

    def failed_share(self, log_stress: FloatArray, log_life: FloatArray) -> FloatArray:
        return self.failure_model.failed_share(
            self.parameters[None], log_stress, log_life, self.distribution
        )[0]

    def log_life(
        self, log_stress: FloatArray, reliability: float = 0.5, confidence: float | None = None
    ) -> FloatArray:
        """What a share `reliability` outlast, or its lower bound; infinite below the limit."""
        return crossing(
            lambda y, x: self._excess(x, y, reliability, confidence), -3, 25, log_stress
        )

    def log_strength(
        self, log_life: FloatArray, reliability: float = 0.5, confidence: float | None = None
    ) -> FloatArray:
        limit = self.parameters[LIMIT]
        return crossing(
            lambda x, y: self._excess(x, y, reliability, confidence), limit - 2, limit + 2, log_life
        )

    def _excess(
        self, x: FloatArray, y: FloatArray, reliability: float, confidence: float | None
    ) -> FloatArray:
        """How far the failed share, or its upper bound, is above what `reliability` allows."""
        x, y = np.broadcast_arrays(x, y)
        if confidence is None or self.posterior_samples is None:
            share = self.failed_share(x.ravel(), y.ravel())
        else:
            shares = self.failure_model.failed_share(
                self.posterior_samples, x.ravel(), y.ravel(), self.distribution
            )
            share = np.quantile(shares, ndtr(WIDENING * ndtri(confidence)), axis=0)
        return ndtri(np.clip(share, 1e-13, 1 - 1e-13)).reshape(x.shape) - ndtri(1 - reliability)

    def estimates(self, of: Callable[[FloatArray], dict[str, FloatArray]]) -> dict[str, Estimate]:
        """Functions of the parameters, each with the middle 95 % of its posterior samples.

        An interval is widened to hold its estimate, which a small sample can leave outside. A
        value that was fixed by hand is the same in every sample, and has no interval.
        """
        with np.errstate(over="ignore"):
            values = of(self.parameters[None])
            sampled = of(
                self.parameters[None] if self.posterior_samples is None else self.posterior_samples
            )
        estimates = {}
        for name, (value,) in values.items():
            tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
            low, high = np.quantile(np.minimum(sampled[name], 1e300), tails).tolist()
            interval = (min(low, float(value)), max(high, float(value)))
            of_limit = name in ("fatigue_limit_mpa", "knee_cycles")
            bounded = low < high < 1e15 and (self.limit_is_bounded or not of_limit)
            if abs(value) < 1e15:
                estimates[name] = Estimate(float(value), interval if bounded else None)
        return estimates


@dataclass(frozen=True, kw_only=True)
class LimitModel(SNModel):
    """An S-N model with a fatigue limit.

    `fit(lives, line, finite, limit_mpa)` gives the likeliest curve, and a function that finishes it
    with the slower sampling. `constants` gives the estimates that `parameters` describes.
    """

    failure_model: FailureModel
    fit: Callable[
        [Lives, BasquinFit, BasquinFit, float | None], tuple[LimitedFit, Callable[[], LimitedFit]]
    ]
    constants: Callable[[LimitedFit], dict[str, Estimate]]


def surface_for(
    log_likelihood: Callable[[FloatArray], FloatArray], lives: Lives, line: BasquinFit
) -> tuple[Surface, FloatArray, float]:
    """The search's box about the failures' own `line`, that line as a point, and its centre."""
    broke_at = lives.log_stress[lives.failed]
    centre, root = float(broke_at.mean()), math.sqrt(broke_at.size)
    life, sigma = line.intercept + line.slope * centre, math.log(line.sigma)
    tilt = math.sqrt(line.covariance[1, 1])
    surface = Surface(
        log_likelihood=log_likelihood,
        low=np.array(
            [life - 5, line.slope - 30 * tilt, sigma - 3, centre - 1, math.log(LEAST_SCATTER)]
        ),
        high=np.array(
            [
                life + 5,
                min(line.slope + 30 * tilt, -0.01),
                sigma + 3,
                centre,
                math.log(MOST_SCATTER),
            ]
        ),
        scale=np.array([line.sigma / root, tilt or 1, 0.7 / root, 0.015, 0.6]),
    )
    return (
        surface,
        np.array([life, line.slope, sigma, lives.lowest_failure, math.log(0.02)]),
        centre,
    )


def under_prior(surface: Surface, scatter: float | None) -> Surface:
    """The limit's scatter within its usual range, or a wider one if the tests say so."""
    low, high = USUAL_SCATTER
    if scatter:
        low, high = min(low, scatter / 2), max(high, scatter * 2)
    return surface.within(SCATTER, math.log(low), math.log(high))
