"""What the columns of a machine's export leave open: a unit, or which of them is the time."""

import re
from collections.abc import Sequence

import numpy as np

from fatiguedb.core import limits
from fatiguedb.core.numbers import format_number
from fatiguedb.core.sheets.problems import Answer, FileQuestion
from fatiguedb.core.sheets.spellings import SpeltUnit, symbols_of, unit_spelt
from fatiguedb.core.sheets.table import Row
from fatiguedb.core.units import Unit
from testing.formats.readings.meanings import AS_IT_IS, IGNORE, QUANTITIES, Claim, Heading

# No specimen's reading is larger, in stored units.
_LARGEST = {
    "stress": limits.STRESS.high,
    "strain": limits.STRAIN.high,
    "temperature": limits.TEMPERATURE.high,
}
# A spreadsheet counts its dates in days: these are from 1982 to 2064.
_SERIAL_DATES = (30_000, 60_000)
_USUAL = {"stress": ("MPa", "ksi", "psi", "Pa"), "strain": ("fraction", "%", "µε")}
_ABOUT_UNITS = re.compile(r"(?<![a-z])(units?\b|einheit|unidad|unit[éà])|\b(values|werte) ", re.I)


def unit_named(symbol: str) -> Unit:
    spelt = unit_spelt(symbol)
    assert spelt
    return spelt.unit


def in_words(symbol: str) -> str:
    return "as a fraction" if symbol == "fraction" else f"in {symbol}"


def leave_out(header: str) -> Answer:
    return Answer("column", header, IGNORE, "Leave the column out")


def _size(heading: Heading) -> float:
    """How large its numbers get, but for the odd spike."""
    return float(np.quantile(np.abs(heading.finite), 0.9)) if heading.finite.size else 0


def _fits(heading: Heading, claim: Claim, unit: Unit) -> bool:
    return unit.stored(_size(heading)) <= _LARGEST.get(claim.quantity, np.inf)


def likely_units(heading: Heading, claim: Claim) -> list[str]:
    """The commonest units in which its numbers are possible."""
    symbols = _USUAL.get(claim.quantity) or symbols_of(claim.dimension)
    if claim.quantity == "time" and _SERIAL_DATES[0] < _size(heading) < _SERIAL_DATES[1]:
        return ["s", "ms", "days"]
    fitting = [symbol for symbol in symbols if _fits(heading, claim, unit_named(symbol))]
    return list(fitting or symbols)[:2]


def _units(header: str, meaning: str, symbols: Sequence[str]) -> tuple[Answer, ...]:
    answers = [
        Answer("column", header, f"{meaning} [{symbol}]", f"Read it {in_words(symbol)}")
        for symbol in dict.fromkeys(symbols)
    ]
    return (*answers, Answer("column", header, AS_IT_IS, "Keep it as it is"))


def missing_unit(heading: Heading, claim: Claim, noted: Sequence[str]) -> tuple[FileQuestion, str]:
    """The question, and the unit that may be assumed meanwhile, if one is usual.

    `noted` are the units of its dimension that the file's notes name.
    """
    symbols = [*noted, *likely_units(heading, claim)]
    usual = symbols[0] if claim.quantity in _USUAL else ""
    question = FileQuestion(
        code="no-unit",
        text=f"The unit of this {claim.quantity} is not stated.",
        answers=_units(heading.header, claim.meaning, symbols),
        column=heading.header,
        assumed=f"It is read {in_words(usual)}." if usual else "It is left as it is.",
    )
    return question, usual


def unlikely_values(heading: Heading, claim: Claim) -> FileQuestion | None:
    # A film or a rubber may well stretch by hundreds of per cent.
    if not claim.unit or claim.unit.symbol == "%" or _fits(heading, claim, claim.unit):
        return None
    size, unit = format_number(_size(heading), 3), in_words(claim.unit.symbol)
    symbols = [*likely_units(heading, claim), claim.unit.symbol]
    return FileQuestion(
        code="unlikely-values",
        text=f"It reaches {size}, which is too large for a {claim.quantity} {unit}.",
        answers=_units(heading.header, claim.meaning, symbols),
        column=heading.header,
        assumed=f"It is read {unit}.",
    )


def is_about_units(text: str) -> bool:
    return bool(_ABOUT_UNITS.search(text))


def units_noted(row: Row) -> list[SpeltUnit]:
    """The units that a line such as "Units: s, kN" or "All values in ksi" names."""
    text = " ".join(row.cells)[:500]
    if not is_about_units(text):
        return []
    words = re.split(r"[\s,;:=()\[\]]+", text.rstrip("."))
    return [spelt for word in words if word != "in" and (spelt := unit_spelt(word))]


def other_unit(header: str, meaning: str, unit: Unit, note: Row) -> FileQuestion | None:
    """If a note names another unit for the channel's dimension than it is read in."""
    own = unit_spelt(unit.symbol)
    noted = [s.unit.symbol for s in units_noted(note) if own and s.dimension == own.dimension]
    if not noted or unit.symbol in noted:
        return None
    return FileQuestion(
        code="unit-line",
        text=f"It would be read {in_words(unit.symbol)}, but row {note.number} says {noted[0]}.",
        answers=_units(header, meaning, [*noted, unit.symbol]),
        column=header,
        assumed=f"It is read {in_words(unit.symbol)}.",
    )


def second_time(first: tuple[Heading, Claim], second: tuple[Heading, Claim]) -> FileQuestion | None:
    """If two columns of time run at different rates. A clock may show only whole seconds."""
    (main, main_claim), (other, other_claim) = first, second
    if main.values.size != other.values.size or other.falls:
        return None
    both = np.isfinite(main.values) & np.isfinite(other.values)
    if both.sum() < 2 or bool(main_claim.unit) != bool(other_claim.unit):
        return None
    spans, slack = [], 0.0
    for heading, claim in (first, second):
        values, size = heading.values[both], claim.unit.size if claim.unit else 1
        spans.append((float(values[-1]) - float(values[0])) * size)
        if (values % 1 == 0).all():
            slack = max(slack, size)
    if not spans[1] or abs(spans[0] - spans[1]) <= 0.05 * max(spans) + slack:
        return None
    return FileQuestion(
        code="two-times",
        text=f"“{main.header}” and “{other.header}” give different times, and a reading has one.",
        answers=tuple(
            Answer("column", each.header, "time", f"Take the time from “{each.header}”")
            for each in (main, other)
        ),
        column=other.header,
        assumed=f"It is taken from “{main.header}”.",
    )


def unknown_meaning(heading: Heading, said: str) -> FileQuestion:
    kinds = ", ".join((*QUANTITIES, AS_IT_IS, IGNORE))
    keep = Answer("column", heading.header, AS_IT_IS, "Keep it as it is")
    text = f"“{said}” is no kind of channel. Use: {kinds}."
    return FileQuestion("unknown-meaning", text, (keep, leave_out(heading.header)), heading.header)
