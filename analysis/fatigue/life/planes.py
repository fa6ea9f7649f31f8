"""The plane, and the direction in it, along which the shear stress has its largest range.

No planes are scanned. Between two steps, the largest change of any resolved shear is the largest
shear of their difference, at 45° to its principal axes. So the search is among pairs of steps.
"""

from dataclasses import dataclass

import numpy as np

from analysis.fatigue.life.tensors import as_matrices, deviators, largest_shear, resolving
from analysis.fatigue.lives import FloatArray

# Peaks of range this close are a tie: exports are often rounded to four digits.
TIE = 1e-3
_MOST_TIES = 360
_PAIRS_AT_ONCE = 2**18
_AROUND = np.radians(np.arange(0, 360, 5.0))


@dataclass(frozen=True)
class Plane:
    """Unit vectors in the history's axes: the plane's normal, and a direction in the plane."""

    normal: FloatArray
    direction: FloatArray

    def shear(self, history: FloatArray) -> FloatArray:
        return history @ resolving(self.normal, self.direction)

    def tension(self, history: FloatArray) -> FloatArray:
        return history @ resolving(self.normal, self.normal)


def plane_of(normal: FloatArray, direction: FloatArray) -> Plane:
    """A vector and its opposite name the same thing: make its largest part positive."""

    def upright(vector: FloatArray) -> FloatArray:
        return vector * np.sign(vector[np.abs(vector).round(6).argmax()])

    return Plane(upright(normal), upright(direction))


def normal_weight(limit_ratio: float) -> float:
    """k in τ + k·σn, from τl/σl: the fatigue limits in reversed torsion and bending."""
    return 2 * limit_ratio - 1


def critical_plane(history: FloatArray) -> Plane:
    """The plane of largest shear range; of those that tie, the one with the highest tension."""
    states = np.unique(history, axis=0)
    values, axes = np.linalg.eigh(as_matrices(_widest_changes(states)))
    # The two planes of largest shear lie on a cone about the principal axis that stands apart.
    # Where the other two principal values are equal, as in bending, all of that cone ties.
    flipped = values[:, 1] - values[:, 0] < values[:, 2] - values[:, 1]
    values[flipped], axes[flipped] = -values[flipped, ::-1], axes[flipped, :, ::-1]
    round_ = values[:, 2] - values[:, 1] <= TIE * (values[:, 2] - values[:, 0])
    change, turn = np.nonzero(round_[:, None] | np.isin(_AROUND, (0, np.pi)))

    def on_cone(change: np.ndarray, angle: FloatArray) -> tuple[FloatArray, FloatArray]:
        apart, middle, far = np.moveaxis(axes[change], -1, 0)
        across = np.cos(angle)[:, None] * far + np.sin(angle)[:, None] * middle
        return (apart + across) / 2**0.5, (apart - across) / 2**0.5

    def most_tense(change: np.ndarray, angle: FloatArray) -> tuple[np.ndarray, FloatArray]:
        normals, _ = on_cone(change, angle)
        parts = np.array_split(resolving(normals, normals), 1 + len(normals) // 256)
        best = np.argmax(np.concatenate([(part @ states.T).max(axis=1) for part in parts]))
        return change[[best]], angle[[best]]

    change, angle = most_tense(change, _AROUND[turn])
    for reach in _AROUND[1] / 10.0 ** np.arange(3) if round_[change[0]] else ():
        change, angle = most_tense(change.repeat(21), angle + np.linspace(-reach, reach, 21))
    normal, direction = on_cone(change, angle)
    return plane_of(normal[0], direction[0])


def _widest_changes(states: FloatArray) -> FloatArray:
    """The differences between two states whose largest shear is the greatest, or ties with it."""
    points = deviators(states - states.mean(axis=0))
    squares = np.square(points).sum(axis=1)
    outermost = states[np.argmax(squares)]
    widest = float(largest_shear(states - outermost).max())
    if widest <= 1e-9 * np.abs(states).max():
        return states[:1] * 0
    reach = np.zeros(len(states))
    near_ties = []
    rows = max(_PAIRS_AT_ONCE // len(states), 1)
    for top in range(0, len(states), rows):
        # A shear is never above √J₂, which one product of matrices gives for every pair.
        j2 = squares[top : top + rows, None] + squares[top:]
        j2 -= 2 * points[top : top + rows] @ points[top:].T
        first, second = np.add(np.nonzero(np.triu(j2 >= ((1 - TIE) * widest) ** 2)), top)
        shear = largest_shear(states[first] - states[second])
        widest = max(widest, shear.max(initial=0))
        near = shear >= (1 - TIE) * widest
        for ends in (first, second):
            np.maximum.at(reach, ends[near], shear[near])
        # A pair that either of its ends can better is on the flank of a peak, and is no tie.
        near &= shear >= (1 - 1e-7) * np.maximum(reach[first], reach[second])
        near_ties.append((first[near], second[near], shear[near]))
    first, second, shear = map(np.concatenate, zip(*near_ties, strict=True))
    peaks = shear >= (1 - 1e-7) * np.maximum(reach[first], reach[second])
    tied = np.flatnonzero(peaks & (shear >= (1 - TIE) * widest))
    tied = tied[:: -(-len(tied) // _MOST_TIES)]
    return states[first[tied]] - states[second[tied]]
