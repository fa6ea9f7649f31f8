"""From the cells that a workbook stores to the table that it shows."""

from bisect import bisect_left
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from fatiguedb.core.sheets.account import Entry, Fate, rows_named
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.table import (
    MOST_COLUMNS,
    MOST_ROWS,
    BrokenCell,
    ExactNumber,
    Row,
    StruckCell,
    Table,
    check_size,
)
from fatiguedb.core.sheets.workbooks.number_formats import Concealed

MOST_NAMED = 20
_struck = lru_cache(maxsize=1000)(StruckCell.of)


def error_cell(text: str) -> str:
    """#N/A is how a sheet says that a value is missing."""
    return "" if text == "#N/A" else BrokenCell(text)


def column_letters(index: int) -> str:
    earlier, last = divmod(index, 26)
    return (column_letters(earlier - 1) if earlier else "") + chr(ord("A") + last)


@dataclass
class Book:
    """A workbook's sheets, as its reader adds them. With `read_hidden`, nothing is left out."""

    read_hidden: bool
    sheets: list["Sheet"] = field(default_factory=list)
    hidden_sheets: list[str] = field(default_factory=list)
    rows: int = 0
    cells: int = 0

    def add_sheet(self, name: str, hidden: bool) -> "Sheet | None":
        """None for a sheet that is not to be read."""
        if hidden and not self.read_hidden:
            self.hidden_sheets.append(name)
            return None
        self.sheets.append(Sheet(self, name))
        return self.sheets[-1]


class Sheet:
    """Rows count from 1, and columns from 0."""

    def __init__(self, book: Book, name: str) -> None:
        self.book, self.name = book, name
        self._width = 0
        self._rows: dict[int, list[str]] = {}
        self._merged: list[tuple[int, int, int, int]] = []
        self._hidden_columns: set[int] = set()
        self._hidden_rows: list[int] = []
        self._struck_rows: list[int] = []
        self._cells_left_out: list[Entry] = []
        self._more_cells_left_out = 0

    def hide_columns(self, first: int, last: int) -> None:
        if not self.book.read_hidden:
            self._hidden_columns.update(range(max(first, 0), min(last + 1, MOST_COLUMNS)))

    def merge(self, top: int, bottom: int, left: int, right: int) -> None:
        if len(self._merged) >= MOST_ROWS:
            cause = f"there are more than {MOST_ROWS:,} merged cells, the limit."
            raise BadFile([Problem(cause, sheet=self.name)])
        self._merged.append((top, bottom, left, right))

    def add_comment(self, row: int, column: int, text: str) -> None:
        self._leave_out(row, column, f"its comment, “{' '.join(text.split())[:200]}”")

    def add_row(
        self,
        number: int,
        filled: dict[int, str],
        struck: Collection[int] = (),
        hidden: bool = False,
        times: int = 1,
    ) -> None:
        """`filled` has the cells that hold anything, and `struck` the columns of some of them."""
        if not filled:
            return
        width = max(self._width, max(filled) + 1)
        self.book.rows += times
        self.book.cells += (len(self._rows) + times) * width - len(self._rows) * self._width
        check_size(self.book.rows, width, self.book.cells, row=number, sheet=self.name)
        self._width = width
        cells = [""] * width
        for column, cell in filled.items():
            cells[column] = cell
        numbers = range(number, number + times)
        if self.book.read_hidden:
            pass
        elif hidden:
            self._hidden_rows += numbers
        elif struck and self._is_struck(filled, struck):
            self._struck_rows += numbers
        else:
            self._mark_cells(number, cells, struck)
        self._rows[number] = cells
        for later in numbers[1:]:
            self._rows[later] = cells.copy()

    def _is_struck(self, filled: dict[int, str], struck: Collection[int]) -> bool:
        """Most of a row is struck through, or its several numbers are. A remark may stay plain."""
        shown = filled.keys() - self._hidden_columns
        figures = {column for column in shown if isinstance(filled[column], ExactNumber)}
        most = len(shown.intersection(struck)) > len(shown) / 2
        return most or (len(figures) > 1 and figures.issubset(struck))

    def _mark_cells(self, number: int, cells: list[str], struck: Collection[int]) -> None:
        for column in struck:
            if column not in self._hidden_columns:
                self._leave_out(number, column, f"“{cells[column][:60]}” is struck through")
                cells[column] = _struck(cells[column])
        if Concealed in map(type, cells):
            for column, cell in enumerate(cells):
                if isinstance(cell, Concealed):
                    self._leave_out(number, column, "hidden by its number format")
                    cells[column] = ""

    def _leave_out(self, row: int, column: int, why: str) -> None:
        if len(self._cells_left_out) < MOST_NAMED:
            self._cells_left_out.append(self._entry(f"cell {column_letters(column)}{row}", why))
        else:
            self._more_cells_left_out += 1

    def _entry(self, part: str, why: str) -> Entry:
        return Entry(Fate.LEFT_OUT, part, why, self.name)

    def table(self) -> Table:
        """Its rows are of one width. A hidden column is empty, so the later ones keep place."""
        for cells in self._rows.values():
            cells += [""] * (self._width - len(cells))
        shown = sorted(self._rows.keys() - {*self._hidden_rows, *self._struck_rows})
        merged = tuple(self._merged_as_shown(shown))
        rows = [Row(number, self._rows[number]) for number in shown]
        left_out = [*self._rows_left_out(), *self._empty_hidden_columns(rows)]
        left_out += self._cells_left_out
        if more := self._more_cells_left_out:
            why = "comments, or cells that are struck through or hidden by their format"
            left_out.append(self._entry(f"{more:,} more", why))
        rows = [row for row in rows if any(row.cells)]
        return Table(rows, name=self.name, merged=merged, left_out=tuple(left_out))

    def _rows_left_out(self) -> Iterator[Entry]:
        if self._hidden_rows:
            yield self._entry(rows_named(self._hidden_rows), "hidden or filtered out")
        if self._struck_rows:
            yield self._entry(rows_named(self._struck_rows), "struck through")

    def _empty_hidden_columns(self, rows: list[Row]) -> list[Entry]:
        entries = []
        for column in sorted(self._hidden_columns.intersection(range(self._width))):
            if top := next((row.cells[column] for row in rows if row.cells[column]), ""):
                part = f"column {column_letters(column)} (“{top[:60]}”)"
                entries.append(self._entry(part, "hidden"))
                for row in rows:
                    row.cells[column] = ""
        return entries

    def _merged_as_shown(self, shown: list[int]) -> Iterator[tuple[int, int, int, int]]:
        """A merged cell still shows when its first row or column is hidden, so its text moves."""
        for top, bottom, left, right in self._merged:
            first, end = bisect_left(shown, top), bisect_left(shown, bottom + 1)
            columns = range(left, min(right + 1, self._width))
            start = next((each for each in columns if each not in self._hidden_columns), None)
            if first >= end or start is None:
                continue
            if top in self._rows and (shown[first], start) != (top, left):
                self._rows[shown[first]][start] = self._rows[top][left]
                self._rows[top][left] = ""
            yield shown[first], shown[end - 1], start, columns[-1]
