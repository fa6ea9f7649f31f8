"""A table of text cells, whatever kind of file it came from."""

from dataclasses import dataclass

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.account import Entry
from fatiguedb.core.sheets.problems import BadFile, Problem

MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 20_000_000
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


class StruckCell(BrokenCell):
    """A cell that is struck through, in a row that is not. It is no value, and no blank."""

    __slots__ = ()

    @classmethod
    def of(cls, text: str) -> "StruckCell":
        return cls(f"{text[:200]} (struck through)")

    @property
    def fault(self) -> str:
        return "the cell is struck through, but its row is not"


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[tuple[int, str]]:
        return [(index, cell) for index, cell in enumerate(self.cells) if cell]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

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


def check_size(
    rows: int, columns: int, cells: int = 0, row: int | None = None, sheet: str = ""
) -> None:
    """Refuse a table that has grown past a limit at `row`. `cells` counts other sheets too."""
    if rows > MOST_ROWS:
        raise BadFile(f"The table has more than {MOST_ROWS:,} rows, the limit.")
    if columns > MOST_COLUMNS:
        cause = f"the table reaches column {columns:,}, and the limit is {MOST_COLUMNS:,}."
    elif (cells or rows * columns) > MOST_CELLS:
        cause = f"the rows times the columns come to more than {MOST_CELLS:,} cells, the limit."
    else:
        return
    cause += " Delete any stray cells far from the table."
    raise BadFile(
        [Problem(cause if row or sheet else cause[0].upper() + cause[1:], row, sheet=sheet)]
    )


def exact(value: float) -> ExactNumber:
    return ExactNumber(repr(value).removesuffix(".0"))


def numbers_in(cell: str) -> dict[str, float]:
    """What the cell means under each decimal mark that it can be read with."""
    by_mark = readings_of(cell)
    return (
        dict.fromkeys(".,", by_mark["."]) if isinstance(cell, ExactNumber) and by_mark else by_mark
    )
