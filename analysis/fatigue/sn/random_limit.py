"""The random fatigue limit model of Pascual and Meeker (1999).

log N = intercept + slope·log(S − γ) + sigma·e, where each specimen has its own limit γ, whose
logarithm is normal. A specimen whose limit is above S never fails.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy.special import ndtr, ndtri, roots_hermitenorm

from analysis.fatigue.distributions import LOGNORMAL, Distribution
from analysis.fatigue.likelihood import Surface
from analysis.fatigue.lives import (
    Estimate,
    FloatArray,
    InsufficientData,
    Lives,
    NotConverged,
    levels_of,
)
from analysis.fatigue.sn.basquin import BasquinFit
from analysis.fatigue.sn.limited import (
    FATIGUE_LIMIT,
    FLAT,
    LIMIT,
    LIMIT_SCATTER,
    SCATTER,
    SIGMA,
    SLOPE,
    FailureModel,
    LimitedFit,
    LimitModel,
    surface_for,
    under_prior,
)
from analysis.fatigue.sn.model import Parameter, line_equation
from fatiguedb.core.verdicts import Caution

LN10 = math.log(10)
LEAST_LEVELS, LEAST_FAILURES = 3, 6
# Quadrature nodes: for the estimate, and for the far more numerous posterior samples.
FINE, COARSE = 24, 10
LEAST_SIGMA = 0.02
_MOST_AT_ONCE = 20_000


@cache
def _rule(nodes: int) -> tuple[FloatArray, FloatArray]:
    places, weights = roots_hermitenorm(nodes)
    kept = np.abs(places) < 7.5
    return places[kept], weights[kept] / weights.sum()


def _integral(
    what: str, p: FloatArray, x: FloatArray, y: FloatArray, life: Distribution, nodes: int
) -> FloatArray:
    """The "density" of log life, or the share that has "failed" or "survived", for each set.

    It can be integrated over the limit or over e. Taking whichever moves life less leaves a
    smooth integrand, which needs far fewer nodes than either choice would everywhere.
    """
    if len(p) > 1 and len(p) * x.size > _MOST_AT_ONCE:
        halves = np.array_split(p, 2)
        return np.vstack([_integral(what, half, x, y, life, nodes) for half in halves])
    intercept, slope, sigma, limit, scatter = p.T[:, :, None]
    # In natural logarithms of stress: the margin over the limit that gives life y when e is zero.
    columns = np.array(
        np.broadcast_arrays(
            10**x,
            LN10 * (y - intercept) / slope,
            -LN10 * sigma / slope,
            LN10 * limit,
            LN10 * scatter,
        )
    )
    stress, margin, width, limit, scatter = columns
    median = np.minimum(np.exp(limit), stress)
    by_limit = 2 * scatter * median < width * (np.exp(np.minimum(margin, 50)) + stress - median)
    integral, (places, weights) = np.empty(stress.shape), _rule(nodes)
    integral[by_limit] = _over_limit(what, columns[:, by_limit, None], places, life) @ weights
    integral[~by_limit] = _over_life(what, columns[:, ~by_limit, None], places, life) @ weights
    return integral / sigma if what == "density" else integral


def _over_limit(what: str, columns: FloatArray, u: FloatArray, life: Distribution) -> FloatArray:
    stress, margin, width, limit, scatter = columns
    z = (np.log(np.maximum(stress - np.exp(limit + scatter * u), 1e-300)) - margin) / width
    return np.exp(life.log_density(z)) if what == "density" else getattr(life, what)(z)


def _over_life(what: str, columns: FloatArray, u: FloatArray, life: Distribution) -> FloatArray:
    stress, margin, width, limit, scatter = columns
    gap = np.exp(np.minimum(margin + width * life.quantile(ndtr(u)), 50))
    own = np.maximum(stress - gap, 1e-200)
    z = (np.log(own) - limit) / scatter
    if what == "density":
        return np.exp(LOGNORMAL.log_density(z)) * gap / own * (width / scatter)
    return getattr(LOGNORMAL, what)(z)


def _failed_share(p: FloatArray, x: FloatArray, y: FloatArray, life: Distribution) -> FloatArray:
    return _integral("failed", p, x, y, life, FINE if len(p) == 1 else COARSE)


def _natural(points: FloatArray, centre: float) -> FloatArray:
    life, tangent, sigma, limit, scatter = points.T
    share = np.maximum(1 - 10 ** (limit - centre), 1e-6)
    intercept = life - tangent * share * (centre + np.log10(share))
    return np.array([intercept, tangent * share, np.exp(sigma), limit, np.exp(scatter)]).T


RANDOM_LIMIT = FailureModel("random-limit", _failed_share, depth=0.65)


def _log_likelihood(
    failures: Lives, runouts: Lives, life: Distribution, nodes: int, points: FloatArray
) -> FloatArray:
    p = _natural(points, failures.log_stress.mean())
    shares = [
        _integral(what, p, each.log_stress, each.log_cycles, life, nodes)
        for what, each in (("density", failures), ("survived", runouts))
        if each.failed.size
    ]
    return np.log(np.maximum(np.hstack(shares), 1e-300)).sum(axis=1)


def fit_random_limit(
    lives: Lives, line: BasquinFit, finite: BasquinFit, limit_mpa: float | None = None
) -> tuple[LimitedFit, Callable[[], LimitedFit]]:
    """The likeliest curve, and a function that adds its posterior samples. As `fit_knee`."""
    levels = levels_of(lives.log_stress[lives.failed]).max() + 1
    if line.slope_is_fixed:
        raise InsufficientData("This curve has no one slope to fix. Use the knee model.")
    if levels < LEAST_LEVELS or line.failures < LEAST_FAILURES:
        raise InsufficientData(
            f"The random-limit curve needs {LEAST_FAILURES} failures, at {LEAST_LEVELS} or more "
            "stress levels. Test more specimens, between the levels tested."
        )
    likelihood = partial(
        _log_likelihood, lives.where(lives.failed), lives.where(~lives.failed), line.distribution
    )
    surface, start, centre = surface_for(partial(likelihood, FINE), lives, finite)
    span = (lives.lowest_failure - RANDOM_LIMIT.depth, centre - 0.004)
    if limit_mpa and math.log10(limit_mpa) >= span[1]:
        raise InsufficientData(
            "Most failures are below the limit that was given. Give a lower one."
        )
    if limit_mpa:
        span = (math.log10(limit_mpa), math.log10(limit_mpa))
    surface = surface.within(LIMIT, *span)
    surface = surface.within(SIGMA, math.log(LEAST_SIGMA), max(start[SIGMA], math.log(0.1)) + 2)
    surface = surface.within(SLOPE, min(surface.low[SLOPE], 6 * line.slope), -0.01)
    point, height = surface.peak(_starts(lives, start, centre), 2)

    if surface.on_edge(point, LIMIT) or surface.on_edge(point, SLOPE):
        raise InsufficientData(
            "The lives do not curve towards a limit. Test at lower stresses, for longer."
        )
    parameters = _natural(point[None], centre)[0]
    likeliest = LimitedFit(
        failure_model=RANDOM_LIMIT,
        distribution=line.distribution,
        parameters=parameters,
        log_likelihood=height,
        parameter_count=4 if limit_mpa else 5,
    )

    def log_posterior(points: FloatArray) -> FloatArray:
        # Flat in the curvature γ/(S − γ). Flat in log γ, most curves would be all but straight.
        curvature = 1 / np.maximum(10 ** (centre - points[:, LIMIT]) - 1, 0.03)
        return likelihood(COARSE, points) + np.log(curvature * (1 + curvature))

    def finish() -> LimitedFit:
        split = _splits_scatter(surface, point, height)
        posterior = replace(surface, log_likelihood=log_posterior)
        samples = under_prior(posterior, parameters[SCATTER] if split else None).posterior_samples(
            point
        )
        fit = likeliest if split else _with_middling_scatter(likeliest, surface, samples, centre)
        return fit.with_posterior_samples(_natural(samples, centre), lives, line)

    return likeliest, finish


def _splits_scatter(surface: Surface, point: FloatArray, height: float) -> bool:
    """Whether the tests need both a scatter of the limit and one of life."""
    if surface.on_edge(point, SIGMA) or surface.on_edge(point, SCATTER):
        return False
    floors = (
        surface.within(each, surface.low[each], surface.low[each]) for each in (SCATTER, SIGMA)
    )
    try:
        return all(floor.peak(point[None])[1] < height - FLAT for floor in floors)
    except NotConverged:
        return False


def _with_middling_scatter(
    fit: LimitedFit, surface: Surface, samples: FloatArray, centre: float
) -> LimitedFit:
    """A scatter of zero would pinch the curves: both, and the limit, take their medians."""
    middle = np.median(samples, axis=0)
    for each in (SIGMA, LIMIT, SCATTER):
        surface = surface.within(each, middle[each], middle[each])
    message = (
        "These tests can't tell the scatter of the limit from that of life, so neither is given, "
        "and the curves take the middle of what the tests allow. Test several specimens at each "
        "level, at high stress and near the limit."
    )
    return replace(
        fit,
        parameters=_natural(surface.peak(middle[None])[0][None], centre)[0],
        has_scatter=False,
        warnings=(Caution("scatter-not-split", message),),
    )


def _starts(lives: Lives, line: FloatArray, centre: float) -> FloatArray:
    """For limits at several depths, the failures' regression on log(S − γ), with two scatters."""
    x, y = lives.log_stress[lives.failed], lives.log_cycles[lives.failed]
    starts = []
    for limit in lives.lowest_failure - np.array([0.005, 0.015, 0.04, 0.08, 0.15, 0.3]):
        margins = np.log10(10**x - 10**limit) - math.log10(10**centre - 10**limit)
        slope, life = np.polyfit(margins, y, 1)
        sigma = math.log(max(float(np.std(y - life - slope * margins)), LEAST_SIGMA))
        tangent = min(slope / (1 - 10 ** (limit - centre)), line[SLOPE] / 3)
        starts += [[life, tangent, sigma - 0.3, limit, math.log(each)] for each in (0.012, 0.035)]
    return np.array(starts)


def random_limit_constants(fit: LimitedFit) -> dict[str, Estimate]:
    def of(parameters: FloatArray) -> dict[str, FloatArray]:
        intercept, slope, sigma, limit, scatter = parameters.T
        constants = {
            "curve_intercept": intercept,
            "curve_slope": slope,
            "fatigue_limit_mpa": 10**limit,
        }
        if fit.has_scatter:
            constants |= {"curve_sigma": sigma, "limit_sigma": scatter}
            constants["ts_limit"] = 10 ** (2 * ndtri(0.9) * scatter)
        return constants

    return fit.estimates(of)


MODEL = LimitModel(
    name=RANDOM_LIMIT.name,
    label="Random fatigue limit",
    parameters={
        "fatigue_limit_mpa": FATIGUE_LIMIT,
        **LIMIT_SCATTER,
        "curve_intercept": Parameter(
            "A", "Intercept", "log₁₀ N = A + B·log₁₀(S − limit), in MPa", 5
        ),
        "curve_slope": Parameter(
            "B", "Slope", "Of log life against the log of the margin over the limit"
        ),
        "curve_sigma": Parameter(
            "σ", "Scatter of log N", "The scale of log₁₀ life, for a given limit"
        ),
    },
    key_figures=("fatigue_limit_mpa", "ts_limit", "curve_slope", "curve_sigma"),
    fixable=("limit_mpa",),
    equation=lambda values: line_equation(
        values["curve_intercept"], values["curve_slope"], "(S - limit)"
    ),
    failure_model=RANDOM_LIMIT,
    fit=fit_random_limit,
    constants=random_limit_constants,
)
