"""A test's readings as lines to draw: every sample where few are in view, and else the peaks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import inf

import numpy as np
from django.db.models import F, Q, QuerySet, Sum

from testing.models import Test
from testing.readings.abscissa import (
    CYCLES,
    SAMPLE,
    WEIGHT,
    Floats,
    clock_of,
    positions,
    stretches,
)
from testing.readings.codec import Columns, channel_of, peak_rows, size, unpack
from testing.readings.retrieval import Ranges, voids_of, within

# More readings than this in view are drawn from the chunks' outlines.
MOST_IN_FULL = 300_000
BUCKETS = 700

Points = list[float | None]


@dataclass(frozen=True)
class View:
    """What a plot has along its x axis (`CYCLES`, `TIME` or `SAMPLE`), and between which values."""

    against: str = CYCLES
    low: float = -inf
    high: float = inf


@dataclass
class Lines:
    """Each channel's x and y, in which None lifts the pen.

    `whole` says that every reading in view is drawn. `unplaced` says that some have no x.
    """

    points: dict[str, tuple[Points, Points]] = field(default_factory=dict)
    whole: bool = True
    unplaced: bool = False


def empty_channels(test: Test) -> list[str]:
    """Those in which no reading has a value."""
    empty = list(test.recording.channels)
    chunks = test.chunks.order_by("first")
    outlines = chunks.filter(outline__isnull=False).values_list("channels", "outline")
    for stored in (outlines, chunks.filter(outline=None).values_list("channels", "data")):
        for channels, data in stored.iterator(16):
            part = unpack(channels, data or b"")
            empty = [name for name in empty if not np.isfinite(part.get(name, np.nan)).any()]
            if not empty:
                return []
    return empty


def thinned(test: Test, names: Iterable[str], view: View) -> Lines:
    """The named channels within the view, without the void readings."""
    names, clock = list(names), clock_of(test)
    parts, outlined = _parts(test, {*names, CYCLES, clock}, view)
    if not parts:
        return Lines()
    x = positions(parts, view.against, clock)
    placed = np.flatnonzero(np.isfinite(x))
    order = placed[np.argsort(x[placed], kind="stable")]
    stretch = stretches(parts, view.against, clock, with_gaps=not outlined)[order]
    lines = Lines(whole=not outlined, unplaced=placed.size < x.size)
    x = x[order]
    # A channel at a time, since every thread of the server keeps the most memory it has needed.
    for name in names:
        y = channel_of(parts, name)[order]
        rows = np.flatnonzero(np.isfinite(y))
        drawn, whole = _drawn(x[rows], y[rows], view)
        rows = rows[drawn]
        rows = rows[np.argsort(stretch[rows], kind="stable")]
        lifts = np.flatnonzero(np.diff(stretch[rows])) + 1
        if not whole:
            # Bursts that are closer than the eye can part would otherwise shrink to dots.
            moves = x[rows[lifts]] - x[rows[lifts - 1]]
            lifts = lifts[(moves < 0) | (moves > 4 * np.ptp(x[rows]) / BUCKETS)]
        lines.points[name] = _with_lifts(x[rows], lifts), _with_lifts(y[rows], lifts)
        lines.whole &= whole
    return lines


def _with_lifts(values: Floats, lifts: np.ndarray) -> Points:
    return np.insert(values.astype(object), lifts, np.array(None)).tolist()


def _drawn(x: Floats, y: Floats, view: View) -> tuple[np.ndarray, bool]:
    """Which of these sorted points to draw, and whether they are all that are in view."""
    start, end = int(np.searchsorted(x, view.low)), int(np.searchsorted(x, view.high, "right"))
    if end - start <= 2 * BUCKETS:
        # One more on each side, so that the line runs to the plot's edges.
        return np.arange(max(start - 1, 0), min(end + 1, x.size)), True
    inner = np.searchsorted(x, np.linspace(x[start], x[end - 1], BUCKETS + 1)[1:-1])
    return np.unique(peak_rows(y[None], [start, *inner.tolist(), end])), False


def _parts(test: Test, names: set[str], view: View) -> tuple[list[Columns], bool]:
    """The chunks that bear on the view, in order; and whether some in view are only outlined."""
    chunks, voids = _near(test, view), voids_of(test)
    if (chunks.aggregate(total=Sum("count"))["total"] or 0) <= MOST_IN_FULL:
        return [part for _, part in _in_full(chunks, names, voids)], False

    parts, counts, partly_void = {}, {}, []
    outlines = chunks.filter(outline__isnull=False)
    for first, count, channels, outline in outlines.values_list(
        "first", "count", "channels", "outline"
    ).iterator(64):
        last = first + count - 1
        if any(start <= first and end >= last for start, end in voids):
            continue
        if any(start <= last and end >= first for start, end in voids):
            partly_void.append(first)
        else:
            parts[first] = _part(unpack(channels, outline), names, first, count)
            counts[first] = count
    parts.update(_in_full(chunks.filter(Q(outline=None) | Q(first__in=partly_void)), names, voids))
    parts = dict(sorted(parts.items()))
    if not counts:
        return list(parts.values()), False

    # The outlines say where each chunk lies along the axis.
    x = positions(list(parts.values()), view.against, clock_of(test))
    starts = np.cumsum([0, *map(size, parts.values())])[:-1]
    lows, highs = np.fmin.reduceat(x, starts), np.fmax.reduceat(x, starts)
    firsts = np.array(list(parts))
    in_view = (highs >= view.low) & (lows <= view.high)
    # A neighbour holds the rest of a cycle that is cut by the view's edge.
    near = (np.append(highs[1:], inf) >= view.low) & (np.append(-inf, lows[:-1]) <= view.high)
    near |= in_view
    wanted = [first for first in firsts[near].tolist() if first in counts]
    outlined = sum(counts[first] for first in wanted) > MOST_IN_FULL
    if outlined:
        wanted = firsts[in_view & ((lows < view.low) | (highs > view.high))].tolist()
    parts.update(_in_full(chunks.filter(first__in=wanted, outline__isnull=False), names, voids))
    return list(parts.values()), outlined


def _near(test: Test, view: View) -> QuerySet:
    """The chunks that may bear on the view. A chunk's row says nothing of its times."""
    chunks = test.chunks.order_by("first")
    low, high = np.clip([view.low, view.high], -1e15, 1e15).tolist()
    if view.against == CYCLES:
        # A sample's place depends on the counts either side of its own.
        return chunks.filter(cycles_max__gte=low - 2, cycles_min__lte=high + 2)
    if view.against == SAMPLE:
        return chunks.filter(first__gte=int(low) - 1 - F("count"), first__lte=int(high))
    return chunks


def _in_full(chunks: QuerySet, names: set[str], voids: Ranges) -> Iterator[tuple[int, Columns]]:
    stored = chunks.values_list("first", "count", "channels", "data")
    for first, count, channels, data in stored.iterator(16):
        part = _part(unpack(channels, data), names, first, count)
        kept = ~within(voids, first, count)
        if kept.any():
            yield first, {name: values[kept] for name, values in part.items()}


def _part(columns: Columns, names: set[str], first: int, count: int) -> Columns:
    """The named columns, and each row's number: exact in a chunk, and a guess in its outline."""
    rows = size(columns)
    return {name: values.copy() for name, values in columns.items() if name in names} | {
        SAMPLE: first + 1 + np.arange(rows, dtype=np.float64) * count // rows,
        WEIGHT: np.full(rows, count / rows),
    }
