"""Cells pasted into the grid: which field each column holds, by its header or by its values."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field
from io import StringIO
from itertools import combinations, zip_longest

from fatiguedb.core.numbers import parse_typed, readings_of
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.units import stored_unit, unit_of
from fatiguedb.core.verdicts import Refusal
from testing.formats.columns import Column, recognise
from testing.formats.headers import split_unit
from testing.formats.meanings import OTHER
from testing.formats.outcomes import outcome_word, yes_or_no
from testing.formats.results.cells import BEYOND
from testing.forms.grid_columns import COLUMNS, FRACTURE_COLUMNS, LOAD_COLUMNS, MOST_ROWS, headings
from testing.forms.loads import LOAD_INPUTS, load_fields

LEFT_OUT = "left out"
MOST_COLUMNS = 50
# Without a header, a larger number is not taken for R, and a smaller one is an unlikely life.
_MOST_R, _SHORT_LIFE = 20, 1000
# The meanings of a sheet's columns whose field has another name in the grid.
_FIELDS = {
    "specimen": "label",
    "reversals": "cycles",
    "failed": "outcome",
    "runout": "outcome",
    "force_amplitude_n": "force_n",
}
# What a header that names only a quantity can mean: the load that the grid is set to.
_BARE = {"stress": "_mpa", "force": "_n", "strain": "strain_amplitude"}
_DIMENSIONS = {"_mpa": "stress", "_n": "force", "strain_amplitude": "strain"}


@dataclass
class PastedColumn:
    """`field` is the grid's field that it holds: "" if that is not known."""

    header: str
    cells: list[str]
    field: str = ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class Paste:
    """What was pasted. With a `question`, its columns are shown and nothing is put in the grid."""

    columns: list[PastedColumn]
    has_header: bool
    way: str
    question: str = ""
    rows: list[dict[str, str]] = field(default_factory=list)

    @property
    def account(self) -> str:
        """What was made of each column."""
        known = headings() | {LEFT_OUT: LEFT_OUT}
        parts = (
            f"“{each.header}” → {known[each.field]}" if each.header else known[each.field]
            for each in self.columns
            if each.filled
        )
        return f"Pasted columns: {'; '.join(parts)}."


def read_paste(
    text: str,
    way: str,
    start: str,
    *,
    way_is_fixed: bool = False,
    chosen: Sequence[str] = (),
    has_header: bool | None = None,
) -> Paste:
    """Read text that was pasted at the column `start`, of a grid whose load is given `way`.

    `chosen` and `has_header` are the user's answer: a field for each column.
    """
    lines = _lines(text)
    if has_header is None:
        has_header = _is_header(lines)
    paste = Paste(_columns(lines, has_header), has_header, way)
    used = [column for column in paste.columns if column.filled]
    if not used:
        raise Refusal("Nothing was pasted: there are no values.")
    is_sure = True
    if chosen:
        for column, name in zip(paste.columns, chosen, strict=False):
            column.field = name if name in (*headings(), LEFT_OUT) else ""
    elif has_header:
        for column in used:
            column.field = _by_header(column, way)
    else:
        is_sure = _by_values(paste.columns, way, start)
    if not is_sure or not all(column.field for column in used):
        paste.question = "Say what each column holds."
        return paste
    try:
        _fill(paste, [each for each in used if each.field != LEFT_OUT], way_is_fixed)
    except ValueError as error:
        paste.question = str(error)
    return paste


def _lines(text: str) -> list[list[str]]:
    try:
        lines = list(csv.reader(StringIO(text.strip("\r\n"), newline=""), delimiter="\t"))
    except csv.Error:
        raise Refusal("Nothing was pasted: this is not a block of cells.") from None
    if any(len(line) > MOST_COLUMNS for line in lines):
        raise Refusal(f"Nothing was pasted: it has over {MOST_COLUMNS} columns. Import a file.")
    return [[" ".join(cell.split()) for cell in line] for line in lines]


def _is_number(cell: str) -> bool:
    return bool(readings_of(BEYOND.sub("", cell[:60])))


def _is_header(lines: list[list[str]]) -> bool:
    """A first line with no number is a header if it names a column, or has numbers under it."""
    if not lines or any(map(_is_number, lines[0])):
        return False
    for first, *below in zip_longest(*lines[:20], fillvalue=""):
        if first and not outcome_word(first):
            numbers = [_is_number(cell) for cell in below if cell]
            if recognise(first).meaning != OTHER or (numbers and all(numbers)):
                return True
    return False


def _columns(lines: list[list[str]], has_header: bool) -> list[PastedColumn]:
    above = int(has_header)
    if has_header and len(lines) > 1:
        units = [unit_spelt(cell.strip("()[]")) for cell in lines[1] if cell.strip("()[]-")]
        above += bool(units and all(units))
    if len(lines) - above > MOST_ROWS:
        raise Refusal(f"Nothing was pasted: a grid takes {MOST_ROWS} rows. Import a file for more.")
    columns = []
    for cells in zip_longest(*lines, fillvalue=""):
        header = cells[0] if above else ""
        if above > 1 and (unit := cells[1].strip("()[]-")):
            header = f"{header} ({unit})"
        columns.append(PastedColumn(header, list(cells[above:])))
    return columns


def _by_header(column: PastedColumn, way: str) -> str:
    known, meaning = headings(), recognise(column.header).meaning
    name = _FIELDS.get(meaning, meaning)
    load = LOAD_COLUMNS[way][0]
    if meaning in _BARE and load.endswith(_BARE[meaning]):
        name = load
    # The grid's own headings, some of which no sheet has.
    name = next((own for own, text in known.items() if text == column.header), name)
    if name not in known:
        return ""
    takes_numbers = name == "cycles" or name in load_fields()
    return "" if takes_numbers and not any(map(_is_number, column.filled)) else name


def _by_values(columns: list[PastedColumn], way: str, start: str) -> bool:
    """Give the columns their likeliest fields, in the grid's order. False if others could be."""
    stands_for = dict(zip(("load", "second"), LOAD_COLUMNS[way], strict=True))
    order = [name for each in COLUMNS if (name := stands_for.get(each, each))]
    everything, first = [*order, *FRACTURE_COLUMNS], stands_for.get(start, start)
    in_place = everything[everything.index(first) :] if first in everything else everything
    used = [column for column in columns if column.filled]

    # One column, or a block with gaps, was laid out for the place where it was pasted.
    is_laid_out = len(columns) == 1 or first in FRACTURE_COLUMNS or not _is_solid(columns)
    if is_laid_out and len(columns) <= len(in_place):
        placed = list(zip(columns, in_place, strict=False))
        if len(columns) == 1 or all(_fits(column, name) for column, name in placed):
            for column, name in placed:
                column.field = name
            return True

    layouts = [
        dict(zip(names, used, strict=True))
        for names in combinations(order, len(used))
        if all(map(_fits, used, names))
    ]
    layouts = [each for each in layouts if next(iter(each)) == first] or layouts
    layouts = [each for each in layouts if "cycles" in each or "outcome" not in each] or layouts
    # Under strain control, short lives are usual.
    likely = [each for each in layouts if way == "strain" or not _has_short_lives(each)]
    best = (likely or layouts or [{}])[0]
    for name, column in best.items():
        column.field = name
    has_numbers_for_labels = "label" in best and all(map(_is_number, best["label"].filled))
    return len(likely) == 1 and not has_numbers_for_labels


def _is_solid(columns: list[PastedColumn]) -> bool:
    """Whether no empty column comes before a filled one."""
    filled = [bool(column.filled) for column in columns]
    return filled == sorted(filled, reverse=True)


def _has_short_lives(layout: dict[str, PastedColumn]) -> bool:
    lives = layout["cycles"].filled if "cycles" in layout else []
    return bool(lives) and all(_life(cell) < _SHORT_LIFE for cell in lives)


def _life(cell: str) -> float:
    return parse_typed(BEYOND.sub("", cell), whole=True)


def _fits(column: PastedColumn, name: str) -> bool:
    """Whether each of its cells could be a value of this field."""
    if name == "outcome":
        return all(map(outcome_word, column.filled))
    if name == "label" or name in FRACTURE_COLUMNS:
        return True
    try:
        if name == "cycles":
            return all(_life(cell) >= 1 for cell in column.filled)
        values = [parse_typed(cell) for cell in column.filled]
    except ValueError:
        return False
    if name == "r_ratio":
        return all(abs(value) <= _MOST_R for value in values)
    typed = load_fields()[name]
    return not any(typed.limits.fault(typed.unit.stored(value)) for value in values)  # type: ignore[attr-defined]


def _fill(paste: Paste, columns: list[PastedColumn], way_is_fixed: bool) -> None:
    """Make the grid's rows. Raises ValueError with what must be settled first."""
    known, names = headings(), [column.field for column in columns]
    if not names:
        raise ValueError("Every column is left out.")
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"Two columns are {known[name]}. Leave one out.")
    loads = [name for name in names if name in load_fields()]
    ways = [way for way, pair in LOAD_COLUMNS.items() if set(loads) <= set(pair)]
    stated = " with ".join(known[name] for name in loads)
    if not ways:
        raise ValueError(f"The grid can't take {stated}. Leave one out, or import a file.")
    if paste.way not in ways:
        if way_is_fixed:
            given = LOAD_INPUTS[paste.way].label
            raise ValueError(f"The grid has loads given as “{given}”, so it can't take {stated}.")
        paste.way = ways[0]
    column_of = dict(zip(LOAD_COLUMNS[paste.way], ("load", "second"), strict=True))
    values = {column_of.get(each.field, each.field): _as_typed(each) for each in columns}
    paste.rows = [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]


def _as_typed(column: PastedColumn) -> list[str]:
    """Its cells as the grid takes them: outcomes in words, and numbers in the page's units."""
    stated = recognise(column.header)
    if column.field == "outcome":
        return [_outcome(cell, stated.meaning) for cell in column.cells]
    if column.field == "cycles":
        scale = stated.scale / (2 if stated.meaning == "reversals" else 1)
        if scale == 1 and not stated.logarithmic:
            return column.cells
        return [cell and _scaled_life(cell, scale, stated) for cell in column.cells]
    unit, shown = stated.unit or split_unit(column.header)[1], unit_of(column.field)
    has_unit = column.field == "strain_amplitude" or shown.symbol
    if not has_unit or not (unit or stated.logarithmic):
        return column.cells
    size = unit.unit.size if unit else shown.size
    if unit and stored_unit(column.field).symbol == "µm" and unit.dimension == "length":
        size *= 1000
    elif unit and unit.unit.symbol != shown.symbol and unit.dimension != _dimension(column.field):
        raise ValueError(f"The unit of “{column.header}” does not suit {headings()[column.field]}.")
    if size == shown.size and not stated.logarithmic:
        return column.cells
    return [cell and f"{_value(cell, stated) * size / shown.size:.8g}" for cell in column.cells]


def _dimension(name: str) -> str:
    return next((kind for ending, kind in _DIMENSIONS.items() if name.endswith(ending)), "")


def _value(cell: str, stated: Column) -> float:
    try:
        value = parse_typed(cell)
    except ValueError as error:
        raise ValueError(f"Under “{stated.header}”: {error}") from None
    return 10 ** min(value, 99) if stated.logarithmic else value


def _scaled_life(cell: str, scale: float, stated: Column) -> str:
    bare = BEYOND.sub("", cell)
    is_count = stated.scale == 1 and not stated.logarithmic and _is_number(bare)
    life = (max(readings_of(bare).values()) if is_count else _value(bare, stated)) * scale
    return f"{'>' if bare != cell else ''}{life:.0f}"


def _outcome(cell: str, meaning: str) -> str:
    """Under "Failed?" or "Run-out?", yes and no are put in words."""
    is_yes = yes_or_no(cell)
    if meaning not in ("failed", "runout") or is_yes is None:
        return cell
    return "failure" if is_yes == (meaning == "failed") else "runout"
