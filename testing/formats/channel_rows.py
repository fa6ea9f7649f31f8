"""Rows of numbers under a header: quickly while they are regular, and one by one where not."""

import io
import re
from collections.abc import Iterable
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.marks import is_ambiguous, proven_marks
from fatiguedb.core.sheets.problems import FileQuestion, Problem
from fatiguedb.core.sheets.table import MISSING, Row, numbers_in
from fatiguedb.core.verdicts import Caution
from testing.formats.channels import Block, Channel, ChannelFile, converted
from testing.formats.choices import DECIMAL_MARKS

_CLOCK = re.compile(r"(\d{1,4}):(\d\d):(\d\d(?:[.,]\d+)?)")
DAY = 86_400
_DEAD = {"inf": np.inf, "-inf": -np.inf, "+inf": np.inf}


def seconds_in(cell: str) -> float | None:
    """Of a clock's reading or an ISO date and time."""
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    try:
        moment = datetime.fromisoformat(cell) if ":" in cell else None
    except ValueError:
        return None
    return (moment.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds() if moment else None


def is_data(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell.casefold() not in MISSING]
    numeric = sum(bool(numbers_in(cell)) or seconds_in(cell) is not None for cell in filled)
    return numeric > 0 and (2 * numeric > len(filled) or bool(numbers_in(row.cell(0))))


class ChannelColumns:
    """How the rows under one header are read, as learnt from a `sample` of them."""

    def __init__(
        self,
        file: ChannelFile,
        headers: list[str],
        sample: list[Row],
        separator: str,
        mark: str | None = None,
    ) -> None:
        self.file, self.separator, self.width = file, separator, len(headers)
        self.places: list[int] = []
        self.channels: list[Channel] = []
        # By place: the clocks' origins and last readings, and the counts that group thousands.
        self.clocks: dict[int, tuple[float, float]] = {}
        self.grouped: set[int] = set()
        self.least = min((len(row.cells) for row in sample[:-1] or sample), default=self.width)
        numbers = {at: [numbers_in(row.cell(at)) for row in sample] for at in range(self.width)}
        proven = proven_marks(cell for cells in numbers.values() for cell in cells)
        commas = separator != "," and any(
            "," in cell for row in sample for cell in row.cells if numbers_in(cell)
        )
        # Machines group no thousands, so where nothing proves the mark, the one that shows is it.
        shown = "," if commas and not proven else "."
        self.mark = file.choices.decimal or mark or (min(proven) if len(proven) == 1 else shown)
        for at, header in enumerate(headers):
            cells = [c for row in sample if (c := row.cell(at)).casefold() not in MISSING]
            if cells and (first := seconds_in(cells[0])) is not None:
                self.clocks[at], header = (first, 0.0), f"{header} (s)"
            elif 2 * sum(map(bool, numbers[at])) < len(cells) or not (header or cells):
                left_out = Caution(
                    "text-column", f"The column “{header}” is text, and is left out."
                )
                if cells and left_out not in file.warnings:
                    file.warnings.append(left_out)
                continue
            header = header or f"column {at + 1}"
            unique = f"{header} #{at + 1}" if header in headers[:at] else header
            channel = file.channel(unique, self.channels, at)
            self.places.append(at)
            self.channels.append(channel)
            unsure = not (proven or mark or file.choices.decimal)
            if channel.quantity == "cycles" and unsure and any(map(is_ambiguous, numbers[at])):
                self._question_count(at, header, cells)

    def _question_count(self, at: int, header: str, cells: list[str]) -> None:
        """A count of 1.200 may be 1200. Between commas, a point is decimal and a comma is not."""
        if self.separator == ",":
            if any("," in cell for cell in cells):
                self.grouped.add(at)
            return
        text, assumed = "Its counts may have decimals or thousands.", "They are read as decimals."
        self.file.questions.append(FileQuestion("decimal", text, DECIMAL_MARKS, header, assumed))

    def quickly(self, text: str) -> Block | None:
        """Whole lines of plain numbers, by NumPy; None if any line is not that."""
        sep = self.separator
        if self.clocks or self.grouped or not self.places or not text.strip():
            return None
        if self.mark == ",":
            if "." in text or sep == ",":
                return None
            text = text.replace(",", ".")
        if '"' in text:
            return None
        lines = text.count("\n")
        if sep != " " and text.count(sep) != lines * (self.least - 1):
            return None
        for attempt in range(2):
            try:
                table = np.loadtxt(
                    io.StringIO(text),
                    delimiter=sep.strip(" ") or None,
                    usecols=self.places,
                    ndmin=2,
                    comments=None,
                )
            except ValueError:
                if attempt or sep == " ":
                    return None
                gap, filled = sep * 2, f"{sep}nan{sep}"
                text = f"\n{text}".replace(gap, filled).replace(gap, filled)
                text = text.replace(f"{sep}\n", f"{sep}nan\n").replace(f"\n{sep}", f"\nnan{sep}")
            else:
                return converted(self.channels, table[~np.isnan(table).all(axis=1)])
        return None

    def slowly(self, rows: Iterable[Row], sheet: str = "") -> Block:
        """The rows, read one by one. Bad rows are left out, and added to the file's."""
        table = []
        for row in rows:
            if len(row.cells) < self.least or any(row.cells[self.width :]):
                cause = f"it has {len(row.cells)} cells, where the others have {self.least}."
                if len(row.cells) < self.least:
                    cause += " The file may be cut off."
                self.file.bad_rows.append(Problem(cause, row.number))
                continue
            values = [self._number(row.cell(at), at) for at in self.places]
            if None not in values:
                table.append(values)
                continue
            for at, channel, value in zip(self.places, self.channels, values, strict=True):
                if value is None:
                    cause = f"“{row.cell(at)[:40]}” is not a number."
                    self.file.bad_rows.append(Problem(cause, row.number, channel.header, sheet))
        shaped: NDArray[np.float64] = np.array(table, dtype=np.float64).reshape(
            len(table), len(self.places)
        )
        return converted(self.channels, shaped)

    def _elapsed(self, at: int, seconds: float) -> float:
        origin, last = self.clocks[at]
        if seconds - origin < last - DAY / 2:  # A time of day has passed midnight.
            origin -= DAY
        self.clocks[at] = origin, seconds - origin
        return seconds - origin

    def _number(self, cell: str, at: int) -> float | None:
        if (word := cell.casefold()) in MISSING or word in _DEAD:
            return _DEAD.get(word, np.nan)
        if at in self.clocks:
            seconds = seconds_in(cell)
            return None if seconds is None else self._elapsed(at, seconds)
        by_mark = numbers_in(cell)
        return by_mark.get(
            "." if at in self.grouped else self.mark, next(iter(by_mark.values()), None)
        )
