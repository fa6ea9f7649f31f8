"""Measuring hysteresis loops, many at once. Stresses are in MPa."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.fatigue.lives import FloatArray
from analysis.fatigue.turning_points import Indices
from fatiguedb.core.hysteresis import ends_meet

# A column of values for each name, with a row for each loop.
Table = dict[str, FloatArray]
SOUND, INCOMPLETE, CLIPPED = 0, 1, 2
LEAST_SAMPLES = 12
# A step of more than this share of the strain range is a gap.
GAP = 0.35
# The unloading modulus is taken between these shares of the stress range from each tip.
UNLOADING = (0.02, 0.3)


def measure(
    strain: FloatArray, stress: FloatArray, starts: Indices, broken: NDArray[np.bool_]
) -> Table:
    """Each loop's tips, modulus, energy and fault.

    The loops lie end to end, each from its strain peak. `broken` ones are known to be partial.
    `modulus_mpa` is NaN where too few samples lie on the elastic part of unloading.
    """
    counts = np.diff(starts, append=strain.size)
    owner = np.repeat(np.arange(starts.size), counts)
    following = np.arange(1, strain.size + 1)
    following[starts + counts - 1] = starts
    step = strain[following] - strain
    top, bottom, high, low = (
        extreme.reduceat(values, starts)
        for values in (strain, stress)
        for extreme in (np.maximum, np.minimum)
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        stretch = (strain - bottom[owner]) / (top - bottom)[owner]
        load = (stress - low[owner]) / (high - low)[owner]
        gappy = ~(np.maximum.reduceat(np.abs(step), starts) <= GAP * (top - bottom))

    at = np.arange(strain.size)
    valley = np.minimum.reduceat(np.where(strain == bottom[owner], at, strain.size), starts)
    falling = at < valley[owner]
    depth = np.where(falling, 1 - load, load)
    elastic = (depth >= UNLOADING[0]) & (depth <= UNLOADING[1])
    slopes = np.array(
        [_slope(strain, stress, owner, elastic & side, starts.size) for side in (falling, ~falling)]
    )
    with np.errstate(invalid="ignore"):
        modulus = np.nansum(slopes, axis=0) / np.isfinite(slopes).sum(axis=0)

    clipped = _flat(load, stretch, starts, counts, 0.1) | _flat(stretch, load, starts, counts, 0.02)
    partial = broken | gappy | (counts < LEAST_SAMPLES) | (top == bottom) | (high == low)
    partial |= _swings(stretch, owner, starts.size) > 2
    return {
        "strain_max": top,
        "strain_min": bottom,
        "stress_max_mpa": high,
        "stress_min_mpa": low,
        "modulus_mpa": modulus,
        "energy_mj_m3": np.abs(np.add.reduceat((stress + stress[following]) * step, starts)) / 2,
        "fault": np.select([partial, clipped], [INCOMPLETE, CLIPPED], SOUND).astype(np.float64),
    }


def measure_apart(loops: Sequence[tuple[FloatArray, FloatArray]]) -> Table:
    """Loops as a rig sends them: each its strains and stresses, from any point of the cycle."""
    strains, stresses, broken = [], [], []
    for strain, stress in loops:
        finite = np.isfinite(strain) & np.isfinite(stress)
        x, y = (strain[finite], stress[finite]) if finite.sum() > 1 else (np.zeros(2), np.zeros(2))
        broken.append(not ends_meet(x, y) or finite.mean() < 0.9)
        strains.append(np.roll(x, -x.argmax()))
        stresses.append(np.roll(y, -x.argmax()))
    starts = np.cumsum([0, *(each.size for each in strains[:-1])])
    return measure(np.concatenate(strains), np.concatenate(stresses), starts, np.array(broken))


def _slope(
    x: FloatArray, y: FloatArray, owner: Indices, chosen: NDArray[np.bool_], count: int
) -> FloatArray:
    """The geometric mean of the two regressions, since both channels have noise."""
    x, y, owner = x[chosen], y[chosen], owner[chosen]
    samples = np.bincount(owner, minlength=count)
    with np.errstate(invalid="ignore", divide="ignore"):
        u, v = (each - (np.bincount(owner, each, count) / samples)[owner] for each in (x, y))
        uu, uv, vv = (np.bincount(owner, each, count) for each in (u * u, u * v, v * v))
        straight = uv > 0.95 * np.sqrt(uu * vv)
        return np.where((samples >= 3) & straight, np.sqrt(vv / uu), np.nan)


def _flat(
    own: FloatArray, other: FloatArray, starts: Indices, counts: Indices, moves: float
) -> NDArray[np.bool_]:
    """Whether a channel sticks at its end while the other `moves` by this share of its range."""
    stuck = np.zeros(starts.size, np.bool_)
    for end in (0, 1):
        there = own == end
        span = np.maximum.reduceat(np.where(there, other, 0), starts) - np.minimum.reduceat(
            np.where(there, other, 1), starts
        )
        many = np.add.reduceat(there, starts, dtype=np.intp) >= np.maximum(3, 0.04 * counts)
        stuck |= many & (span > moves)
    return stuck


def _swings(stretch: FloatArray, owner: Indices, count: int) -> Indices:
    """How often each loop passes from one end of its strain to the other: twice, for one cycle."""
    near = np.flatnonzero(np.abs(stretch - 0.5) > 0.25)
    passes = (np.diff(stretch[near] > 0.5)) & (np.diff(owner[near]) == 0)
    return np.bincount(owner[near][1:][passes], minlength=count)
