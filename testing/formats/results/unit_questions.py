"""What to ask of a column of numbers whose unit or scale is missing, or belied by its cells."""

import re
from statistics import median

from fatiguedb.core.sheets.problems import Answer, FileQuestion
from fatiguedb.core.sheets.spellings import symbols_of, unit_spelt
from testing.formats.columns import Column
from testing.formats.meanings import ALL, LIVES, LOADS, in_unit, load_name
from testing.formats.results.layout import SheetLayout

_SCALE_IN_PROSE = re.compile(
    r"(\b(in|en|em|x)|[×*])\s*(thousands|millions|tausend|milliers|miles|1,?000\b|10\^?[36³⁶]\b)"
    r"|\b(kilo|mega|k)cycles",
    re.IGNORECASE,
)


def questions_on(column: Column, bare: list[float], layout: SheetLayout) -> list[FileQuestion]:
    """`bare` holds the size of each cell that names no unit of its own."""
    quantity, part = LOADS.get(column.meaning, ("", "given"))
    questions = [] if part else [_which_part(column, quantity)]
    if not bare:
        return questions
    kind = ALL[column.meaning].kind
    if kind == "strain":
        asked = _on_strain(column, median(bare))
    elif column.meaning in LIVES:
        asked = _on_scale(column, bare, layout)
    elif symbols_of(kind) and kind not in ("count", "frequency") and not column.unit:
        asked = _on_unit(column, layout)
    else:
        asked = None
    return questions + ([asked] if asked else [])


def _which_part(column: Column, quantity: str) -> FileQuestion:
    names = [load_name(quantity, part) for part in ("amplitude", "range", "max")]
    answers = tuple(Answer("column", column.key, column.as_(n), ALL[n].label) for n in names)
    text = f"A bare {quantity} could be an amplitude, a range or a maximum."
    return FileQuestion("bare-load", text, answers, column.key, "It is read as amplitude.")


def _in_units(column: Column, symbols: list[str]) -> tuple[Answer, ...]:
    return tuple(
        Answer("column", column.key, in_unit(column.meaning, symbol), symbol)
        for symbol in dict.fromkeys(symbols)
    )


def _prose(layout: SheetLayout) -> str:
    return " ".join(cell for row in layout.titles + layout.remarks[:50] for cell in row.cells)


def _on_unit(column: Column, layout: SheetLayout) -> FileQuestion:
    kind, usual = ALL[column.meaning].kind, ALL[column.meaning].symbol
    words = (word for word in re.split(r"[\s,;:()\[\]]+", _prose(layout)) if len(word) > 2)
    spelt = (unit for unit in map(unit_spelt, words) if unit and unit.dimension == kind)
    others = [unit.unit.symbol for unit in spelt if unit.unit.symbol != usual]
    answers = _in_units(column, [usual, *others[:1], *symbols_of(kind)[:2]])
    text, assumed = "Its unit is not stated.", f"It is read as {usual}."
    if others:
        text = f"Its unit is not stated, and the text round the table mentions {others[0]}."
    return FileQuestion(
        "no-unit", text, answers, column.key, "" if others or kind == "force" else assumed
    )


def _on_strain(column: Column, typical: float) -> FileQuestion | None:
    """Per cent and fraction are a hundredfold apart, so the size of the numbers tells."""
    if column.chosen and column.unit:
        return None
    size = column.unit.unit.size if column.unit else 1
    is_total = LOADS.get(column.meaning, ("", "none"))[1] in ("amplitude", "range", "")
    if size == 1 and typical > 0.05:
        text = f"As a fraction, {typical:g} is a huge strain: it may be in per cent."
    elif size == 0.01 and 0 < typical < 0.02 and is_total:
        text = f"{typical:g} % is a tiny strain: it may be a fraction."
    else:
        return None
    answers = _in_units(column, symbols_of("strain")[:2])
    return FileQuestion("strain-unit", text, answers, column.key)


def _on_scale(column: Column, lives: list[float], layout: SheetLayout) -> FileQuestion | None:
    if column.chosen or column.scale != 1 or column.logarithmic:
        return None
    if said := _SCALE_IN_PROSE.search(_prose(layout)):
        text = f"The text round the table says “{said[0]}”, which may be this column's scale."
    elif max(lives) < 100 and any(life % 1 for life in lives):
        text = "Its lives are small and not whole: they may be in thousands or millions."
    else:
        return None
    scales = {"": "As written", " [×10^3]": "In thousands", " [×10^6]": "In millions"}
    answers = tuple(
        Answer("column", column.key, column.meaning + scale, label)
        for scale, label in scales.items()
    )
    return FileQuestion("life-scale", text, answers, column.key)
