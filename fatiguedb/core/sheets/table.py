"""A table of text cells, whatever kind of file it came from."""

from dataclasses import dataclass
from datetime import date, time

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.account import Entry
from fatiguedb.core.sheets.text import tidy

MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MISSING = {"", "-", "--", "–", "—", ".", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}


class ExactNumber(str):
    """A number that its file stored as one, so that its point is surely decimal."""

    __slots__ = ()


class Percentage(str):
    """A number that its workbook shows in per cent. Its text is as shown: 0.04 is "4%"."""

    __slots__ = ()

    @property
    def shown(self) -> ExactNumber:
        return ExactNumber(self.removesuffix("%"))


class BrokenCell(str):
    """A workbook's error, such as #REF!, or a formula that was saved without its value."""

    __slots__ = ()

    @property
    def fault(self) -> str:
        if self.startswith("="):
            return f"the formula “{self[:60]}” has no value. Open the workbook and save it again"
        return f"the cell holds the error {self}"


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def put(self, index: int, cell: str) -> None:
        self.cells.extend([""] * (index + 1 - len(self.cells)))
        self.cells[index] = cell


@dataclass(frozen=True)
class Table:
    """The rows that hold anything. `name` is a workbook sheet's; `separator` a text file's."""

    rows: list[Row]
    separator: str = ""
    name: str = ""
    # Merged cells, as (first row, last row, first column, last column); rows count from 1.
    merged: tuple[tuple[int, int, int, int], ...] = ()
    # What the file holds that is not among the rows, such as hidden rows.
    left_out: tuple[Entry, ...] = ()
    # A text file's, by the name of its codec.
    encoding: str = ""


def as_cell(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return ExactNumber(repr(value).removesuffix(".0"))
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else tidy(str(value))


def numbers_in(cell: str) -> dict[str, float]:
    """What the cell means under each decimal mark that it can be read with."""
    by_mark = readings_of(cell)
    return (
        dict.fromkeys(".,", by_mark["."]) if isinstance(cell, ExactNumber) and by_mark else by_mark
    )
