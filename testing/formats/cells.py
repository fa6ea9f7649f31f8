"""Reading one column's cells, by its meaning."""

import json
import math
import re
from collections.abc import Callable
from statistics import median
from typing import Any

from fatiguedb.core.sheets.dates import order_of, read_date
from fatiguedb.core.sheets.marks import Readings, is_ambiguous, proven_marks, settle_mark
from fatiguedb.core.sheets.problems import Answer, FileQuestion
from fatiguedb.core.sheets.spellings import SpeltUnit, symbols_of, unit_spelt
from fatiguedb.core.sheets.table import MISSING, Table, numbers_in
from fatiguedb.core.sheets.text import unguard
from fatiguedb.core.units import NO_UNIT, stored_unit
from testing.formats.choices import Choices
from testing.formats.columns import Column
from testing.formats.layout import SheetLayout
from testing.formats.meanings import ALL, LOADS, OTHER, load_name
from testing.formats.sheet import ResultSheet

CellReader = Callable[[str], Any]
_WITH_UNIT = re.compile(r"(.*?[\d⁰-⁹³²¹])\s*([^\d\s.,].{0,12})", re.DOTALL)
# Marks that a life was not reached: >2e6, 2e6+, 2e6 →, 2e6 (run-out).
BEYOND = re.compile(r"^(?:>=?|≥|＞)\s*|\s*(?:\+|→|->|\(?(?:run.?out|ro)\)?)$", re.IGNORECASE)
_NOT_NUMBERS = ("text", "json", "date", "flag")


def readers_for(
    table: Table, layout: SheetLayout, choices: Choices, sheet: ResultSheet
) -> dict[Column, CellReader]:
    """A reader gives a cell's value, or None for a missing one. It raises ValueError."""
    used = [column for column in layout.columns if column.meaning != OTHER]
    parsed = {
        column: {
            cell: _parse(cell, column) for cell in {row.cell(column.index) for row in layout.body}
        }
        for column in used
        if ALL[column.meaning].kind not in _NOT_NUMBERS
    }
    in_file = proven_marks(numbers for cells in parsed.values() for numbers, _ in cells.values())
    readers: dict[Column, CellReader] = {}
    for column in used:
        meaning = ALL[column.meaning]
        if column in parsed:
            numbers = [each for each, _ in parsed[column].values()]
            whole = meaning.kind == "count" and column.scale == 1 and not column.logarithmic
            bounds = meaning.limits.scaled(
                (column.unit.unit.size if column.unit else 1) * column.scale
            )
            mark = choices.decimal or settle_mark(
                numbers, in_file, table.separator, bounds, whole=whole
            )
            _question_unit(column, parsed[column], mark, sheet)
            readers[column] = _number_reader(column, parsed[column], mark)
        elif meaning.kind == "date":
            order = choices.settings.get("dates") or order_of(
                r.cell(column.index) for r in layout.body
            )
            readers[column] = _unless_missing(lambda cell, order=order: read_date(cell, order))  # type: ignore[misc]
        elif meaning.kind == "json":
            readers[column] = _unless_missing(_json)
        elif meaning.kind == "text":
            readers[column] = _text_reader(meaning.longest)
    return readers


def _unless_missing(read: CellReader) -> CellReader:
    return lambda cell: None if cell.casefold() in MISSING else read(cell)


def _parse(cell: str, column: Column) -> tuple[Readings, SpeltUnit | None]:
    """A cell's possible numbers, and the unit that it names for itself, as in 400 MPa."""
    if by_mark := numbers_in(cell):
        return by_mark, None
    kind = ALL[column.meaning].kind
    bare = (
        BEYOND.sub("", unguard(cell))
        if kind == "count"
        else unguard(cell).removeprefix("±").strip()
    )
    if by_mark := numbers_in(bare):
        return by_mark, None
    if (split := _WITH_UNIT.fullmatch(bare[:60])) and (own := unit_spelt(split[2])):
        return (numbers_in(split[1]), own) if own.dimension == kind else ({}, None)
    return {}, None


def _number_reader(
    column: Column, parsed: dict[str, tuple[Readings, SpeltUnit | None]], mark: str | None
) -> CellReader:
    meaning, shown = ALL[column.meaning], stored_unit(column.meaning)

    def read(cell: str) -> float:
        numbers, own = parsed[cell]
        if not numbers:
            raise ValueError(f"“{cell[:80]}” is not a number")
        if mark is None and is_ambiguous(numbers):
            either = " or ".join(f"{value:g}" for value in sorted(numbers.values()))
            raise ValueError(f"“{cell}” could be {either}; --set decimal=point or comma says")
        value = numbers.get(mark or ".", next(iter(numbers.values())))
        value = 10 ** min(value, 99) if column.logarithmic else value
        spelt = own or column.unit
        value = (spelt.unit if spelt else NO_UNIT).stored(value * column.scale)
        if fault := meaning.limits.fault(value, shown):
            raise ValueError(f"“{cell}” {fault}")
        return math.floor(value + 0.5) if meaning.kind == "count" else value

    return _unless_missing(read)


def _question_unit(
    column: Column,
    parsed: dict[str, tuple[Readings, SpeltUnit | None]],
    mark: str | None,
    sheet: ResultSheet,
) -> None:
    kind, header = ALL[column.meaning].kind, column.header
    bare = [abs(n.get(mark or ".", min(n.values()))) for n, own in parsed.values() if n and not own]
    quantity, part = LOADS.get(column.meaning, ("", "given"))
    if not part:
        options = [
            Answer("column", header, load_name(quantity, each))
            for each in ("amplitude", "range", "max")
        ]
        text = f"A bare {quantity} could be an amplitude, a range or a maximum."
        sheet.ask(
            FileQuestion("bare-load", text, tuple(options), header, "It is read as amplitude.")
        )
    if not bare:
        return
    stem = (column.meaning if part else load_name(quantity, "amplitude")).removesuffix(
        stored_unit(column.meaning).suffix
    )
    options = [Answer("column", header, f"{stem} [{symbol}]") for symbol in symbols_of(kind)[:2]]
    if kind == "strain":
        if not column.chosen or not column.unit:
            _question_strain(column, median(bare), tuple(options), sheet)
    elif symbols_of(kind) and kind not in ("count", "frequency") and not column.unit:
        assumed = f"It is read as {symbols_of(kind)[0]}." if kind != "force" else ""
        sheet.ask(
            FileQuestion("no-unit", "Its unit is not stated.", tuple(options), header, assumed)
        )


def _question_strain(
    column: Column, typical: float, options: tuple[Answer, ...], sheet: ResultSheet
) -> None:
    """Per cent and fraction are a hundredfold apart, so the size of the numbers tells."""
    size = column.unit.unit.size if column.unit else 1
    if size == 1 and typical > 0.05:
        text = f"As a fraction, {typical:g} is a huge strain: it may be in per cent."
    elif (
        size == 0.01
        and 0 < typical < 0.02
        and LOADS[column.meaning][1] in ("amplitude", "range", "")
    ):
        text = (
            f"{typical:g} % is a tiny strain: it may be a fraction that a spreadsheet shows as %."
        )
    else:
        return
    sheet.ask(FileQuestion("strain-unit", text, options, column.header))


def _text_reader(longest: int) -> CellReader:
    def read(cell: str) -> str | None:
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
