"""Finding the table in a sheet kept by hand: titles above it, a tall header, notes below."""

from dataclasses import dataclass, field

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import MISSING, Row, Table, numbers_in
from testing.formats.choices import Choices
from testing.formats.columns import Column
from testing.formats.headings import columns_under
from testing.formats.meanings import ALL, FLAGS, LIVES, LOADS, OTHER
from testing.formats.outcomes import outcome_word
from testing.formats.vocabulary import is_qualifier

HEADER_WITHIN = 60
TALLEST = 4
_TOTALS = {"total", "sum", "mean", "average", "summe", "mittelwert", "promedio", "moyenne", "media"}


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
    top, end = _header_named(table, choices) or _header_found(table, choices.by_name())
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


def _header_named(table: Table, choices: Choices) -> tuple[int, int] | None:
    if (numbers := choices.header_rows) is None:
        return None
    places = [at for at, row in enumerate(table.rows) if row.number in numbers]
    if numbers and not places and not table.name:
        raise BadFile(f"Row {numbers[0]} is empty, so it can't be the header.")
    return (places[0], places[-1] + 1) if places else (0, 0)


def _header_found(table: Table, choices: Choices) -> tuple[int, int]:
    """The header is the run of rows, none with a number in it, that names the most columns."""
    rows, best = table.rows, (0.0, 0, 0, list[Column]())
    for top in range(min(len(rows), HEADER_WITHIN)):
        # In a row of units, s and N are no stress and life.
        if top and _only_units(rows[top]) and any(len(cell) > 1 for cell in rows[top].cells):
            continue
        numbers = _count_numbers(rows[top])
        if numbers and 2 * numbers >= len(_filled(rows[top])):
            continue
        for end in range(top + 1, min(top + TALLEST, len(rows)) + 1):
            if end > top + 1 and _count_numbers(rows[end - 1]):
                break
            columns = columns_under(table, rows[top:end], choices)
            if numbers > 1 and not any(c.meaning in (*LOADS, *LIVES) for c in columns):
                break
            # A further row may only name units or spell names out; it must not be a first test.
            bonus = 0.01 if end > top + 1 and _only_units(rows[end - 1]) else 0
            score = _score(columns) + bonus - 0.001 * (end - top)
            if score > best[0]:
                best = (score, top, end, columns)
    score, top, end, columns = best
    if score < 1:
        return _header_by_shape(rows)
    while top and end - top < TALLEST and _belongs_above(rows[top - 1], rows[top], columns):
        top -= 1
    while end - top < TALLEST and rows[end:] and _belongs_below(rows[end], rows[end - 1], columns):
        end += 1
    return top, end


def _header_by_shape(rows: list[Row]) -> tuple[int, int]:
    """With no name known, the header is the row of words above the first numbers, if any is."""
    first = next((at for at, row in enumerate(rows[:HEADER_WITHIN]) if _count_numbers(row) > 1), 1)
    top = first - (2 if first > 1 and _only_units(rows[first - 1]) else 1)
    has_header = first and rows and (len(_filled(rows[top])) > 1 or first == len(rows))
    return (top, first) if has_header else (first, first)


def _belongs_above(row: Row, header: Row, columns: list[Column]) -> bool:
    """Whether a row that adds no name still says what one means, by a unit or a qualifier."""
    if row.number + 1 != header.number or _count_numbers(row):
        return False
    filled = _filled(row)
    over = [cell for at, cell in filled if at < len(columns) and columns[at].meaning != OTHER]
    if _only_units(row):
        return any(unit_spelt(cell.strip("[]() ")) for cell in over)
    is_title = [at for at, _ in filled] == [0] and " " in row.cell(0)
    if not is_title and any(is_qualifier(cell) and cell.count(" ") < 3 for cell in over):
        return True
    # Among names with capitals, one without carries on from the cell above it.
    has_capitals = any(cell[:1].isupper() for cell in header.cells)
    carried_on = (header.cell(at)[:1].islower() for at, cell in filled if cell in over)
    return has_capitals and not is_title and any(carried_on)


def _belongs_below(row: Row, header: Row, columns: list[Column]) -> bool:
    """Whether a row of words goes on with a name, as "to crack initiation" does under "Cycles"."""
    filled = _filled(row)
    if row.number - 1 != header.number or any(any(map(str.isdigit, c)) for _, c in filled):
        return False
    if any(outcome_word(row.cell(c.index)) for c in columns if c.meaning in FLAGS):
        return False
    measured = [column.index for column in columns if column.meaning in (*LOADS, *LIVES)]
    under = [cell for at, cell in filled if at in measured and cell.casefold() not in MISSING]
    is_subtitle = len(filled) == 1 and filled[0][0] == 0 and not row.cell(0)[0].islower()
    has_unit = any(cell[0] in "([" and unit_spelt(cell.strip("[]() ")) for _, cell in filled)
    return has_unit or (bool(under) and not is_subtitle)


def _score(columns: list[Column]) -> float:
    """How well a header reads: a point a meaning, and more for essentials, units and scales."""
    recognised = [column for column in columns if column.meaning != OTHER]
    extra = 0.0
    for column in recognised:
        essential = 1 if ALL[column.meaning].essential else 0
        extra += essential + (0.3 if column.unit else 0) + (0.3 if column.scale != 1 else 0)
    return len({column.meaning for column in recognised}) + extra


def _sort_rows(table: Table, rows: list[Row], layout: SheetLayout, choices: Choices) -> None:
    header, chosen = [_filled(row) for row in layout.header], choices.body_rows
    for row in rows:
        if chosen and row.number not in chosen:
            layout.unchosen.append(row)
        elif layout.beyond:
            layout.beyond.append(row)
        elif any(map(numbers_in, row.cells)):
            (layout.remarks if _is_total(row) else layout.body).append(row)
        elif _filled(row) in header:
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
    units = [(c, unit_spelt(row.cell(c.index).strip("[]() "))) for c in measured]
    if any(unit and unit != c.unit and unit.dimension == ALL[c.meaning].kind for c, unit in units):
        return True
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


def _filled(row: Row) -> list[tuple[int, str]]:
    return [(index, cell) for index, cell in enumerate(row.cells) if cell]


def _count_numbers(row: Row) -> int:
    powers = ("10^", "10³", "10⁶")
    return sum(
        bool(cell and numbers_in(cell) and not cell.startswith(powers)) for cell in row.cells
    )


def _only_units(row: Row) -> bool:
    cells = [cell.strip("[]() ") for cell in row.cells]
    return all(
        cell in ("", "-", "–", "/") or unit_spelt(cell) or cell.lower() == "unit" for cell in cells
    )


def _is_total(row: Row) -> bool:
    return next(filter(None, row.cells)).casefold().rstrip(":") in _TOTALS


def _is_remark(row: Row, columns: list[Column]) -> bool:
    """Whether a row with no number is prose, and not a test that lacks them."""
    filled = _filled(row)
    (index, first), alone = filled[0], len(filled) == 1
    if _is_total(row) or first.startswith(("#", "*")):
        return True
    if len(filled) > 3 or any(outcome_word(cell) or cell[0] in "><" for _, cell in filled):
        return False
    is_label = index < len(columns) and columns[index].meaning == "specimen"
    return (
        (" " in first or first.endswith(":")) if is_label or not alone else not first[0].isdigit()
    )
