"""The stress and strain at a notch's root: Neuber's rule, Masing's branches and memory."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.fatigue.lives import FloatArray
from analysis.fatigue.strain.laws import StressStrain, log_root
from analysis.fatigue.turning_points import Indices

# Where a point's branch starts, if it lies on the cyclic curve itself.
FROM_ZERO = -1


def notch_factor(kt: float, q: float = 1) -> float:
    """Kf, from the stress concentration and the notch sensitivity."""
    return 1 + q * (kt - 1)


def neuber(cyclic: StressStrain, elastic_mpa: ArrayLike) -> FloatArray:
    """The stress on the cyclic curve at which σ·ε = (Kf·S)²/E. `elastic_mpa` is Kf·S."""
    size = np.maximum(np.abs(elastic_mpa), 1e-100)
    log_modulus, power = math.log(cyclic.modulus_mpa), 1 / cyclic.n
    terms = -log_modulus, 2, -power * math.log(cyclic.k_mpa), 1 + power
    return np.sign(elastic_mpa) * np.exp(log_root(2 * np.log(size) - log_modulus, *terms))


def branch_starts(turns: FloatArray) -> Indices:
    """For each turning point, the earlier one from which its branch runs.

    Once a loop closes, the material carries on along the branch that the loop interrupted.
    """
    values, starts = turns.tolist(), []
    unclosed: list[int] = []
    for at, value in enumerate(values):
        while len(unclosed) > 1:
            last = values[unclosed[-1]]
            if abs(value - last) < abs(last - values[unclosed[-2]]):
                break
            del unclosed[-2:]
        if len(unclosed) == 1 and abs(value) >= abs(values[unclosed[0]]):
            unclosed.clear()
        starts.append(unclosed[-1] if unclosed else FROM_ZERO)
        unclosed.append(at)
    return np.array(starts, np.intp)


@dataclass(frozen=True)
class LocalPath:
    """The stress and strain at a notch's root, at each turning point."""

    stress_mpa: FloatArray
    strain: FloatArray


def follow(cyclic: StressStrain, elastic_mpa: FloatArray, starts: Indices) -> LocalPath:
    """The local path through turning points of Kf·S, from no load, given their `branch_starts`."""
    # A last point at zero stands for FROM_ZERO, and starts from itself.
    elastic, starts = np.append(elastic_mpa, 0), np.append(starts, FROM_ZERO)
    doubled = np.where(starts == FROM_ZERO, 1, 2)
    stress = neuber(cyclic, (elastic - elastic[starts]) / doubled)
    path = doubled * np.array([stress, cyclic.strain_at(stress)])
    # Each pass doubles the number of branches that have been added up.
    while (starts != FROM_ZERO).any():
        path, starts = path + path[:, starts], starts[starts]
    return LocalPath(path[0, :-1], path[1, :-1])


def loop_between(
    cyclic: StressStrain, low: tuple[float, float], high: tuple[float, float], points: int = 30
) -> tuple[FloatArray, FloatArray]:
    """Strains and stresses around a loop, from its tips as (strain, stress)."""
    rise = (high[1] - low[1]) * np.sin(np.linspace(0, np.pi / 2, points))
    stretch = cyclic.branch(rise)
    # The ends of a half cycle need not lie on one branch.
    stretch *= (high[0] - low[0]) / (stretch[-1] or 1)
    return np.append(low[0] + stretch, high[0] - stretch), np.append(low[1] + rise, high[1] - rise)
