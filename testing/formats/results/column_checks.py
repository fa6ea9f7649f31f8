"""Checking each column's meaning against its cells, and against the other columns."""

import math

from fatiguedb.core.sheets.labels import split_label
from fatiguedb.core.sheets.problems import Answer, FileQuestion, Problem
from fatiguedb.core.sheets.table import MISSING, numbers_in
from testing.formats.columns import Column, Match
from testing.formats.meanings import (
    ALL,
    FLAGS,
    INSTEAD_OF_LIFE,
    LIVES,
    LOADS,
    OTHER,
    PLASTIC,
    PROGRAMS,
)
from testing.formats.outcomes import yes_or_no
from testing.formats.results.layout import SheetLayout
from testing.formats.results.sheet import ResultSheet

# Columns of an export, which in anyone else's sheet may mean anything.
_COMMON_WORDS = ("state", "steps", "setting", "simulated")
# Those that give the size of the load, and not only its level.
_SIZES = [name for name, (_, part) in LOADS.items() if part not in ("mean", "min")]
_SAMPLED = 200


def settle_meanings(layout: SheetLayout, sheet: ResultSheet) -> None:
    """Keep as text each column that is not what its header suggests, or that another outdoes."""
    for fault in (_misfit, _outdone, _not_needed):
        for column in layout.columns:
            if column.meaning != OTHER and not column.chosen and (why := fault(column, layout)):
                layout.columns[column.index] = column.kept(why)
    for column in layout.columns:
        if column.match == Match.IN_PART and column.meaning != OTHER:
            _ask_if_it_is(column, layout, sheet)
        elif column.match == Match.BY_SYMBOL and column.meaning == "r_ratio":
            _ask_if_a_ratio(column, layout, sheet)


def _misfit(column: Column, layout: SheetLayout) -> str:
    meaning = ALL[column.meaning]
    if column.meaning in _COMMON_WORDS and not layout.has("series_record"):
        return "not from an export"
    cells = (row.cell(column.index) for row in layout.body[:_SAMPLED])
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    if column.match != Match.BY_SYMBOL or not filled:
        return ""
    if meaning.kind == "text":
        fits = not all(cell.isalpha() and yes_or_no(cell) is not None for cell in filled)
    else:
        fits = meaning.kind == "flag" or any(_could_be(cell, column) for cell in filled)
    return "" if fits else f"its cells don't fit “{meaning.label}”"


def _could_be(cell: str, column: Column) -> bool:
    if not (numbers := numbers_in(cell)):
        return any(map(str.isdigit, cell)) and not split_label(cell)
    meaning = ALL[column.meaning]
    if meaning.kind == "count" and column.scale == 1 and not column.logarithmic:
        return max(numbers.values()) >= 1
    return bool(column.unit) or any(not meaning.limits.fault(n) for n in numbers.values())


def _role(meaning: str) -> tuple[str, ...]:
    """The meanings that can stand in for this one."""
    return next((each for each in (LIVES, FLAGS) if meaning in each), (meaning,))


def _outdone(column: Column, layout: SheetLayout) -> str:
    """A strong match beats a weak one, and the user's word beats both."""
    is_named = any(_named_for(other, column) for other in layout.columns)
    if column.match == Match.BY_SYMBOL and column.meaning in LIVES and not is_named:
        lives = {value for value in _values(column, layout) if value and value >= 100}
        if len(lives) > 1 or (lives and len(layout.body) == 1):
            return ""  # Its cells back its symbol, so it is as strong as a name.
    rivals = (column.meaning,) if column.meaning in FLAGS else _role(column.meaning)
    if column.match == Match.IN_PART:
        rivals = (*_role(column.meaning), *(_SIZES if column.meaning in LOADS else ()))
    for other in sorted(layout.columns, key=lambda each: each.meaning != column.meaning):
        if other.meaning in rivals and (other.match > column.match or _named_for(other, column)):
            return f"“{other.header}” is used instead"
    return ""


def _values(column: Column, layout: SheetLayout) -> list[float | None]:
    """The first cells in stored units, roughly: enough to compare two columns."""
    values: list[float | None] = []
    for row in layout.body[:_SAMPLED]:
        numbers = numbers_in(row.cell(column.index))
        value = numbers.get(".", numbers.get(","))
        if value is not None:
            value = (10 ** min(value, 99) if column.logarithmic else value) * column.scale
            value = column.unit.unit.stored(value) if column.unit else value
            value /= 2 if column.meaning == "reversals" else 1
        values.append(value)
    return values


def _agree(one: Column, other: Column, layout: SheetLayout) -> bool:
    """Whether two columns give one quantity, perhaps in two units and rounded."""
    terms = [(each.meaning, each.unit, each.scale, each.logarithmic) for each in (one, other)]
    if terms[0] == terms[1]:
        return layout.cells(one) == layout.cells(other)
    pairs = list(zip(_values(one, layout), _values(other, layout), strict=True))
    both = [(a, b) for a, b in pairs if a is not None and b is not None]
    return bool(both) and all(math.isclose(*each, rel_tol=0.03) for each in both)


def _named_for(other: Column, column: Column) -> bool:
    return other.chosen and other.meaning == column.meaning


def _not_needed(column: Column, layout: SheetLayout) -> str:
    """A force, or a bare "Stress", adds nothing beside a full set of stress amplitudes."""
    quantity, part = LOADS.get(column.meaning, ("", "given"))
    if quantity != "force" and part:
        return ""
    wanted = "stress" if quantity == "force" else quantity
    sizes = ((wanted, "amplitude"), (wanted, "range"))
    for other in layout.columns:
        if other is not column and LOADS.get(other.meaning) in sizes:
            pairs = zip(layout.cells(column), layout.cells(other), strict=True)
            covers = all(
                theirs.casefold() not in MISSING or ours.casefold() in MISSING
                for ours, theirs in pairs
            )
            if covers:
                return f"“{other.header}” gives the load"
    return ""


def _ask_if_it_is(column: Column, layout: SheetLayout, sheet: ResultSheet) -> None:
    meaning = ALL[column.meaning]
    if not meaning.essential and column.meaning != "r_ratio":
        layout.columns[column.index] = column.kept("the words above its name may change it")
        return
    answers = (
        Answer("column", column.key, column.as_(column.meaning), "It is"),
        column.keep_as_text,
    )
    text = f"It may be “{meaning.label}”, unless the words above its name make it something else."
    sheet.ask(FileQuestion("heading", text, answers, column.key))


def _ask_if_a_ratio(column: Column, layout: SheetLayout, sheet: ResultSheet) -> None:
    """Tests in compression alone are nearly always run at R = 10."""
    values = {value for value in _values(column, layout) if value is not None}
    if values and min(values) > 1 and 10 not in values:
        answers = (
            Answer("column", column.key, "r_ratio", "It is the ratio"),
            column.keep_as_text,
        )
        text = f"R = {min(values):g} would be a cycle all in compression. It may be a radius."
        sheet.ask(FileQuestion("ratio", text, answers, column.key))


def clashes(layout: SheetLayout, sheet_name: str) -> list[Problem]:
    """Of columns that mean the same, the first is used. If that could matter, the user picks."""
    first: dict[str, Column] = {}
    problems = []
    for column in list(layout.columns):
        earlier = first.setdefault("cycles" if column.meaning in LIVES else column.meaning, column)
        if earlier is column or column.meaning == OTHER:
            continue
        layout.columns[column.index] = column.kept(f"“{earlier.header}” is used instead")
        if column.meaning in (*LOADS, *LIVES, *FLAGS, "r_ratio") and not _agree(
            earlier, column, layout
        ):
            answers = tuple(
                Answer("column", dropped.key, OTHER, f"Use “{used.key}”")
                for used, dropped in ((earlier, column), (column, earlier))
            )
            cause = f"“{earlier.key}” and “{column.key}” both give “{ALL[column.meaning].label}”."
            problems.append(Problem(cause, layout.header_row, "", sheet_name, answers))
    return problems


def absences(layout: SheetLayout, sheet_name: str, *, needs_lives: bool) -> list[Problem]:
    problems = []
    if not layout.has(*LOADS, *PROGRAMS):
        cause = "no column holds the load."
        for column in layout.columns:
            if column.meaning in PLASTIC:
                cause += f" “{column.header}” is a plastic strain, and only a part of the total."
        problems.append((cause, "stress_amplitude_mpa"))
    if needs_lives and not layout.has(*LIVES, *INSTEAD_OF_LIFE):
        problems.append(("no column holds the life.", "cycles"))
    stand_in = "HEADER" if layout.header else "column NUMBER"
    opening = "" if layout.header else "The table has no header, and "
    return [
        Problem(
            opening + cause, layout.header_row, "", sheet_name, (Answer("column", stand_in, m),)
        )
        for cause, m in problems
    ]
