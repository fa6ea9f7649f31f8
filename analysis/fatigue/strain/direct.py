"""The total-strain curve fitted to lives alone, for tests whose stresses are not known."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import fdtri

from analysis.fatigue.distributions import LOGNORMAL
from analysis.fatigue.likelihood import Surface
from analysis.fatigue.lives import (
    CONFIDENCE,
    Estimate,
    FloatArray,
    InsufficientData,
    NotConverged,
    levels_of,
)
from analysis.fatigue.regression import LEAST_SIGMA, least_squares
from analysis.fatigue.strain.laws import StrainLife, log_root
from analysis.fatigue.strain.results import StrainTests

LEAST_FAILURES, LEAST_LEVELS = 5, 3
# The search's coordinates: ln of each term at the failures' mean log life, its exponent, and
# ln sigma. The exponents' ranges hold all metals, and keep the two terms apart.
ELASTIC, B, PLASTIC, C, SIGMA = range(5)
B_RANGE, C_RANGE = (-0.25, -0.01), (-1.5, -0.3)
_TERMS = {B: ("elastic", "b"), C: ("epsilon_f", "c")}
# For an exponent that runs to the end of its range: Roessle and Fatemi's means for steels.
USUAL = {B: -0.09, C: -0.56}
# A term that is never this share of the strain has not been seen.
SEEN = 0.1


@dataclass(frozen=True)
class DirectFit:
    """A strain-life curve fitted to total strain alone.

    `estimates` has `elastic` (σf′/E), `b`, `epsilon_f` and `c`, or none if they are not told apart.
    The `curve` describes the tests either way. `assumed` exponents were not fitted.
    """

    curve: StrainLife
    estimates: dict[str, Estimate]
    assumed: tuple[str, ...] = ()


def fit_direct(tests: StrainTests) -> DirectFit:
    """Maximum likelihood, with life dependent and lognormal, and run-outs censored."""
    _require_a_curve(tests)
    strain, life = np.log(tests.strain), np.log10(2 * tests.cycles)
    centre, level = float(life[tests.failed].mean()), float(strain[tests.failed].mean())

    def log_likelihood(points: FloatArray) -> FloatArray:
        *terms, log_sigma = points.T[:, :, None]
        z = (life - centre - log_root(strain, *terms) / math.log(10)) / np.exp(log_sigma)
        density = LOGNORMAL.log_density(z) - log_sigma
        return np.where(tests.failed, density, LOGNORMAL.log_survival(z)).sum(axis=1)

    surface = Surface(
        log_likelihood=log_likelihood,
        low=np.array([level - 7, B_RANGE[0], level - 9, C_RANGE[0], math.log(LEAST_SIGMA)]),
        high=np.array([level + 1, B_RANGE[1], level + 1, C_RANGE[1], math.log(5)]),
        scale=np.array([0.1, 0.02, 0.2, 0.1, 0.3]),
    )
    starts = [
        (level + math.log(share), b, level + math.log(1 - share), c, math.log(sigma))
        for share, b, c, sigma in product(
            (0.1, 0.4, 0.7, 0.95), (-0.05, -0.1, -0.2), (-0.4, -0.6, -1), (0.15, 0.5)
        )
    ]
    best, height = surface.peak(np.array(starts), tries=3)
    count = int(tests.failed.sum())
    floor = height - count / 2 * math.log1p(fdtri(1, count - 4, CONFIDENCE) / (count - 4))
    for held in ((), (B,), (C,), (B, C)):
        own = surface
        for coordinate in held:
            own = own.within(coordinate, USUAL[coordinate], USUAL[coordinate])
        point, own_height = own.peak(np.array(starts), tries=2) if held else (best, height)
        curve, reversals = _curve(point, centre), 2 * tests.cycles[tests.failed]
        shares = curve.elastic * reversals**curve.b / curve.strain_at(reversals)
        seen = shares.max() > SEEN and shares.min() < 1 - SEEN
        if seen and own_height >= floor and not any(own.on_edge(point, c) for c in range(SIGMA)):
            break
    else:
        return DirectFit(_curve(best, centre), {})

    # Where b's profile closes at all it is mostly by luck, so the elastic term gets no interval.
    estimates = {name: Estimate(getattr(curve, name), None) for name in _TERMS[B]}
    ends = [_profile_end(surface, best, C, up, floor) for up in (False, True)]
    others = [_curve(end, centre) for end in ends if end is not None]
    for name in _TERMS[C]:
        reach = [getattr(each, name) for each in (curve, *others)]
        estimates[name] = Estimate(reach[0], (min(reach), max(reach)) if others[1:] else None)
    return DirectFit(curve, estimates, tuple(_TERMS[coordinate][1] for coordinate in held))


def _curve(point: FloatArray, centre: float) -> StrainLife:
    elastic, b, plastic, c, _ = point.tolist()
    return StrainLife(
        math.exp(elastic) / 10 ** (b * centre), b, math.exp(plastic) / 10 ** (c * centre), c
    )


def _profile_end(
    surface: Surface, best: FloatArray, coordinate: int, up: bool, floor: float
) -> FloatArray | None:
    """Where an exponent's profile likelihood sinks to the floor; None if not within its range."""
    inside, outside = best, (surface.high if up else surface.low)[coordinate]
    value = outside
    for step in range(8):
        try:
            point, height = surface.within(coordinate, value, value).peak(inside[None])
        except NotConverged:
            return None
        if height < floor:
            outside, end = value, point
        elif step:
            inside = point
        else:
            return None
        value = (inside[coordinate] + outside) / 2
    return end


def _require_a_curve(tests: StrainTests) -> None:
    x, y = np.log10(tests.strain[tests.failed]), np.log10(tests.cycles[tests.failed])
    levels = int(levels_of(x).max()) + 1 if x.size else 0
    if x.size < LEAST_FAILURES or levels < LEAST_LEVELS:
        raise InsufficientData(
            f"A curve fitted to total strain alone needs {LEAST_FAILURES} failures at "
            f"{LEAST_LEVELS} or more levels, and there are {x.size} at {levels}. "
            "Test more specimens, over a wide range of strain."
        )
    if least_squares(x, y)[1] >= 0:
        raise InsufficientData(
            "Life does not fall as strain rises in these tests, so they give no curve. "
            "Check the strains and lives, and test over a wider range."
        )
