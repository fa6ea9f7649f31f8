"""The stored form of columns: little-endian float64, byte planes gathered, then zlib.

Gathering each byte position across a column puts its slowly changing bytes side by side,
which is what makes them compress. A missing value is NaN.
"""

import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[np.float64]]


def pack(columns: Columns) -> bytes:
    values = np.array(list(columns.values()), dtype="<f8")
    planes = values.view(np.uint8).reshape(len(columns), -1, 8).transpose(0, 2, 1)
    return zlib.compress(planes.tobytes(), 1)


def unpack(channels: Sequence[str], data: bytes | memoryview) -> Columns:
    planes = np.frombuffer(zlib.decompress(data), np.uint8).reshape(len(channels), 8, -1)
    values = np.ascontiguousarray(planes.transpose(0, 2, 1)).view("<f8")[:, :, 0]
    return dict(zip(channels, values, strict=True))
