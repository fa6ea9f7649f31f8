"""Which cycles there are, and which of them do the damage."""

from typing import Any

import numpy as np

from analysis.fatigue.life.damage import FINITE, Damage
from analysis.fatigue.life.rainflow import Cycles
from analysis.fatigue.lives import FloatArray
from analysis.fatigue.turning_points import Indices

BINS = 20


def _binned(values: FloatArray, low: float, high: float) -> tuple[Indices, list[float]]:
    low, high = (low, high) if high - low > 1e-6 else (low - 1, high + 1)
    places = np.minimum(((values - low) * (BINS / (high - low))).astype(np.intp), BINS - 1)
    return places, np.linspace(low, high, BINS + 1).tolist()


def matrix(cycles: Cycles, damage: Damage) -> dict[str, Any] | None:
    """Counts and shares of the damage, with a row for each amplitude. Bins are for showing only."""
    if not cycles.count.size:
        return None
    rows, amplitudes = _binned(cycles.amplitude, 0, cycles.amplitude.max())
    columns, means = _binned(cycles.mean, cycles.mean.min(), cycles.mean.max())

    def summed(weights: FloatArray) -> list[Any]:
        return np.bincount(rows * BINS + columns, weights, BINS**2).reshape(BINS, BINS).tolist()

    return {
        "amplitude_edges_mpa": amplitudes,
        "mean_edges_mpa": means,
        "counts": summed(cycles.count),
        "damage_shares": summed(damage.each / damage.total) if damage.outcome == FINITE else None,
    }


def worst(cycles: Cycles, damage: Damage, most: int = 10) -> list[tuple[int, dict[str, Any]]]:
    """The most damaging cycles, equal ones together, each with the place of one of them."""
    _, firsts, groups = np.unique(
        cycles.amplitude + 1j * cycles.mean, return_index=True, return_inverse=True
    )
    counts, sums = np.bincount(groups, cycles.count), np.bincount(groups, damage.each)
    finite = damage.outcome == FINITE
    # Without a finite life: those that break the part, or come nearest to harming it.
    harm = sums if finite else np.minimum(damage.load[firsts], 1e9) + 1e9 * (sums >= 2 * counts)
    rows = []
    for group in np.argsort(-harm, kind="stable")[:most]:
        at = int(firsts[group])
        life = float(damage.log_life[at])
        row = {
            "amplitude_mpa": float(cycles.amplitude[at]),
            "mean_mpa": float(cycles.mean[at]),
            "count": float(counts[group]),
            "life_cycles": 10**life if -0.31 < life < 200 else None,
            "damage_share": float(sums[group] / damage.total) if finite else None,
        }
        rows.append((at, row))
    return rows
