"""What a test's peak stresses say: its life at a load drop, and whether it hardened."""

import numpy as np

from analysis.fatigue.lives import FloatArray
from analysis.fatigue.turning_points import Indices

# A change of the stress amplitude by less than this share is none.
STABLE = 0.03
# A row stands for half life if it lies between these shares of the life.
NEAR_HALF = (0.25, 0.75)


def thinned(cycles: FloatArray) -> Indices:
    """Rows to keep of a long record: on a log scale, evenly, and all of the last thousand."""
    count = cycles.size
    if count <= 4000:
        return np.arange(count)
    rows = (
        np.geomspace(1, count, 1500) - 1,
        np.linspace(0, count - 1, 1500),
        np.arange(count - 1000, count),
    )
    return np.unique(np.concatenate(rows).round().astype(np.intp))


def half_life_row(cycles: FloatArray, life: float) -> int | None:
    if not cycles.size:
        return None
    row = int(np.abs(cycles - life / 2).argmin())
    return row if NEAR_HALF[0] * life <= cycles[row] <= max(NEAR_HALF[1] * life, 1) else None


def life_at_drop(cycles: FloatArray, peak_mpa: FloatArray, drop: float) -> float | None:
    """The count from which the peak stress stays below 1 − `drop` of its half-life value.

    Half life is half of that count, so the two are found in turn. None if it never drops so far.
    """
    if cycles.size < 3:
        return None
    strong = np.quantile(peak_mpa, 0.9)
    if strong <= 0:
        return None
    # The rig may have gone on cycling a broken specimen.
    life = float(cycles[peak_mpa >= strong / 2][-1])
    for _ in range(5):
        level = (1 - drop) * np.interp(life / 2, cycles, peak_mpa)
        above = np.flatnonzero(peak_mpa >= level)
        if level <= 0 or above[-1] == cycles.size - 1:
            return None
        pair = [above[-1] + 1, above[-1]]
        life = float(np.interp(level, peak_mpa[pair], cycles[pair]))
    return life


def behaviour(change: float) -> str:
    """Whether the metal was stable, hardening or softening.

    `change` is the stress amplitude at half life over that at the start, less one.
    """
    if abs(change) < STABLE:
        return "stable"
    return "hardening" if change > 0 else "softening"
