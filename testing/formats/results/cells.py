"""Reading one column's cells, by its meaning."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fatiguedb.core.sheets.dates import order_of, read_date
from fatiguedb.core.sheets.labels import common_label, split_label
from fatiguedb.core.sheets.marks import Readings, either, is_ambiguous, proven_marks, settle_mark
from fatiguedb.core.sheets.problems import Answer, Unclear
from fatiguedb.core.sheets.spellings import SpeltUnit, unit_spelt
from fatiguedb.core.sheets.table import MISSING, BrokenCell, Percentage, Table, numbers_in
from fatiguedb.core.sheets.text import unguard
from fatiguedb.core.units import NO_UNIT, Unit, stored_unit
from testing.formats.choices import DECIMAL_MARKS, TAKE_NUMBERS, Choices
from testing.formats.columns import Column
from testing.formats.meanings import ALL, LIVES, NOT_NUMBERS, OTHER
from testing.formats.results.layout import SheetLayout
from testing.formats.results.sheet import ResultSheet
from testing.formats.results.unit_questions import questions_on

CellReader = Callable[[str], Any]
_WITH_UNIT = re.compile(r"(.*?[\d⁰-⁹³²¹])\s*([^\d\s.,].{0,12})", re.DOTALL)
# Marks that a life was not reached: >2e6, 2e6+, 2e6 →, 2e6 (run-out).
BEYOND = re.compile(r"^(?:>=?|≥|＞)\s*|\s*(?:\+|→|->|\(?(?:run.?out|ro)\)?)$", re.IGNORECASE)
# A spreadsheet's errors, as they stand in a CSV file that it saved.
_ERROR = re.compile(r"#[A-ZÀ-Ý¡¿][A-ZÀ-Ý/0]{1,9}[!?]|#{3,}|Err:5\d\d")
# A life in thousands or millions, as in 45.2k.
_SCALED = re.compile(r"(.*\d)\s*(?:([kK])|M|(?i:mio\.?|millions?))\s*(?:cycles)?")
_FOOTNOTED = re.compile(r"(.*\d)\s*([*†‡!?]{1,3})")
Parsed = dict[str, tuple[Readings, SpeltUnit | None]]


def readers_for(
    table: Table, layout: SheetLayout, choices: Choices, sheet: ResultSheet
) -> dict[Column, CellReader]:
    """A reader gives a cell's value, or None for a missing one. It raises ValueError."""
    used = [column for column in layout.columns if column.meaning != OTHER]
    parsed = {
        column: _parse_all(set(layout.cells(column)), column, choices)
        for column in used
        if ALL[column.meaning].kind not in NOT_NUMBERS
    }
    in_file = proven_marks(numbers for cells in parsed.values() for numbers, _ in cells.values())
    readers: dict[Column, CellReader] = {}
    for column in used:
        meaning = ALL[column.meaning]
        if column in parsed:
            numbers = [each for each, _ in parsed[column].values()]
            whole = meaning.kind == "count" and column.scale == 1 and not column.logarithmic
            bounds = meaning.limits.scaled(_unit(column, column.unit).size * column.scale)
            mark = choices.decimal or settle_mark(
                numbers, in_file, table.separator, bounds, whole=whole
            )
            for question in questions_on(column, _bare(parsed[column], mark), layout):
                sheet.ask(question)
            readers[column] = _number_reader(column, parsed[column], mark)
        elif meaning.kind == "date":
            order = choices.settings.get("dates") or order_of(layout.cells(column))
            readers[column] = _unless_missing(lambda cell, order=order: read_date(cell, order))  # type: ignore[misc]
        elif meaning.kind == "json":
            readers[column] = _unless_missing(_json)
        elif meaning.kind == "text":
            readers[column] = _text_reader(meaning.longest)
    return readers


def is_broken(cell: str) -> bool:
    return isinstance(cell, BrokenCell) or bool(_ERROR.fullmatch(cell))


def fault_of(cell: str) -> str:
    return (cell if isinstance(cell, BrokenCell) else BrokenCell(cell)).fault


def _unless_missing(read: CellReader) -> CellReader:
    return lambda cell: None if cell.casefold() in MISSING else read(cell)


def _parse_all(cells: set[str], column: Column, choices: Choices) -> Parsed:
    """Where every cell has the same label, as in "Cycle 10", each is read as its number."""
    parsed = {cell: _parse(cell, column) for cell in cells}
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    if "labels" in choices.settings or (column.chosen and common_label(filled)):
        for cell in filled:
            if not parsed[cell][0] and (labelled := split_label(cell)):
                parsed[cell] = (numbers_in(labelled[1]), None)
    return parsed


def _bare(parsed: Parsed, mark: str | None) -> list[float]:
    cells = (numbers for numbers, own in parsed.values() if numbers and not own)
    return [abs(numbers.get(mark or ".", min(numbers.values()))) for numbers in cells]


def _unit(column: Column, spelt: SpeltUnit | None) -> Unit:
    """What turns the column's numbers into its meaning's stored unit."""
    if not spelt:
        return NO_UNIT
    stored = unit_spelt(ALL[column.meaning].stored_in)
    return replace(spelt.unit, size=spelt.unit.size / stored.unit.size) if stored else spelt.unit


def _parse(cell: str, column: Column) -> tuple[Readings, SpeltUnit | None]:
    """A cell's possible numbers, and the unit that it names for itself, as in 400 MPa."""
    if by_mark := numbers_in(cell):
        return by_mark, None
    kind = ALL[column.meaning].kind
    if isinstance(cell, Percentage):
        shown = numbers_in(cell.shown)
        if kind == "number":
            return {mark: value / 100 for mark, value in shown.items()}, None
        return (shown, unit_spelt("%")) if kind == "strain" else ({}, None)
    bare = (
        BEYOND.sub("", unguard(cell))
        if kind == "count"
        else unguard(cell).removeprefix("±").strip()
    )
    if by_mark := numbers_in(bare):
        return by_mark, None
    if kind == "count" and not column.logarithmic and (scaled := _SCALED.fullmatch(bare[:40])):
        size = (1e3 if scaled[2] else 1e6) / column.scale
        return {mark: value * size for mark, value in numbers_in(scaled[1]).items()}, None
    if (split := _WITH_UNIT.fullmatch(bare[:60])) and (own := unit_spelt(split[2])):
        return (numbers_in(split[1]), own) if own.dimension == kind else ({}, None)
    return {}, None


def _number_reader(column: Column, parsed: Parsed, mark: str | None) -> CellReader:
    meaning, shown = ALL[column.meaning], stored_unit(column.meaning)
    unit = _unit(column, column.unit)

    def read(cell: str) -> float:
        numbers, own = parsed[cell]
        if not numbers:
            raise _no_number(cell, column)
        if mark is None and is_ambiguous(numbers):
            raise Unclear(f"“{cell}” could be {either(numbers)}", *DECIMAL_MARKS)
        value = numbers.get(mark or ".", next(iter(numbers.values())))
        value = 10 ** min(value, 99) if column.logarithmic else value
        value = (_unit(column, own) if own else unit).stored(value * column.scale)
        if fault := meaning.limits.fault(value, shown):
            raise ValueError(f"“{cell}” {fault}")
        return math.floor(value + 0.5) if meaning.kind == "count" else value

    return _unless_missing(read)


def _no_number(cell: str, column: Column) -> ValueError:
    if is_broken(cell):
        return ValueError(fault_of(cell))
    answers = [TAKE_NUMBERS] if split_label(cell) else []
    if (marked := _FOOTNOTED.fullmatch(cell[:40])) and numbers_in(marked[1]):
        answers = [Answer("word", marked[2], "-", f"{marked[2]} changes nothing")]
        if column.meaning in LIVES:
            answers.insert(0, Answer("word", marked[2], "runout", f"{marked[2]} marks a run-out"))
    return Unclear(f"“{cell[:80]}” is not a number", *answers)


def _text_reader(longest: int) -> CellReader:
    def read(cell: str) -> str | None:
        if isinstance(cell, BrokenCell):
            raise ValueError(cell.fault)
        text = unguard(cell)
        if len(text) > longest:
            raise ValueError(f"the text is longer than {longest} characters")
        return str(text) if text else None

    return read


def _json(cell: str) -> Any:
    def refuse(_: str) -> None:
        raise ValueError

    try:
        return json.loads(cell.lower() if cell.isalpha() else cell, parse_constant=refuse)
    except (ValueError, RecursionError):
        raise ValueError(f"“{cell[:40]}” is not as FatigueDB exports it") from None
