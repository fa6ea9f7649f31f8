"""Whether a hysteresis loop's samples make a whole cycle, and so may be drawn closed."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]
# No line is drawn across more than this share of a channel's range, however coarse the samples.
WIDEST_JOIN = 0.25


def ends_meet(x: Samples, y: Samples) -> bool:
    """Whether the last sample is within two steps of the first, or 5 % of the range."""
    return all(
        abs(each[-1] - each[0]) <= max(2 * np.abs(np.diff(each)).max(), 0.05 * np.ptp(each))
        for each in (x, y)
    )


def rows_to_draw(x: Samples, y: Samples, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """The chosen `rows` of a loop's finite samples, and the first again if it is a whole cycle."""
    if x.size < 3 or not ends_meet(x, y):
        return rows
    is_near = all(abs(each[-1] - each[0]) <= WIDEST_JOIN * np.ptp(each) for each in (x, y))
    return np.append(rows, rows[0]) if is_near else rows
