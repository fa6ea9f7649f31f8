"""Simulated tensor histories, and a plain scan of planes that shares no code with the product."""

import numpy as np
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

PAIRS = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0)]
TURN = np.linspace(0, 2 * np.pi, 72, endpoint=False)
rotations = st.tuples(*[st.floats(-180, 180)] * 3).map(
    lambda angles: Rotation.from_euler("zyx", angles, degrees=True)
)


def history(**components):
    columns = [components.get(name, 0.0) for name in ("xx", "yy", "zz", "xy", "yz", "zx")]
    return np.column_stack(np.broadcast_arrays(*columns)).astype(float)


def matrices(stress):
    full = np.zeros((len(stress), 3, 3))
    for column, (i, j) in zip(stress.T, PAIRS, strict=True):
        full[:, i, j] = full[:, j, i] = column
    return full


def turned(stress, rotation):
    full = rotation.as_matrix() @ matrices(stress) @ rotation.as_matrix().T
    return np.column_stack([full[:, i, j] for i, j in PAIRS])


def wandering(rng, steps):
    """Every component has its own mean, and four harmonics of its own sizes and phases."""
    angle = np.linspace(0, 2 * np.pi, steps, endpoint=False)[:, None]
    waves = (
        rng.normal(0, 60 / order, 6) * np.sin(order * angle + rng.uniform(0, 2 * np.pi, 6))
        for order in range(1, 5)
    )
    return rng.normal(0, 40, 6) + sum(waves)


def scan(stress, k, degrees):
    """The largest shear amplitude, and the largest Findley value, on a grid of this spacing."""
    full, step = matrices(stress), np.radians(degrees)
    angles = np.arange(0, np.pi, step)[:, None]
    amplitude = findley = -np.inf
    for polar in np.arange(0, np.pi / 2 + step / 2, step):
        for around in np.arange(0, 2 * np.pi, step / max(np.sin(polar), 1e-3)):
            east = np.array([-np.sin(around), np.cos(around), 0])
            normal = np.array([np.sin(polar) * east[1], -np.sin(polar) * east[0], np.cos(polar)])
            traction = (full.reshape(-1, 3) @ normal).reshape(-1, 3).T
            directions = np.cos(angles) * east + np.sin(angles) * np.cross(normal, east)
            here = np.ptp(directions @ traction, axis=1).max() / 2
            amplitude = max(amplitude, here)
            findley = max(findley, here + k * (normal @ traction).max())
    return amplitude, findley
