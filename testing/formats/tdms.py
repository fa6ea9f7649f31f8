"""LabVIEW's binary TDMS files."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fatiguedb.core.sheets.problems import BadFile, Problem
from testing.formats.channels import Block, ChannelFile, converted, with_unit
from testing.formats.choices import Choices

SIGNATURE = b"TDSm"
PART_VALUES = 2**21


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)
    try:
        with path.open("rb") as handle, TdmsFile.open(handle) as source:
            yield source
    except BadFile:
        raise
    except Exception:  # The library raises whatever the damage happens to cause.
        raise BadFile("This TDMS file is damaged or cut off.") from None


def _numeric(source: Any) -> list[Any]:
    channels = (channel for group in source.groups() for channel in group.channels())
    return [channel for channel in channels if len(channel) and channel.dtype.kind in "iufb"]


def read_tdms(path: Path, _: bytes, choices: Choices) -> ChannelFile:
    file = ChannelFile("a LabVIEW .tdms file", choices)
    with _opened(path) as source:
        if not (numeric := _numeric(source)):
            raise BadFile("This TDMS file has no channels of numbers.")
        if max(map(len, numeric)) > path.stat().st_size:
            raise ValueError
        names = [channel.name for channel in numeric]
        for channel in numeric:
            name = (
                f"{channel.group_name}/{channel.name}"
                if names.count(channel.name) > 1
                else channel.name
            )
            file.channel(
                with_unit(name.replace("\0", ""), str(channel.properties.get("unit_string", "")))
            )
        steps = {channel.properties.get("wf_increment") for channel in numeric} - {None}
        if len(steps) > 1:
            raise BadFile("This file's channels have different time steps. Export them apart.")
        file.time_step_s = float(steps.pop()) if steps else None
        cut_off = source.file_status.incomplete_final_segment

    def blocks() -> Iterator[tuple[Block, float]]:
        if cut_off:
            file.bad_rows.append(Problem("The file is cut off: its last segment is incomplete."))
        with _opened(path) as source:
            channels = _numeric(source)
            length, part = max(map(len, channels)), PART_VALUES // len(channels)
            for start in range(0, length, part):
                table = np.full((min(part, length - start), len(channels)), np.nan)
                for at, channel in enumerate(channels):
                    values = channel.read_data(start, part) if start < len(channel) else ()
                    table[: len(values), at] = values
                yield converted(file.channels, table), min((start + part) / length, 1)

    file.blocks = blocks
    return file
