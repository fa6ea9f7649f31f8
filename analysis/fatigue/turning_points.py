"""A signal's turning points, and the closed loops among them."""

import numpy as np
from numpy.typing import NDArray

from analysis.fatigue.lives import FloatArray

Indices = NDArray[np.intp]


def turning_points(signal: FloatArray) -> Indices:
    """The places of a signal's turning points.

    Its first and last samples, and each at which it turns. A flat turn counts at its end.
    """
    steps = np.diff(signal)
    moving = np.flatnonzero(steps)
    if not moving.size:
        return np.arange(min(signal.size, 1))
    rising = steps[moving] > 0
    return np.concatenate(([0], moving[1:][rising[1:] != rising[:-1]], [signal.size - 1]))


def inner_pairs(turns: FloatArray, below: float = np.inf) -> Indices:
    """Each i whose range to i + 1 is under `below`, and within the ranges on both its sides.

    Such a pair is a closed loop, by the four-point rule of rainflow counting. No two overlap, so
    all can be taken out at once.
    """
    ranges = np.abs(np.diff(turns))
    own = ranges[1:-1]
    closed = np.flatnonzero((own <= ranges[:-2]) & (own <= ranges[2:]) & (own < below))
    # Of a run of equal ranges, every second one.
    starts = np.diff(closed, prepend=-2) > 1
    offsets = closed - np.maximum.accumulate(np.where(starts, closed, 0))
    return closed[offsets % 2 == 0] + 1


def without(values: NDArray, pairs: Indices) -> NDArray:
    kept = np.ones(len(values), np.bool_)
    kept[pairs] = kept[pairs + 1] = False
    return values[kept]


def gated(signal: FloatArray, gate: float) -> Indices:
    """The turning points between which the signal moves by `gate` or more."""
    points = turning_points(signal)
    while (pairs := inner_pairs(signal[points], gate)).size:
        points = without(points, pairs)
    # What is left grows and then shrinks, so any small ranges are at its ends.
    large = np.flatnonzero(np.abs(np.diff(signal[points])) >= gate)
    return points[large[0] : large[-1] + 2] if large.size else points[:0]
