"""RPC III time histories: 128-byte header records, then the channels in interleaved groups."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.text import decode
from testing.formats.choices import Choices
from testing.formats.readings.channels import (
    MOST_CHANNELS,
    Block,
    ChannelFile,
    channel_named,
    converted,
    with_unit,
)

PART_VALUES = 2**21


def is_rpc3(head: bytes) -> bool:
    return head.startswith(b"FORMAT") and head[128:].startswith(b"NUM_HEADER_BLOCKS")


def _text(field: bytes, encoding: str = "") -> str:
    text = field.partition(b"\0")[0]
    if encoding:
        return decode(text, whole=False, encoding=encoding)[0].strip() if text else ""
    return text.decode("cp1252", errors="replace").strip()


class _Header(dict[str, str]):
    def number(self, key: str, most: float = 1e15) -> float:
        try:
            value = float(self[key])
        except (KeyError, ValueError):
            value = math.nan
        if not 0 < abs(value) <= most:
            raise BadFile(f"This RPC III file is damaged: its header has no usable {key}.")
        return value

    def count(self, key: str, most: float = 2**31) -> int:
        return max(int(abs(self.number(key, most))), 1)


def read_rpc3(path: Path, head: bytes, choices: Choices) -> ChannelFile:
    start = 512 * _Header(NUM_HEADER_BLOCKS=_text(head[160:256])).count("NUM_HEADER_BLOCKS", 4096)
    with path.open("rb") as source:
        records = source.read(start)
    encoding = choices.settings.get("encoding", "")
    header = _Header(
        {
            _text(records[at : at + 32]): _text(records[at + 32 : at + 128], encoding)
            for at in range(0, start, 128)
        }
    )
    if not header.get("FORMAT", "").startswith("BINARY"):
        raise BadFile("Only binary RPC III files are read.")
    channels, group = header.count("CHANNELS", MOST_CHANNELS), header.count("PTS_PER_GROUP", 2**20)
    frame = header.count("PTS_PER_FRAME")
    length = header.count("FRAMES") * frame + (
        frame // 2 if header.get("HALF_FRAMES") == "1" else 0
    )
    floating = header.get("DATA_TYPE") == "FLOATING_POINT"
    kind = np.dtype((">" if "BIG" in header["FORMAT"] else "<") + ("f4" if floating else "i2"))
    groups = -(-length // group)
    if path.stat().st_size < start + groups * group * channels * kind.itemsize:
        raise BadFile("This RPC III file is cut off: it has fewer samples than its header says.")

    step_s = header.number("DELTA_T")
    file = ChannelFile("an RPC III history", choices, time_step_s=step_s, part_named=channel_named)
    file.account.used("its header", f"names, units, scales, and a time step of {step_s:g} s")
    if extra := path.stat().st_size - start - groups * group * channels * kind.itemsize:
        file.account.left_out(f"its last {extra:,} bytes", "its header does not count them")
    numbers = range(1, channels + 1)
    scales = np.array([1 if floating else header.number(f"SCALE.CHAN_{n}") for n in numbers])

    def tables(at_once: int) -> Iterator[tuple[NDArray[np.float64], float]]:
        with path.open("rb") as source:
            source.seek(start)
            for first in range(0, groups, at_once):
                count = min(at_once, groups - first)
                raw = np.fromfile(source, kind, count * channels * group).reshape(
                    count, channels, group
                )
                table = raw.transpose(0, 2, 1).reshape(-1, channels)[: length - first * group]
                with np.errstate(invalid="ignore"):
                    scaled = table * scales.astype(np.float64)
                yield scaled, (first + count) / groups

    sample = next(tables(1))[0][:500]
    named = file.add_layout(
        [
            replace(heading, values=values, examples=tuple(f"{v:.6g}" for v in values[:3]))
            for heading, values in zip(
                file.headings_for(_names(header, numbers)), sample.T, strict=True
            )
        ]
    )

    def blocks() -> Iterator[tuple[Block, float]]:
        for table, done in tables(max(PART_VALUES // (group * channels), 1)):
            yield converted(named, table), done

    file.blocks = blocks
    return file


def _names(header: _Header, numbers: range) -> list[str]:
    names: list[str] = []
    for n in numbers:
        given = header.get(f"DESC.CHAN_{n}") or f"channel {n}"
        name = with_unit(given, header.get(f"UNITS.CHAN_{n}", ""))
        names.append(f"{n}: {name}" if name in names else name)
    return names
