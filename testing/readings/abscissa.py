"""Where each reading lies along a plot's x axis: by cycles, by time, or by its own number."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from testing.models import Test
from testing.readings.codec import TIME, Columns, channel_of

Floats = NDArray[np.float64]

CYCLES = "cycles"
# A reading's number, as in the download. No channel may take this name.
SAMPLE = "reading"
# How many readings a row stands for: more than one in a chunk's outline.
WEIGHT = " weight"
# A file's own seconds, as against a rig's time of day.
ELAPSED = "time_s"
# Fewer samples in a cycle than this are no waveform.
LEAST_IN_WAVEFORM = 4


def clock_of(test: Test) -> str:
    """The channel that holds the readings' time, or "" if none does."""
    return next((name for name in (ELAPSED, TIME) if name in test.recording.channels), "")


def positions(parts: Sequence[Columns], against: str, clock: str) -> Floats:
    """The x of each row of the parts. Seconds by a rig's clock count from its first reading."""
    if against == SAMPLE:
        return channel_of(parts, SAMPLE)
    seconds = channel_of(parts, clock)
    seconds[~np.isfinite(seconds)] = np.nan
    if against == TIME:
        return seconds if clock == ELAPSED else seconds - np.fmin.reduce(seconds)
    cycles = channel_of(parts, CYCLES)
    order = np.argsort(cycles, kind="stable")
    cycles[order] = spread(cycles[order], channel_of(parts, WEIGHT)[order], seconds[order])
    return cycles


def spread(cycles: Floats, weights: Floats, seconds: Floats) -> Floats:
    """Sorted counts, with the samples that share one laid out across their cycle.

    They go by their times where those rise, and else evenly. Where the count moves by less than
    one, as one of half cycles does, they take up only that much.
    """
    starts = np.flatnonzero(np.diff(cycles, prepend=-np.inf))
    if starts.size == cycles.size:
        return cycles
    sizes = np.diff(starts, append=cycles.size)
    own = np.repeat(np.arange(starts.size), sizes)
    steps = np.minimum(np.diff(cycles[starts], prepend=-np.inf, append=np.inf), 1)
    widths = np.minimum(steps[:-1], steps[1:])

    before, totals = np.cumsum(weights) - weights, np.add.reduceat(weights, starts)
    evenly = (before - before[starts][own]) / totals[own]

    with np.errstate(all="ignore"):
        elapsed = seconds - seconds[starts][own]
        # The last sample lasts as long as the others do on average.
        periods = elapsed[starts + sizes - 1] * totals / (totals - 1)
        rises = np.diff(seconds, prepend=np.nan) > 0
        rises[starts] = (sizes > 1) & np.isfinite(periods)
        timed = np.logical_and.reduceat(rises, starts)
        return cycles + widths[own] * np.where(timed[own], elapsed / periods[own], evenly)


def stretches(
    parts: Sequence[Columns], against: str, clock: str, *, with_gaps: bool
) -> NDArray[np.intp]:
    """A number for each row, shared by those that one line may join.

    A line ends where a file's time starts again, and between waveforms of cycles far apart.
    """
    cycles = channel_of(parts, CYCLES)
    begins = np.zeros(cycles.size, dtype=bool)
    if against == TIME and clock == ELAPSED:
        seconds = channel_of(parts, clock)
        timed = np.flatnonzero(np.isfinite(seconds))
        begins[timed[1:]] = seconds[timed[1:]] < seconds[timed[:-1]]
    moves = np.diff(cycles)
    if with_gaps and against != SAMPLE and (moves >= 0).all():
        samples_per_count = cycles.size / (1 + np.count_nonzero(moves))
        if samples_per_count >= LEAST_IN_WAVEFORM:
            begins[1:] |= moves > 1
    return np.cumsum(begins)
