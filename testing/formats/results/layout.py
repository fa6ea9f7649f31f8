"""Finding the table in a sheet kept by hand: titles above it, a tall header, notes below."""

from dataclasses import dataclass, field

from fatiguedb.core.sheets.spellings import unit_alone
from fatiguedb.core.sheets.table import Row, Table, numbers_in
from testing.formats.choices import Choices
from testing.formats.columns import Column
from testing.formats.meanings import ALL, FLAGS, LIVES, LOADS, OTHER
from testing.formats.outcomes import outcome_word
from testing.formats.results.header_rows import find_header
from testing.formats.results.headings import columns_under

_TOTALS = {"total", "sum", "mean", "average", "summe", "mittelwert", "promedio", "moyenne", "media"}
_TOTALS |= {"median", "geometric mean", "log mean", "max", "maximum", "min", "minimum", "count"}
_TOTALS |= {"sd", "std", "stdev", "std dev", "st dev", "standard deviation", "standardabweichung"}


@dataclass
class SheetLayout:
    """Where a sheet's table is. Each of the sheet's rows is in one of these lists.

    `remarks` are rows among or below the tests that are not tests. `beyond` starts at a row that
    heads another table or changes a unit. `unchosen` are outside the rows that the user named.
    """

    titles: list[Row]
    header: list[Row]
    columns: list[Column]
    body: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)
    repeats: list[Row] = field(default_factory=list)
    beyond: list[Row] = field(default_factory=list)
    unchosen: list[Row] = field(default_factory=list)

    @property
    def header_row(self) -> int | None:
        return self.header[0].number if self.header else None

    def has(self, *meanings: str) -> bool:
        return any(column.meaning in meanings for column in self.columns)

    def cells(self, column: Column) -> list[str]:
        return [row.cell(column.index) for row in self.body]


def find_layout(table: Table, choices: Choices) -> SheetLayout:
    rows = table.rows
    top, end = find_header(table, choices)
    if top == end and rows[end:]:
        choices = choices.by_cells_of(rows[end].cells)
    # In a text file, more cells than headers is a fault, unless the user names those columns.
    widest = max((len(row.cells) for row in rows[end:]), default=0)
    width = widest if table.name or top == end else min(widest, choices.last_position)
    layout = SheetLayout(
        titles=rows[:top],
        header=rows[top:end],
        columns=columns_under(table, rows[top:end], choices, width),
    )
    _sort_rows(table, rows[end:], layout, choices)
    _fill_merged(table, layout.body)
    return layout


def _sort_rows(table: Table, rows: list[Row], layout: SheetLayout, choices: Choices) -> None:
    header, chosen = [row.filled for row in layout.header], choices.body_rows
    for row in rows:
        if chosen and row.number not in chosen:
            layout.unchosen.append(row)
        elif layout.beyond:
            layout.beyond.append(row)
        elif any(map(numbers_in, row.cells)):
            (layout.remarks if _is_total(row, layout.columns) else layout.body).append(row)
        elif row.filled in header:
            layout.repeats.append(row)
        elif _heads_another_table(table, row, layout):
            layout.beyond.append(row)
        else:
            (layout.remarks if _is_remark(row, layout.columns) else layout.body).append(row)


def _heads_another_table(table: Table, row: Row, layout: SheetLayout) -> bool:
    """Whether a row of words gives the rows below it other columns or other units."""
    measured = [c for c in layout.columns if c.meaning in (*LOADS, *LIVES)]
    if not layout.body:
        return False
    units = [(c, unit_alone(row.cell(c.index))) for c in measured]
    if any(unit and unit != c.unit and unit.dimension == ALL[c.meaning].kind for c, unit in units):
        return True
    if len(row.filled) < 2:
        return False
    named = [c for c in columns_under(table, [row], Choices()) if c.meaning in (*LOADS, *LIVES)]
    ours = {(c.index, c.meaning, c.unit, c.scale) for c in measured}
    return len(named) > 1 and any((c.index, c.meaning, c.unit, c.scale) not in ours for c in named)


def _fill_merged(table: Table, body: list[Row]) -> None:
    """A cell merged over several tests holds for each of them."""
    by_number = {row.number: row for row in body} if table.merged else {}
    for top, bottom, left, _ in table.merged:
        if top not in by_number or not by_number[top].cell(left):
            continue
        for number in range(top + 1, min(bottom, body[-1].number) + 1):
            if number in by_number:
                by_number[number].put(left, by_number[top].cell(left))


def _is_total(row: Row, columns: list[Column]) -> bool:
    index, first = next((at, cell) for at, cell in enumerate(row.cells) if cell)
    if first.casefold().replace(".", "").rstrip(":") not in _TOTALS:
        return False
    # Max may be the operator, and SD the series.
    meaning = columns[index].meaning if index < len(columns) else OTHER
    is_ended = any(outcome_word(row.cell(c.index)) for c in columns if c.meaning in FLAGS)
    return meaning not in ("operator", "series", "material", "orientation") and not is_ended


def _is_remark(row: Row, columns: list[Column]) -> bool:
    """Whether a row with no number is prose, and not a test that lacks them."""
    filled = row.filled
    (index, first), alone = filled[0], len(filled) == 1
    if _is_total(row, columns) or first.startswith(("#", "*")):
        return True
    if len(filled) > 3 or any(outcome_word(cell) or cell[0] in "><" for _, cell in filled):
        return False
    is_label = index < len(columns) and columns[index].meaning == "specimen"
    return (
        (" " in first or first.endswith(":")) if is_label or not alone else not first[0].isdigit()
    )
