"""Rainflow counting (ASTM E1049), without bins."""

from dataclasses import dataclass

import numpy as np
import rainflow
from numpy.typing import ArrayLike

from analysis.fatigue.lives import FloatArray
from analysis.fatigue.turning_points import Indices, inner_pairs, turning_points, without
from fatiguedb.core.verdicts import Refusal


@dataclass(frozen=True)
class Cycles:
    """The cycles of one block. A `count` of 0.5 is a half cycle."""

    amplitude: FloatArray
    mean: FloatArray
    count: FloatArray

    @classmethod
    def of(cls, rows: ArrayLike) -> "Cycles":
        """From rows of amplitude, mean and count."""
        return cls(*np.asarray(rows, np.float64).reshape(-1, 3).T)

    @classmethod
    def between(cls, starts: FloatArray, ends: FloatArray, count: FloatArray) -> "Cycles":
        return cls(np.abs(ends - starts) / 2, (starts + ends) / 2, count)

    @property
    def total(self) -> float:
        return float(self.count.sum())

    def scaled(self, factor: float) -> "Cycles":
        return Cycles(self.amplitude * factor, self.mean * factor, self.count)


def count_cycles(history: ArrayLike, repeating: bool = False) -> Cycles:
    """A `repeating` history is a block that follows itself, so all of its cycles close."""
    points = reversals(history, repeating)
    starts, ends, count = pairs_among(points)
    return Cycles.between(points[starts], points[ends], count)


def reversals(history: ArrayLike, repeating: bool) -> FloatArray:
    """A history's turning points. A repeating block starts and ends on its largest peak."""
    signal = np.asarray(history, np.float64)
    gaps = np.flatnonzero(~np.isfinite(signal))
    if gaps.size:
        raise Refusal(f"Point {gaps[0] + 1:,} of the history is not a number.")
    points = signal[turning_points(signal)]
    if not repeating or points.size < 2:
        return points
    peak = int(np.abs(points).argmax())
    closed = np.concatenate((points[peak:], points[: peak + 1]))
    return closed[turning_points(closed)]


def pairs_among(turns: FloatArray) -> tuple[Indices, Indices, FloatArray]:
    """For each cycle: the places of its two turning points, and its count."""
    left, starts, ends = np.arange(turns.size), [], []
    # Deeply nested loops come out a few at a pass, and then the plain algorithm is faster.
    while (pairs := inner_pairs(turns[left])).size > left.size / 100:
        starts.append(left[pairs])
        ends.append(left[pairs + 1])
        left = without(left, pairs)
    rest = np.array(list(rainflow.extract_cycles(turns[left].tolist()))).reshape(-1, 5)
    first, second = left[rest[:, 3:].astype(np.intp)].T
    count = np.concatenate((np.ones(sum(map(len, starts))), rest[:, 2]))
    return np.concatenate((*starts, first)), np.concatenate((*ends, second)), count
