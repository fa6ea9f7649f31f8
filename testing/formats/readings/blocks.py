"""Text exports whose header comes again before each block of rows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.account import rows_named
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.table import ExactNumber, Row, numbers_in
from testing.formats.readings.channels import Block, ChannelFile
from testing.formats.readings.header import NAME_THE_HEADER
from testing.formats.readings.rows import ChannelColumns
from testing.formats.readings.table import check_bad_rows, parts_of, quoted, rows_in

# A run of lines that are blank, or do not start as a number does.
_NOT_NUMBERS = re.compile(r"(?:^(?![\t ,]*[-+]?(?:[.,]?\d|NaN\b|Inf\b)).*\n)+", re.MULTILINE)


@dataclass
class Segment:
    """How the rows of one block are read.

    `added` is a last cell for each. With a `step_s`, their time counts up from `start_s`;
    without one, `start_s` is added to the time that they give.
    """

    columns: ChannelColumns
    added: str = ""
    start_s: float = 0
    step_s: float | None = None
    count: int = 0


@dataclass(frozen=True)
class Numbers:
    """Lines of numbers, of which the first is line `line` of the file."""

    text: str
    line: int
    separator: str

    @property
    def first_cells(self) -> list[str]:
        line = self.text[: self.text.find("\n")]
        return line.rstrip(f" {self.separator}").split(self.separator)

    def rows(self) -> list[Row]:
        """The first of them."""
        end = self.text.find("\n", 50_000) + 1 or None
        return rows_in(self.text[:end], self.line, self.separator)


class Headers(Protocol):
    """What a format makes of the text between its blocks."""

    def open(self, above: list[Row], numbers: Numbers) -> tuple[Segment | None, list[Row]]:
        """The segment that these rows begin, if they begin one, and those that it did not use."""


@dataclass(frozen=True)
class _Piece:
    numbers: Numbers
    lines: int
    segment: Segment
    first: int

    @property
    def times(self) -> NDArray[np.float64]:
        steps = np.arange(self.first, self.first + self.lines, dtype=np.float64)
        return self.segment.start_s + steps * (self.segment.step_s or 0)


def read_blocks(
    file: ChannelFile, path: Path, encoding: str, separator: str, headers: Headers
) -> Iterator[tuple[Block, float]]:
    """Blocks with equal columns are read together, since each may hold only one cycle."""
    above: list[Row] = []
    segment: Segment | None = None
    begun: set[ChannelColumns] = set()
    for text, line, done in parts_of(path, encoding):
        runs: list[list[_Piece]] = []
        unused: list[Row] = []
        at = 0
        for text_run in (*_NOT_NUMBERS.finditer(text), None):
            if lines := text[at : text_run.start() if text_run else None]:
                if above or not segment:
                    segment, others = _opened(
                        file, headers, above, Numbers(lines, line, separator), segment
                    )
                    unused += others
                    above = []
                if segment.added:
                    lines = re.sub(r"\t*\n", f"\t{segment.added}\n", lines)
                count = lines.count("\n")
                if not runs or runs[-1][0].segment.columns is not segment.columns:
                    runs.append([])
                runs[-1].append(
                    _Piece(Numbers(lines, line, separator), count, segment, segment.count)
                )
                segment.count, line = segment.count + count, line + count
            if text_run:
                texts = text_run[0].split("\n")[:-1]
                cells = ([cell.strip() for cell in each.split(separator)] for each in texts)
                above += [Row(line + n, each) for n, each in enumerate(cells) if any(each)]
                at, line = text_run.end(), line + len(texts)
        _account_for(file, unused)
        for pieces in runs:
            if (columns := pieces[0].segment.columns) not in begun:
                begun.add(columns)
                columns.restart()
            yield _read(pieces), done
        check_bad_rows(file)
    if not segment:
        raise BadFile("The file has a header but no readings below it.")
    _account_for(file, _without_readings(file, above, segment))


def _opened(
    file: ChannelFile, headers: Headers, above: list[Row], numbers: Numbers, last: Segment | None
) -> tuple[Segment, list[Row]]:
    opened, unused = headers.open(above, numbers)
    if not (segment := opened or last):
        cause = "these numbers have no names and units above them."
        raise BadFile([Problem(cause, numbers.line, answers=(NAME_THE_HEADER,))])
    return segment, _without_readings(file, unused, last) if last else unused


def _without_readings(file: ChannelFile, rows: list[Row], segment: Segment) -> list[Row]:
    """A row of readings that starts with a word is a bad row, and no note."""
    notes, width = [], segment.columns.least - bool(segment.added)
    for row in rows:
        if len(row.cells) == width and _has_readings(row, segment.columns):
            file.bad_rows.append(Problem("it does not start with a number.", row.number))
            segment.count += 1
        else:
            notes.append(row)
    return notes


def _has_readings(row: Row, columns: ChannelColumns) -> bool:
    first, *others = row.cells
    if columns.supplied and not first:
        return bool(row.cell(1))
    return not first.endswith(":") and bool(others) and all(map(numbers_in, others))


def _account_for(file: ChannelFile, rows: list[Row]) -> None:
    by_start = defaultdict(list)
    for row in rows:
        by_start[row.cell(0)].append(row)
    # Where there are too many kinds to list, they are listed as one.
    for alike in by_start.values() if len(by_start) <= 20 else [rows]:
        example = f"text, such as {quoted(alike[0])}" if alike[1:] else quoted(alike[0])
        file.account.left_out(rows_named(row.number for row in alike), example)
    for row in rows[:100]:
        file.check_units_against(row)


def _read(pieces: list[_Piece]) -> Block:
    columns = pieces[0].segment.columns
    timed = columns.supplied or any(piece.segment.start_s for piece in pieces)
    times = np.concatenate([piece.times for piece in pieces]) if timed else None
    text = "".join(piece.numbers.text for piece in pieces)
    block = columns.quickly(text, times)
    if block is not None:
        return block
    return columns.slowly(row for piece in pieces for row in _rows(piece, timed))


def _rows(piece: _Piece, timed: bool) -> list[Row]:
    numbers, columns = piece.numbers, piece.segment.columns
    rows = rows_in(numbers.text, numbers.line, numbers.separator)
    times = piece.times.tolist() if timed else []
    for row in rows if timed else ():
        own = 0 if columns.supplied else numbers_in(row.cell(0)).get(columns.mark)
        if own is not None:
            row.cells[0] = ExactNumber(repr(own + times[row.number - numbers.line]))
    return rows
