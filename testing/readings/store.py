"""Appending readings to a test, each exactly once."""

import time

import numpy as np
from numpy.typing import NDArray

from testing.models import Chunk, Recording
from testing.readings.packing import Columns, pack, unpack

# The server's own clock, in seconds since 1970, kept beside every reading.
RECEIVED = "received_at"


def append(recording: Recording, columns: Columns) -> None:
    """Store the readings and move the totals on. The caller holds the test's lock, and saves."""
    cycles = columns["cycles"]
    if not cycles.size:
        return
    stamped = columns | {RECEIVED: np.full(cycles.size, round(time.time(), 3))}
    Chunk.objects.create(
        test_id=recording.test_id,
        first=recording.readings,
        count=cycles.size,
        cycles_min=cycles.min(),
        cycles_max=cycles.max(),
        channels=list(stamped),
        data=pack(stamped),
    )
    recording.readings += cycles.size
    recording.cycles = max(recording.cycles, float(cycles.max()))
    recording.channels = list(dict.fromkeys([*recording.channels, *columns]))


def unseen(recording: Recording, columns: Columns) -> Columns:
    """The readings that are not equal, in every value, to one already stored."""
    cycles = columns["cycles"]
    overlapping = Chunk.objects.filter(
        test_id=recording.test_id, cycles_max__gte=cycles.min(), cycles_min__lte=cycles.max()
    )
    names = sorted({*recording.channels, *columns})
    posted, fresh = _rows(columns, names), np.ones(cycles.size, dtype=bool)
    for channels, data in overlapping.values_list("channels", "data").iterator(20):
        fresh &= ~np.isin(posted, _rows(unpack(channels, data), names))
    return {name: values[fresh] for name, values in columns.items()}


def _rows(columns: Columns, names: list[str]) -> NDArray[np.void]:
    """Each reading as one string of bytes, in which every NaN is alike, and so is ±0."""
    missing = np.full(columns["cycles"].size, np.nan)
    table = np.column_stack([columns.get(name, missing) for name in names]) + 0.0
    table[np.isnan(table)] = np.nan
    return table.view(f"V{8 * len(names)}")[:, 0]
