"""The knee model: each specimen has a lognormal limit, and above it follows the Basquin line.

With P = Φ((log S − log S_D)/s_D), a failure contributes P times the line's density to the
likelihood, and a run-out 1 − P·F(N).
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from analysis.fatigue.distributions import Distribution
from analysis.fatigue.likelihood import Surface
from analysis.fatigue.lives import SAME_LEVEL, Estimate, FloatArray, InsufficientData, Lives
from analysis.fatigue.sn import basquin
from analysis.fatigue.sn.basquin import BasquinFit, line_through
from analysis.fatigue.sn.limited import (
    FATIGUE_LIMIT,
    FLAT,
    LEAST_SCATTER,
    LIMIT,
    LIMIT_SCATTER,
    SCATTER,
    FailureModel,
    LimitedFit,
    LimitModel,
    surface_for,
    under_prior,
)
from analysis.fatigue.sn.model import Parameter
from fatiguedb.core.verdicts import Caution

# A limit is seen when it makes the tests at least this much likelier than the line alone does.
SEEN = 0.5
SHARP = 1e-7


class NoLimitSeen(InsufficientData):
    """The tests show no fatigue limit: the knee model is then the line."""


def _failed_share(p: FloatArray, x: FloatArray, y: FloatArray, life: Distribution) -> FloatArray:
    intercept, slope, sigma, limit, scatter = p.T[:, :, None]
    return ndtr((x - limit) / scatter) * life.failed((y - intercept - slope * x) / sigma)


def _natural(points: FloatArray, centre: float) -> FloatArray:
    life, slope, sigma, limit, scatter = points.T
    return np.array([life - slope * centre, slope, np.exp(sigma), limit, np.exp(scatter)]).T


KNEE = FailureModel("knee", _failed_share, depth=0.3, straight=True)


def _log_likelihood(
    failures: Lives, runouts: Lives, life: Distribution, points: FloatArray
) -> FloatArray:
    parameters = _natural(points, failures.log_stress.mean())
    intercept, slope, sigma, limit, scatter = parameters.T[:, :, None]
    x, y = failures.log_stress, failures.log_cycles
    density = life.log_density((y - intercept - slope * x) / sigma) - np.log(sigma)
    total = (density + log_ndtr((x - limit) / scatter)).sum(axis=1)
    x, y = runouts.log_stress, runouts.log_cycles
    above = (x - limit) / scatter
    lasted = log_ndtr(above) + life.log_survival((y - intercept - slope * x) / sigma)
    return total + np.logaddexp(log_ndtr(-above), lasted).sum(axis=1)


def fit_knee(
    lives: Lives, line: BasquinFit, finite: BasquinFit, limit_mpa: float | None = None
) -> tuple[LimitedFit, Callable[[], LimitedFit]]:
    """The likeliest knee, and a function that finishes it with the slower sampling.

    `line` is the fit of all tests and `finite` that of the failures alone; a slope that is fixed
    in them is fixed here, and so is a `limit_mpa`.
    """
    life, lowest = line.distribution, lives.lowest_failure
    if not (limit_mpa or line.runouts):
        raise NoLimitSeen("No specimen ran out, so no limit is seen. Test at lower stresses.")
    likelihood = partial(
        _log_likelihood, lives.where(lives.failed), lives.where(~lives.failed), life
    )
    surface, start, centre = surface_for(likelihood, lives, finite)
    span = (lowest - KNEE.depth, float(lives.log_stress.max()))
    if limit_mpa:
        span = (math.log10(limit_mpa), math.log10(limit_mpa))
    surface = surface.within(LIMIT, *span)
    starts = np.tile(start, (24, 1))
    starts[:, LIMIT] = np.repeat(np.linspace(lowest - 0.02, centre, 8), 3)
    starts[:, SCATTER] = np.log(np.tile([0.01, 0.03, 0.08], 8))
    point, height = surface.peak(starts, 2)

    sharp = None if limit_mpa else _bracketed(lives, line)
    if sharp and sharp.log_likelihood > height - FLAT:
        fit = sharp
        point = _with_usual_scatter(fit, (fit.parameters[LIMIT] + lowest) / 2, centre)
    else:
        fit = _located(surface, point, height, centre, line, fixed=bool(limit_mpa))
    if not limit_mpa and fit.log_likelihood < line.log_likelihood + SEEN:
        raise NoLimitSeen(
            "The line alone explains the run-outs, so no limit is seen. "
            "Run specimens for longer, just below the lowest failure."
        )
    if not limit_mpa and (surface.on_edge(point, LIMIT) or point[SCATTER] > math.log(0.25)):
        raise NoLimitSeen(
            "Run-outs are no more common at the lower stresses, so no limit is seen. "
            "Test over a wider range of stress."
        )

    def finish() -> LimitedFit:
        scatter = fit.parameters[SCATTER] if fit.has_scatter else None
        # On a flat ridge rounding decides where the search stops, and must not move the samples.
        on_ridge = not (fit.has_scatter or fit.bracket_mpa)
        origin = _with_usual_scatter(fit, fit.parameters[LIMIT], centre) if on_ridge else point
        samples = under_prior(surface, scatter).posterior_samples(origin)
        return fit.with_posterior_samples(_natural(samples, centre), lives, line)

    return fit, finish


def _with_usual_scatter(fit: LimitedFit, limit: float, centre: float) -> FloatArray:
    """The fit's line with this log limit, as a point of the search."""
    intercept, slope, sigma = fit.parameters[:LIMIT]
    return np.array([intercept + slope * centre, slope, math.log(sigma), limit, math.log(0.02)])


def _bracketed(lives: Lives, line: BasquinFit) -> LimitedFit | None:
    """A sharp limit between the lowest failure and the highest run-out below it."""
    below = lives.log_stress <= lives.lowest_failure - SAME_LEVEL
    # A test that was stopped early says nothing about the limit.
    lasted = below & (lives.log_cycles > np.median(lives.log_cycles[lives.failed]))
    if not lasted.any():
        return None
    floor = float(lives.log_stress[lasted].max())
    slope = line.slope if line.slope_is_fixed else None
    above = line_through(lives.where(lives.log_stress > floor), line.distribution, slope)
    message = (
        "Failures and run-outs do not overlap, so the limit is only bracketed, and its scatter "
        "can't be estimated. Test between the two, by the staircase rule."
    )
    return LimitedFit(
        failure_model=KNEE,
        distribution=line.distribution,
        parameters=np.array([above.intercept, above.slope, above.sigma, floor + 10 * SHARP, SHARP]),
        log_likelihood=above.log_likelihood,
        parameter_count=line.parameter_count + 1,
        bracket_mpa=(round(10**floor, 9), round(10**lives.lowest_failure, 9)),
        has_scatter=False,
        warnings=(Caution("limit-bracketed", message),),
    )


def _located(
    surface: Surface, point: FloatArray, height: float, centre: float, line: BasquinFit, fixed: bool
) -> LimitedFit:
    """A scatter that could as well be none is not an estimate."""
    least = math.log(LEAST_SCATTER)
    starts = np.tile(point, (2, 1))
    starts[1, LIMIT] = math.log10(line.stress_range_mpa[0])
    tight, tight_height = surface.within(SCATTER, least, least).peak(starts)
    has_scatter, warnings = height > tight_height + FLAT, []
    if not has_scatter:
        point, height = tight, tight_height
        message = (
            "The scatter of the limit can't be estimated: that needs both failures and run-outs "
            "at two or more levels. Test more specimens near the limit, by the staircase rule."
        )
        warnings.append(Caution("limit-scatter-unknown", message))
    return LimitedFit(
        failure_model=KNEE,
        distribution=line.distribution,
        parameters=_natural(point[None], centre)[0],
        log_likelihood=height,
        parameter_count=line.parameter_count + (1 if fixed else 2),
        has_scatter=has_scatter,
        warnings=tuple(warnings),
    )


def knee_constants(fit: LimitedFit) -> dict[str, Estimate]:
    """As a line's, and those of the limit. ts_limit is its 90 % strength over its 10 %."""
    quantile = fit.distribution.quantile
    middle, spread = quantile(0.5), quantile(0.9) - quantile(0.1)

    def of(parameters: FloatArray) -> dict[str, FloatArray]:
        intercept, slope, sigma, limit, scatter = parameters.T
        median = intercept + middle * sigma
        constants = {"intercept": intercept, "slope": slope, "sigma": sigma, "k": -slope}
        constants |= {"b": 1 / slope, "sigma_f_mpa": 10 ** ((math.log10(0.5) - median) / slope)}
        constants |= {"tn": 10 ** (spread * sigma), "ts": 10 ** (-spread * sigma / slope)}
        if not fit.bracket_mpa:
            constants |= {
                "fatigue_limit_mpa": 10**limit,
                "knee_cycles": 10 ** (median + slope * limit),
            }
        if fit.has_scatter:
            constants |= {"limit_sigma": scatter, "ts_limit": 10 ** (2 * ndtri(0.9) * scatter)}
        return constants

    return fit.estimates(of)


MODEL = LimitModel(
    name=KNEE.name,
    label="Line with a knee",
    parameters={
        "fatigue_limit_mpa": FATIGUE_LIMIT,
        "knee_cycles": Parameter(
            "ND", "Knee", "The life at which the median line reaches the limit"
        ),
        **basquin.MODEL.parameters,
        **LIMIT_SCATTER,
    },
    key_figures=("fatigue_limit_mpa", "knee_cycles", *basquin.MODEL.key_figures, "ts_limit"),
    fixable=("k", "limit_mpa"),
    equation=basquin.MODEL.equation,
    failure_model=KNEE,
    fit=fit_knee,
    constants=knee_constants,
)
