"""Which rows of a result sheet are its header."""

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.spellings import unit_alone, unit_spelt
from fatiguedb.core.sheets.table import MISSING, Row, Table, numbers_in
from testing.formats.choices import Choices
from testing.formats.columns import Column, is_scale, recognise
from testing.formats.meanings import ALL, FLAGS, LIVES, LOADS, OTHER
from testing.formats.outcomes import outcome_word
from testing.formats.results.headings import columns_under
from testing.formats.vocabulary import is_qualifier

HEADER_WITHIN = 60
TALLEST = 4
# The first word of a line that describes the whole sheet.
_KEYS = {"project", "projekt", "title", "material", "werkstoff", "operator", "date", "customer"}


def find_header(table: Table, choices: Choices) -> tuple[int, int]:
    """The header, as a slice of the table's rows. With no header, it is empty."""
    return _header_named(table, choices) or _header_found(table, choices.by_name())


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
        if numbers and 2 * numbers >= len(rows[top].filled):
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
    has_header = first and rows and (len(rows[top].filled) > 1 or first == len(rows))
    return (top, first) if has_header else (first, first)


def _belongs_above(row: Row, header: Row, columns: list[Column]) -> bool:
    """Whether a row that adds no name still says what one means, by a unit or a qualifier."""
    is_keyed = row.cell(0).endswith(":") or row.cell(0).casefold() in _KEYS
    if row.number + 1 != header.number or _count_numbers(row) or is_keyed:
        return False
    filled = row.filled
    over = [cell for at, cell in filled if at < len(columns) and columns[at].meaning != OTHER]
    if _scales_a_life(row, columns):
        return True
    if _only_units(row):
        return any(unit_alone(cell) for cell in over)
    is_title = [at for at, _ in filled] == [0] and " " in row.cell(0)
    if not is_title and any(is_qualifier(cell) and cell.count(" ") < 3 for cell in over):
        return True
    # Among names with capitals, one without carries on from the cell above it.
    capitals = [cell[0].isupper() for cell in header.cells if cell]
    has_capitals = 2 * sum(capitals) >= len(capitals)
    carried_on = (header.cell(at)[:1].islower() for at, cell in filled if cell in over)
    return has_capitals and not is_title and any(carried_on)


def _belongs_below(row: Row, header: Row, columns: list[Column]) -> bool:
    """Whether a row of words goes on with a name, as "to crack initiation" does under "Cycles"."""
    filled = row.filled
    if row.number - 1 != header.number or _count_numbers(row):
        return False
    if _scales_a_life(row, columns):
        return True
    if any(any(map(str.isdigit, cell)) for _, cell in filled):
        return False
    if any(outcome_word(row.cell(c.index)) for c in columns if c.meaning in FLAGS):
        return False
    measured = [column.index for column in columns if column.meaning in (*LOADS, *LIVES)]
    under = [cell for at, cell in filled if at in measured and cell.casefold() not in MISSING]
    first = filled[0][1]
    is_subtitle = len(filled) == 1 and not first[0].islower() and not is_qualifier(first)
    has_unit = any(cell[0] in "([" and unit_alone(cell) for _, cell in filled)
    named = [(at, cell) for at, cell in filled if header.cell(at)]
    spelt_out = bool(named) and all(_spells_out(columns[at], cell) for at, cell in named)
    return has_unit or spelt_out or (bool(under) and not is_subtitle)


def _spells_out(column: Column, cell: str) -> bool:
    whole = recognise(f"{column.header} {cell}")
    return len(cell) > 1 and whole.meaning == column.meaning != OTHER


def _scales_a_life(row: Row, columns: list[Column]) -> bool:
    return any(is_scale(row.cell(c.index)) for c in columns if c.meaning in LIVES and c.scale == 1)


def _score(columns: list[Column]) -> float:
    """How well a header reads: a point a meaning, and more for essentials, units and scales."""
    recognised = [column for column in columns if column.meaning != OTHER]
    extra = 0.0
    for column in recognised:
        essential = 1 if ALL[column.meaning].essential else 0
        extra += essential + (0.3 if column.unit else 0) + (0.3 if column.scale != 1 else 0)
    return len({column.meaning for column in recognised}) + extra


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
