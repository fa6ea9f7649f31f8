"""The gaps that a history may not have: an empty row, or a jump in its time."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.labels import split_label
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.table import MISSING, Row, Table, numbers_in
from fatiguedb.core.verdicts import Caution
from testing.formats.readings.cells import is_value
from testing.formats.readings.meanings import IGNORE
from testing.formats.readings.rows import is_data
from testing.formats.readings.table import parts_of

# A step of time this many times the usual one is a gap.
GAP = 1.75
_ONLY_NAN = re.compile(r"^[\t ,]*nan(?:[\t ,]|nan)*$", re.IGNORECASE | re.MULTILINE)
_WHOLE = "A history may have no gaps."


@dataclass(frozen=True)
class HistoryRows:
    """Where a file's values stand. A plain table has the number of its `first` row, and `rows`.

    Text has an `encoding`. `answers` may close a gap.
    """

    path: Path
    encoding: str = ""
    first: int = 0
    rows: Callable[[], Iterator[Row]] | None = None
    answers: tuple[Answer, ...] = ()

    def problem(self, index: int, cause: str, column: str, *more: Answer) -> BadFile:
        row = next(islice(self.rows(), index, None), None) if self.rows else None
        answers = (*self.answers, *more)
        if row:
            return BadFile([Problem(f"{cause} {_WHOLE}", row.number, column, answers=answers)])
        return BadFile(
            [Problem(f"at sample {index + 1:,}, {cause} {_WHOLE}", None, column, answers=answers)]
        )


def check_start(table: Table, rows: list[Row]) -> tuple[Caution, ...]:
    """Values before an early gap must not pass for a preamble, nor the gap for a header."""
    above = table.rows[: len(table.rows) - len(rows)]
    while above and (_is_empty(above[-1]) or all(map(is_data, above[-2:]))):
        if _is_empty(gap := above.pop()) and not (above and _is_empty(above[-1])):
            raise _gap(gap.number)
    if not above or len(rows) < 2 or len(rows[0].cells) > 1:
        return ()
    # In a lone column, a bad first value looks just like a header.
    header, step = above[-1], rows[1].number - rows[0].number
    if rows[0].number - header.number > step:
        raise _gap(header.number + 1)
    if len(above) == 1 or header.number - above[-2].number > step:
        return ()
    if numbers_in(above[-2].cell(0)) or re.fullmatch(r"#[A-Z/0]+[!?]", header.cell(0)):
        raise _gap(header.number)
    message = f"Row {header.number}, “{header.cell(0)[:40]}”, is taken as the header, not a value."
    return (Caution("header-assumed", message),)


def _gap(row: int, *answers: Answer) -> BadFile:
    return BadFile([Problem(f"there is no number. {_WHOLE}", row, answers=answers)])


def _is_empty(row: Row) -> bool:
    return all(cell.casefold() in MISSING | {"inf", "-inf"} for cell in row.cells)


def check_rows(source: HistoryRows, length: int, timed: bool) -> None:
    """The readers of channels pass over an empty row, which here is a gap."""
    if not source.rows:
        if source.encoding:
            for text, line, _ in parts_of(source.path, source.encoding):
                if match := _ONLY_NAN.search(text):
                    at = line + text.count("\n", 0, match.start())
                    raise _gap(at)
        return
    if source.encoding:
        lines = (
            line + text.rstrip().count("\n") + 1
            for text, line, _ in parts_of(source.path, source.encoding, source.first)
            if text.strip()
        )
        if max(lines, default=0) - source.first == length:
            return
    numbers = []
    for row in source.rows():
        if _is_empty(row) or not any(is_value(cell) or split_label(cell) for cell in row.cells):
            raise _gap(row.number)
        numbers.append(row.number)
    steps = np.diff(numbers)
    # Some programs end every line twice. Where there is time, that shows any gap.
    doubled = steps.size > 1 and (steps == 2).all()
    if (steps > 1).any() and not (doubled or timed):
        row_number = numbers[int((steps > 1).argmax())] + 1
        raise _gap(row_number, *source.answers)


def duration_of(time: NDArray[np.float64], source: HistoryRows, header: str) -> float:
    """Of evenly spaced samples, a missing one is a gap. Peaks and valleys come at any time."""
    untimed = Answer("column", header, IGNORE, "Count the points as they come, without their time")
    if (lacking := np.flatnonzero(~(np.abs(time) < 1e15))).size:
        raise source.problem(int(lacking[0]), "there is no time.", "", untimed)
    steps = np.diff(time)
    if (steps < 0).any():
        raise source.problem(int((steps < 0).argmax()) + 1, "time runs backwards.", "", untimed)
    usual = float(np.median(steps))
    even = usual > 0 and np.mean(np.abs(steps - usual) < 0.1 * usual) > 0.7
    if even and (late := np.flatnonzero(steps > GAP * usual)).size:
        cause = f"time jumps by {steps[late[0]]:g} s, where it steps by {usual:g} s."
        raise source.problem(int(late[0]) + 1, cause, "", untimed)
    return float(time[-1] - time[0]) + usual
