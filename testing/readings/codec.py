"""The stored form of columns: little-endian float64, byte planes gathered, then zlib.

Gathering each byte position across a column puts its slowly changing bytes side by side,
which is what makes them compress. A missing value is NaN.
"""

import zlib
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[np.float64]]

# Seconds since 1970: by the rig's clock if it has one, and by the server's.
TIME, RECEIVED = "time", "received_at"


def pack(columns: Columns) -> bytes:
    values = np.array(list(columns.values()), dtype="<f8")
    planes = values.view(np.uint8).reshape(len(columns), -1, 8).transpose(0, 2, 1)
    return zlib.compress(planes.tobytes(), 1)


def unpack(channels: Sequence[str], data: bytes | memoryview) -> Columns:
    planes = np.frombuffer(zlib.decompress(data), np.uint8).reshape(len(channels), 8, -1)
    values = np.ascontiguousarray(planes.transpose(0, 2, 1)).view("<f8")[:, :, 0]
    return dict(zip(channels, values, strict=True))


def size(columns: Columns) -> int:
    return next(iter(columns.values())).size


def rows_of(columns: Columns, which: Any) -> Columns:
    return {name: values[which] for name, values in columns.items()}


def channel_of(parts: Sequence[Columns], name: str) -> NDArray[np.float64]:
    """One channel of the parts, end to end. Where a part lacks it, it is missing."""
    return np.concatenate([p[name] if name in p else np.full(size(p), np.nan) for p in parts])


def joined(parts: Sequence[Columns]) -> Columns:
    names = dict.fromkeys(name for part in parts for name in part)
    return {name: channel_of(parts, name) for name in names}


def peak_rows(table: NDArray[np.float64], edges: Sequence[int]) -> NDArray[np.intp]:
    """For each channel (a row of `table`), where it is least and greatest between the edges."""
    finite = np.isfinite(table)
    lows, highs = np.where(finite, table, np.inf), np.where(finite, table, -np.inf)
    extremes = []
    for start, end in pairwise(edges):
        if end > start:
            extremes += [
                start + lows[:, start:end].argmin(1),
                start + highs[:, start:end].argmax(1),
            ]
    return np.array(extremes).T
