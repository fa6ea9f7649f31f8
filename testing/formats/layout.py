"""Finding the table in a sheet kept by hand: titles above it, a tall header, notes below."""

from dataclasses import dataclass, replace

from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import Row, Table, numbers_in
from testing.formats.choices import Choices
from testing.formats.columns import Column, name_column, recognise
from testing.formats.meanings import ALL, OTHER
from testing.formats.outcomes import outcome_word

HEADER_WITHIN = 60
TALLEST = 4
_TOTALS = {"total", "sum", "mean", "average", "summe", "mittelwert", "promedio", "moyenne", "media"}


@dataclass(frozen=True)
class SheetLayout:
    """Where a sheet's table is. `remarks` are rows among or below the tests that are not tests."""

    titles: list[Row]
    header_row: int
    columns: list[Column]
    body: list[Row]
    remarks: list[Row]

    def has(self, *meanings: str) -> bool:
        return any(column.meaning in meanings for column in self.columns)


def find_layout(table: Table, choices: Choices) -> SheetLayout:
    """The header is the run of rows, none with a number in it, that names the most columns."""
    rows, best = table.rows, (-1.0, 0, 1, list[Column]())
    for top in range(min(len(rows), HEADER_WITHIN)):
        # In a row of units, s and N are no stress and life.
        if top and _only_units(rows[top]) and any(len(cell) > 1 for cell in rows[top].cells):
            continue
        for end in range(top + 1, min(top + TALLEST, len(rows)) + 1):
            if end > top + 1 and _is_data(rows[end - 1]):
                break
            columns = _columns(table, rows[top:end], choices)
            score = _score(columns)
            # A further row may only name units or spell names out; it must not be a first test.
            bonus = 0.01 if end > top + 1 and _only_units(rows[end - 1]) else 0
            score += bonus - 0.001 * (end - top)
            if score > best[0]:
                best = (score, top, end, columns)
    _, top, end, columns = best
    body: list[Row] = []
    remarks: list[Row] = []
    repeated = [row.cells for row in rows[top:end]]
    for row in rows[end:]:
        if row.cells not in repeated:
            (remarks if _is_remark(row, columns) else body).append(row)
    _fill_merged(table, body)
    return SheetLayout(
        titles=rows[:top], header_row=rows[top].number, columns=columns, body=body, remarks=remarks
    )


def _score(columns: list[Column]) -> float:
    """How well a header reads: a point a meaning, and more for essentials, units and scales."""
    recognised = [column for column in columns if column.meaning != OTHER]
    extra = 0.0
    for column in recognised:
        essential = 1 if ALL[column.meaning].essential else 0
        extra += essential + (0.3 if column.unit else 0) + (0.3 if column.scale != 1 else 0)
    return len({column.meaning for column in recognised}) + extra


def _fill_merged(table: Table, body: list[Row]) -> None:
    """A cell merged over several tests holds for each of them."""
    by_number = {row.number: row for row in body} if table.merged else {}
    for top, bottom, left, _ in table.merged:
        if top not in by_number:
            continue
        for number in range(top + 1, min(bottom, body[-1].number) + 1):
            if number in by_number and left < len(by_number[number].cells):
                by_number[number].cells[left] = by_number[top].cell(left)


def _is_data(row: Row) -> bool:
    return any(
        numbers_in(cell) and not cell.startswith(("10^", "10³", "10⁶")) for cell in row.cells
    )


def _only_units(row: Row) -> bool:
    cells = [cell.strip("[]() ") for cell in row.cells]
    return all(
        cell in ("", "-", "–", "/") or unit_spelt(cell) or cell.lower() == "unit" for cell in cells
    )


def _columns(table: Table, rows: list[Row], choices: Choices) -> list[Column]:
    width = max(len(row.cells) for row in rows)
    columns = []
    for index in range(min(width, 500)):
        cells = [
            _spanned(table, row, index, below)
            for row, below in zip(rows, [*rows[1:], None], strict=True)
        ]
        parts = [" ".join(cell.split()) for cell in dict.fromkeys(cells) if cell not in ("", "-")]
        parts = [f"[{p}]" if at and unit_spelt(p) else p for at, p in enumerate(parts)]
        # A heading over a group, such as "Results", is dropped if the name reads well without it.
        names = [
            " ".join(parts[start:])
            for start in range(len(parts))
            if not start or parts[start][0] != "["
        ] or [""]
        recognised = (n for n in names if choices.meaning_of(n) or recognise(n).meaning != OTHER)
        name = next(recognised, names[0]) or f"column {index + 1}"
        columns.append(replace(name_column(name, choices), index=index))
    return columns


def _spanned(table: Table, row: Row, index: int, below: Row | None) -> str:
    """A merged cell's text is in its first column; in a CSV, all that shows is the gap after it."""
    for top, bottom, left, right in table.merged:
        if top <= row.number <= bottom and left <= index <= right:
            return row.cell(left)
    if (
        table.merged
        or not below
        or not below.cell(index)
        or unit_spelt(below.cell(index).strip("[]()"))
    ):
        return row.cell(index)
    return next(filter(None, reversed(row.cells[: index + 1])), "")


def _is_remark(row: Row, columns: list[Column]) -> bool:
    """Prose where a test would have a number and an outcome, or a row of totals."""
    filled = [(index, cell) for index, cell in enumerate(row.cells) if cell]
    (index, first), alone = filled[0], len(filled) == 1
    if first.casefold().rstrip(":") in _TOTALS or (
        first.startswith(("#", "*")) and not any(map(numbers_in, row.cells))
    ):
        return True
    if len(filled) > 3 or any(numbers_in(c) or outcome_word(c) or c[:1] in "><" for _, c in filled):
        return False
    is_label = index < len(columns) and columns[index].meaning == "specimen"
    return (
        (" " in first or first.endswith(":")) if is_label or not alone else not first[0].isdigit()
    )
