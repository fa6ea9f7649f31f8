"""From a counter that wraps to a count that does not. No guess is made about a reset."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Unwrapped:
    """A counter's cumulative `counts`. `dropped` marks those that fell back without wrapping."""

    counts: NDArray[np.float64]
    dropped: NDArray[np.bool_]


def unwrap(
    raw: NDArray[np.float64], position: float, step: float, wrap: int | None, *, in_order: bool
) -> Unwrapped:
    """Count on from `position`, which the last reading reached by a move of `step`.

    A fall is a wrap if going forward through zero is a likely move: under a quarter of a lap,
    or under half of one and at most twice the last move. Unless the post is known to be
    `in_order`, its first reading may also be a late one, from behind `position`.
    """
    if not wrap or raw.max() >= wrap:
        dropped = np.diff(raw, prepend=position) < 0
        counts = raw
    else:
        moves = np.diff(raw, prepend=position % wrap)
        forward = moves % wrap
        before = np.concatenate(([step], forward[:-1]))
        likely = (forward <= wrap / 4) | ((forward < wrap / 2) & (forward <= 2 * before))
        laps = ((moves < 0) & likely).astype(np.float64)
        dropped = (moves < 0) & ~likely
        if not in_order and moves[0] > wrap / 2 and position >= wrap:
            laps[0], dropped[0] = -1, True
        counts = raw + wrap * (position // wrap + np.cumsum(laps))
    if not in_order and dropped[0]:
        # Late, unless it is back near zero, as a reset would leave it.
        dropped[0] = raw[0] < 0.05 * (position % wrap if wrap else position)
    return Unwrapped(counts, dropped)
