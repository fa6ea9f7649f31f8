"""Appending readings to a test. The caller holds the test's lock, and saves its Recording.

Each post is a chunk of its own at first. Small chunks are merged, in the same transaction as
a later post, so that weeks of single readings read back as fast as one large batch.
"""

import time
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core import quick
from testing.models import Chunk, Flag, Recording
from testing.readings.codec import RECEIVED, Columns, joined, pack, peak_rows, rows_of, size, unpack

FULL = 8192
MOST_LOOSE = 48
OUTLINE_BUCKETS = 16


def append(recording: Recording, columns: Columns) -> None:
    count = size(columns)
    if not count:
        return
    parts = [columns | {RECEIVED: np.full(count, round(time.time(), 3))}]
    first, total = recording.readings, recording.readings + count
    if recording.loose >= MOST_LOOSE or total - recording.sealed >= FULL:
        loose = Chunk.objects.filter(test_id=recording.test_id, first__gte=recording.sealed)
        parts[:0] = [
            unpack(*each) for each in loose.order_by("first").values_list("channels", "data")
        ]
        loose.delete()
        first, recording.loose = recording.sealed, 0
    for chunk in chunks_of(recording.test_id, first, joined(parts)):
        quick.save(chunk)
    recording.loose += 1
    if total - first >= FULL:
        recording.sealed, recording.loose = total, 0
    recording.readings = total
    recording.cycles = max(recording.cycles, float(columns["cycles"].max()))
    recording.channels = list(dict.fromkeys([*recording.channels, *columns]))


def chunks_of(test_id: int | None, first: int, columns: Columns) -> list[Chunk]:
    """The readings in as many equal chunks as can each be full."""
    count = size(columns)
    edges = np.linspace(0, count, max(1, count // FULL) + 1).astype(int).tolist()
    chunks = []
    for start, end in pairwise(edges):
        part = rows_of(columns, slice(start, end))
        chunks.append(
            Chunk(
                test_id=test_id,
                first=first + start,
                count=end - start,
                cycles_min=part["cycles"].min(),
                cycles_max=part["cycles"].max(),
                channels=list(part),
                outline=_outline(part) if end - start >= FULL else None,
                data=pack(part),
            )
        )
    return chunks


def _outline(columns: Columns) -> bytes:
    edges = np.linspace(0, size(columns), OUTLINE_BUCKETS + 1).astype(int).tolist()
    peaks = peak_rows(np.array(list(columns.values())), edges)
    return pack(rows_of(columns, np.unique(peaks)))


def already_stored(recording: Recording, columns: Columns, since: float = 0) -> NDArray[np.bool_]:
    """Which readings equal, in every value, one that was received at or after `since`."""
    cycles = columns["cycles"]
    overlapping = Chunk.objects.filter(
        test_id=recording.test_id, cycles_max__gte=cycles.min(), cycles_min__lte=cycles.max()
    )
    names = sorted({*recording.channels, *columns})
    repeated = np.zeros(cycles.size, dtype=bool)
    for channels, data in overlapping.values_list("channels", "data").iterator(20):
        stored = unpack(channels, data)
        near = np.isin(stored["cycles"], cycles) & (stored[RECEIVED] >= since)
        repeated |= np.isin(_as_bytes(columns, names), _as_bytes(rows_of(stored, near), names))
    return repeated


def _as_bytes(columns: Columns, names: list[str]) -> NDArray[np.void]:
    """Each reading as one string of bytes, in which every NaN is alike, and so is ±0."""
    missing = np.full(size(columns), np.nan)
    table = np.column_stack([columns.get(name, missing) for name in names]) + 0.0
    table[np.isnan(table)] = np.nan
    return table.view(f"V{8 * len(names)}")[:, 0]


def flag(recording: Recording, suspect: NDArray[np.bool_], code: str, message: str) -> None:
    """Mark some of the readings about to be appended. A run of them shares one flag."""
    at = recording.readings + np.flatnonzero(suspect)
    runs = np.split(at, np.flatnonzero(np.diff(at) > 1) + 1) if at.size else []
    for run in runs if len(runs) <= 20 else [at]:
        flags = Flag.objects.filter(test_id=recording.test_id, code=code)
        if not flags.filter(last=run[0] - 1).update(last=run[-1]):
            Flag.objects.create(
                test_id=recording.test_id, first=run[0], last=run[-1], code=code, message=message
            )
