"""One channel of a file as a load history. It must be whole: a gap would hide a cycle."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.files import head_of, is_delimited, read_start, read_tables
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.table import MISSING, Row, Table, numbers_in
from fatiguedb.core.sheets.text import decode
from fatiguedb.core.verdicts import Caution, Refusal
from testing.formats import rpc3, tdms
from testing.formats.channel_rows import is_data
from testing.formats.channel_table import (
    find_header,
    parts_of,
    read_channel_sheet,
    read_channel_text,
    rows_in,
)
from testing.formats.channels import Channel, ChannelFile
from testing.formats.choices import Choices
from testing.formats.files import FORMATS
from testing.formats.headers import split_unit

MOST_POINTS = 20_000_000
# A step of time this many times the usual one is a gap.
GAP = 1.75
_ONLY_NAN = re.compile(r"^[\t ,]*nan(?:[\t ,]|nan)*$", re.IGNORECASE | re.MULTILINE)
_WHOLE = "A history may have no gaps."


class WhichChannel(Refusal):
    """The file has several channels, and none or no such one was named."""


@dataclass(frozen=True)
class LoadHistory:
    """One channel, in the file's own numbers. A stress in a stated unit has `mpa_per_unit`."""

    values: NDArray[np.float64]
    channel: str
    mpa_per_unit: float | None
    duration_s: float | None
    warnings: tuple[Caution, ...]


@dataclass(frozen=True)
class _Source:
    """An opened file. A plain table has the number of its `first` row of values, and `rows`."""

    file: ChannelFile
    first: int = 0
    rows: Callable[[], Iterator[Row]] | None = None
    encoding: str = ""
    warnings: tuple[Caution, ...] = ()

    def problem(self, index: int, cause: str, column: str) -> BadFile:
        row = next(islice(self.rows(), index, None), None) if self.rows else None
        if row:
            return BadFile([Problem(f"{cause} {_WHOLE}", row.number, column)])
        return BadFile([Problem(f"at sample {index + 1:,}, {cause} {_WHOLE}", column=column)])


def channels_of(path: Path) -> list[str]:
    """The headers of those that could be a load."""
    file = _opened(path).file
    if not file.channels:
        next(file.blocks(), None)
    return [each.header for each in _loads(file)]


def read_history(
    path: Path, channel: str = "", progress: Callable[[float], None] = lambda _: None
) -> LoadHistory:
    """`channel` is a header or, from 1, a place among `channels_of`. One alone needs no name."""
    source, chosen, parts, times, length = _opened(path), None, [], [], 0
    file = source.file
    for block, done in file.blocks():
        chosen = chosen or _chosen(file, channel)
        size = len(next(iter(block.values()), ()))
        parts.append(block.get(chosen.name, np.full(size, np.nan)))
        times.append(block.get("time_s", np.empty(0)))
        length += size
        if length > MOST_POINTS:
            raise BadFile(f"The history has more than {MOST_POINTS:,} points, the limit.")
        progress(done)
    if file.bad_rows:
        raise BadFile(file.bad_rows)
    _check_rows(path, source, length)
    if not chosen or length < 2:
        raise BadFile("A history needs two or more points.")

    values, warnings = np.concatenate(parts), [*source.warnings]
    if head_of(path).startswith(tdms.SIGNATURE) and np.isnan(values[-1]):
        values = values[: len(values) - np.isnan(values[::-1]).argmin()]
        message = f"“{chosen.header}” ends after {values.size:,} points, before the file does."
        warnings.append(Caution("short-channel", message))
    if (gaps := np.flatnonzero(~(np.abs(values) < 1e30))).size:
        raise source.problem(int(gaps[0]), "there is no usable number.", chosen.header)
    time, spelt = np.concatenate(times), split_unit(chosen.header)[1]
    if time.size == values.size:
        duration_s = _duration(time, source)
    else:
        duration_s = abs(file.time_step_s or 0) * values.size
    return LoadHistory(
        values=values / chosen.unit.size + chosen.unit.zero,
        channel=chosen.header,
        mpa_per_unit=spelt.unit.size if spelt and spelt.dimension == "stress" else None,
        duration_s=duration_s or None,
        warnings=tuple(warnings),
    )


def _opened(path: Path) -> _Source:
    head = head_of(path)
    for announces, read in FORMATS:
        if announces(head):
            binary = read in (tdms.read_tdms, rpc3.read_rpc3)
            encoding = "" if binary else decode(head, whole=False)[1]
            return _Source(read(path, head, Choices()), encoding=encoding)
    if not is_delimited(head):
        table, *others = read_tables(path)
        if others:
            raise BadFile("The workbook has several sheets. Save the history's sheet on its own.")
        rows, warnings = _rows_of_values(table)
        return _Source(
            file=read_channel_sheet(table, Choices()),
            first=rows[0].number,
            rows=lambda: iter(rows),
            warnings=warnings,
        )

    start, encoding = read_start(path)
    rows, warnings = _rows_of_values(start)
    first = rows[0].number
    headers = [row.cells for row in start.rows if row.number < first]

    def rows_below() -> Iterator[Row]:
        for text, line, _ in parts_of(path, encoding, first):
            yield from (r for r in rows_in(text, line, start.separator) if r.cells not in headers)

    return _Source(
        file=read_channel_text(path, start, encoding, Choices()),
        first=first,
        rows=rows_below,
        encoding=encoding,
        warnings=warnings,
    )


def _rows_of_values(table: Table) -> tuple[list[Row], tuple[Caution, ...]]:
    """Values before an early gap must not pass for a preamble, nor the gap for a header."""
    try:
        rows = find_header(table)[1]
    except BadFile:
        raise BadFile("No column of numbers was found in this file.") from None
    above = table.rows[: len(table.rows) - len(rows)]
    while above and (_is_empty(above[-1]) or all(map(is_data, above[-2:]))):
        if _is_empty(gap := above.pop()) and not (above and _is_empty(above[-1])):
            raise _gap(gap.number)
    if not above or len(rows) < 2 or len(rows[0].cells) > 1:
        return rows, ()
    # In a lone column, a bad first value looks just like a header.
    header, step = above[-1], rows[1].number - rows[0].number
    if rows[0].number - header.number > step:
        raise _gap(header.number + 1)
    if len(above) == 1 or header.number - above[-2].number > step:
        return rows, ()
    if numbers_in(above[-2].cell(0)) or re.fullmatch(r"#[A-Z/0]+[!?]", header.cell(0)):
        raise _gap(header.number)
    message = f"Row {header.number}, “{header.cell(0)[:40]}”, is taken as the header, not a value."
    return rows, (Caution("header-assumed", message),)


def _gap(row: int) -> BadFile:
    return BadFile([Problem(f"there is no number. {_WHOLE}", row)])


def _is_empty(row: Row) -> bool:
    return all(cell.casefold() in MISSING | {"inf", "-inf"} for cell in row.cells)


def _loads(file: ChannelFile) -> list[Channel]:
    clocks = ("time", "cycles")
    return [each for each in file.channels if each.quantity not in clocks] or file.channels


def _chosen(file: ChannelFile, name: str) -> Channel:
    loads = _loads(file)
    if not loads:
        raise BadFile("No column of numbers was found in this file.")
    by_name = {str(n): each for n, each in enumerate(loads, 1)} | {c.header: c for c in loads}
    if not name and len(loads) == 1:
        return loads[0]
    if name in by_name:
        return by_name[name]
    cause = f"The file has no channel “{name}”" if name else "The file has several channels"
    raise WhichChannel(f"{cause}. Choose one of: {'; '.join(each.header for each in loads)}.")


def _check_rows(path: Path, source: _Source, length: int) -> None:
    """The readers of channels pass over an empty row, which here is a gap."""
    if not source.rows:
        if source.encoding:
            for text, line, _ in parts_of(path, source.encoding):
                if match := _ONLY_NAN.search(text):
                    at = line + text.count("\n", 0, match.start())
                    raise _gap(at)
        return
    if source.encoding:
        lines = (
            line + text.rstrip().count("\n") + 1
            for text, line, _ in parts_of(path, source.encoding, source.first)
            if text.strip()
        )
        if max(lines, default=0) - source.first == length:
            return
    numbers = []
    for row in source.rows():
        if _is_empty(row) or not any(map(numbers_in, row.cells)):
            raise _gap(row.number)
        numbers.append(row.number)
    steps = np.diff(numbers)
    # Some programs end every line twice. Where there is time, that shows any gap.
    doubled = steps.size > 1 and (steps == 2).all()
    timed = any(each.name == "time_s" for each in source.file.channels)
    if (steps > 1).any() and not (doubled or timed):
        row_number = numbers[int((steps > 1).argmax())] + 1
        raise _gap(row_number)


def _duration(time: NDArray[np.float64], source: _Source) -> float:
    """Of evenly spaced samples, a missing one is a gap. Peaks and valleys come at any time."""
    if (lacking := np.flatnonzero(~(np.abs(time) < 1e15))).size:
        raise source.problem(int(lacking[0]), "there is no time.", "")
    steps = np.diff(time)
    if (steps < 0).any():
        raise source.problem(int((steps < 0).argmax()) + 1, "time runs backwards.", "")
    usual = float(np.median(steps))
    even = usual > 0 and np.mean(np.abs(steps - usual) < 0.1 * usual) > 0.7
    if even and (late := np.flatnonzero(steps > GAP * usual)).size:
        cause = f"time jumps by {steps[late[0]]:g} s, where it steps by {usual:g} s."
        raise source.problem(int(late[0]) + 1, cause, "")
    return float(time[-1] - time[0]) + usual
