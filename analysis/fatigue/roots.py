"""Solving many equations in one unknown at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root

from analysis.fatigue.lives import FloatArray


def crossing(
    rising: Callable[..., FloatArray], low: ArrayLike, high: ArrayLike, *given: ArrayLike
) -> FloatArray:
    """Where `rising(t, *given)` passes zero: −inf if it starts above, and inf if it ends below."""
    root = find_root(rising, (low, high), args=given, tolerances={"xatol": 1e-10, "xrtol": 0})
    outside = np.where(root.f_bracket[0] > 0, -np.inf, np.inf)
    return np.where(root.status == -1, outside, root.x)
