"""Reading a test's readings back: all of them in a stream, or thinned for a plot."""

from collections.abc import Iterator

import numpy as np
from django.db.models import Sum
from numpy.typing import NDArray

from testing.models import Chunk, Test
from testing.readings.codec import Columns, channel_of, peak_rows, rows_of, size, unpack

Ranges = list[tuple[int, int]]
# More readings than this in view are drawn from the chunks' outlines.
MOST_IN_FULL = 300_000
BUCKETS = 700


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


def thinned(
    test: Test, low: float = 0, high: float = 1e13
) -> tuple[dict[str, tuple[list[float], list[float]]], bool]:
    """Each channel's cycles and values between two counts, peaks kept; and whether that is all."""
    parts, whole = _in_view(test, low, high)
    if not sum(map(size, parts)):
        return {}, True
    cycles = channel_of(parts, "cycles")
    order = np.argsort(cycles, kind="stable")
    cycles, few = cycles[order], cycles.size <= 2 * BUCKETS
    inner = np.searchsorted(cycles, np.linspace(cycles[0], cycles[-1], BUCKETS + 1)[1:-1])
    lines = {}
    # A channel at a time, since every thread of the server keeps the most memory it has needed.
    for name in dict.fromkeys(name for part in parts for name in part):
        values, chosen = channel_of(parts, name)[order], np.arange(cycles.size)
        if not few:
            chosen = np.unique(peak_rows(values[None], [0, *inner.tolist(), cycles.size]))
        chosen = chosen[np.isfinite(values[chosen])]
        lines[name] = cycles[chosen].tolist(), values[chosen].tolist()
    return lines, whole and few


def _in_view(test: Test, low: float, high: float) -> tuple[list[Columns], bool]:
    chunks = test.chunks.filter(cycles_max__gte=low, cycles_min__lte=high).order_by("first")
    voids, parts, outlined = voids_of(test), [], []
    if (chunks.aggregate(n=Sum("count"))["n"] or 0) > MOST_IN_FULL:
        inside = chunks.filter(cycles_min__gte=low, cycles_max__lte=high, outline__isnull=False)
        for first, count, channels, outline in inside.values_list(
            "first", "count", "channels", "outline"
        ):
            if any(start <= first and last >= first + count - 1 for start, last in voids):
                outlined.append(first)
            elif not any(start < first + count and last >= first for start, last in voids):
                parts.append(unpack(channels, outline or b""))
                outlined.append(first)
    rest = chunks.exclude(first__in=outlined).values_list("first", "count", "channels", "data")
    for first, count, channels, data in rest.iterator(16):
        part = unpack(channels, data)
        shown = ~within(voids, first, count) & (part["cycles"] >= low) & (part["cycles"] <= high)
        parts.append(rows_of(part, shown))
    return parts, not outlined
