"""Reading a test's readings back, in a stream."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from testing.models import Chunk, Test
from testing.readings.codec import Columns, rows_of, unpack

Ranges = list[tuple[int, int]]


def voids_of(test: Test) -> Ranges:
    return list(test.voids.values_list("first", "last"))


def within(ranges: Ranges, first: int, count: int) -> NDArray[np.bool_]:
    """Which of the readings `first` onwards lie in one of the ranges."""
    inside = np.zeros(count, dtype=bool)
    for start, last in ranges:
        inside[max(start - first, 0) : max(last + 1 - first, 0)] = True
    return inside


def in_order(test: Test, start: int = 0) -> Iterator[tuple[int, Columns]]:
    """Runs of readings as they arrived, each with the number of its first.

    It goes by reading, not by chunk, so a merge while it streams loses and repeats nothing.
    """
    chunks = Chunk.objects.filter(test=test)
    while True:
        holder = chunks.filter(first__lte=start).order_by("-first").values("first")[:1]
        batch = chunks.filter(first__gte=holder).order_by("first")[:16]
        moved = False
        for first, count, channels, data in batch.values_list("first", "count", "channels", "data"):
            if first + count > start:
                yield start, rows_of(unpack(channels, data), slice(start - first, None))
                start, moved = first + count, True
        if not moved:
            return


def highest_count(test: Test) -> float:
    """Of the readings that are not void."""
    voids, best = voids_of(test), 0.0
    for pk, bound in test.chunks.order_by("-cycles_max").values_list("pk", "cycles_max"):
        if bound <= best:
            break
        chunk = Chunk.objects.get(pk=pk)
        cycles = unpack(chunk.channels, chunk.data)["cycles"]
        best = max(best, cycles[~within(voids, chunk.first, chunk.count)].max(initial=0))
    return float(best)
