"""Findley's criterion (1959): the plane on which τa + k·σn,max is largest.

τa is half the largest range of the shear stress along any one direction in the plane.
"""

from functools import cache

import numpy as np

from analysis.fatigue.life.planes import Plane, plane_of
from analysis.fatigue.life.tensors import as_matrices, resolving
from analysis.fatigue.lives import FloatArray

# Planes about 8° apart, directions 15° apart.
_PLANES, _DIRECTIONS = 320, 12
_SPACING = (2 * np.pi / _PLANES) ** 0.5
_STARTS, _MOST_MOVES, _FINEST = 8, 60, 2e-4
_RING = np.radians(np.arange(0, 360, 60))
_MOVES = np.vstack([[0, 0], np.column_stack([np.cos(_RING), np.sin(_RING)])])


def findley_constants(limit_ratio: float) -> tuple[float, float]:
    """k, and the criterion's limit as a share of σl. `limit_ratio` is τl/σl, under 1."""
    r = 1 / limit_ratio
    root = 2 * (r - 1) ** 0.5
    return (2 - r) / root, 1 / root


def findley_plane(history: FloatArray, k: float) -> Plane:
    """Scan a grid of planes, then climb from its highest peaks."""
    normals, directions = _peaks_of_grid(history, k)
    steps = np.full(len(normals), _SPACING / 2)
    each, columns = np.arange(len(normals)), np.ascontiguousarray(history.T)
    for _ in range(_MOST_MOVES):
        shear = resolving(normals, directions) @ columns
        change = as_matrices(history[shear.argmax(axis=1)] - history[shear.argmin(axis=1)])
        tangents = np.stack([directions, np.cross(normals, directions)], axis=1)
        tried = _unit(normals[:, None] + steps[:, None, None] * (_MOVES @ tangents))
        # On each plane, the direction in which the shear changes between those two steps. A trace
        # of the last direction settles it where the shear does not change.
        pull = tried @ change
        pull += (1e-6 * np.abs(pull).max() or 1) * directions[:, None]
        along = _unit(pull - (pull * tried).sum(axis=-1, keepdims=True) * tried)
        heights = np.ptp(resolving(tried, along).reshape(-1, 6) @ columns, axis=1) / 2
        heights += k * (resolving(tried, tried).reshape(-1, 6) @ columns).max(axis=1)
        heights = heights.reshape(len(normals), -1)
        best = heights.argmax(axis=1)
        normals, directions, reached = tried[each, best], along[each, best], heights[each, best]
        steps[reached - heights[:, 0] <= 1e-9 * np.abs(reached)] /= 3
        if steps[reached.argmax()] < _FINEST and steps.max() < _SPACING / 10:
            break
    return plane_of(normals[reached.argmax()], directions[reached.argmax()])


def _peaks_of_grid(history: FloatArray, k: float) -> tuple[FloatArray, FloatArray]:
    normals, directions, weights, neighbours = _grid()
    # Single precision halves the time, and the climb does not depend on it.
    varying = (history - history.mean(axis=0)).T.astype(np.float32)
    parts = np.array_split(weights, 1 + len(weights) * len(history) // 2**17)
    ranges = np.concatenate([np.ptp(part @ varying, axis=1) for part in parts])
    ranges = ranges.reshape(_PLANES, _DIRECTIONS)
    heights = ranges.max(axis=1) / 2 + k * (resolving(normals, normals) @ history.T).max(axis=1)
    on_flank = heights < heights[neighbours].max(axis=1)
    starts = np.lexsort((-heights, on_flank))[:_STARTS]
    return normals[starts], directions[starts, ranges[starts].argmax(axis=1)]


@cache
def _grid() -> tuple[FloatArray, FloatArray, np.ndarray, np.ndarray]:
    """Normals spread evenly over a hemisphere, by Fibonacci's spiral, and each one's nearest."""
    count = np.arange(_PLANES)
    z, around = (count + 0.5) / _PLANES, count * np.pi * (3 - 5**0.5)
    east = np.column_stack([-np.sin(around), np.cos(around), 0 * z])
    normals = np.column_stack([(1 - z * z) ** 0.5 * f(around) for f in (np.cos, np.sin)] + [z])
    angles = np.linspace(0, np.pi, _DIRECTIONS, endpoint=False)[:, None]
    directions = np.cos(angles) * east[:, None] + np.sin(angles) * np.cross(normals, east)[:, None]
    weights = resolving(normals[:, None], directions).reshape(-1, 6).astype(np.float32)
    return normals, directions, weights, np.argsort(-np.abs(normals @ normals.T))[:, 1:5]


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
