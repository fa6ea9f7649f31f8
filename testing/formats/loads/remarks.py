"""What stands beside a table of loads and could change their meaning: lines above, and marks."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fatiguedb.core.numbers import parse_typed
from fatiguedb.core.sheets.account import Account, rows_named
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.spellings import SpeltUnit, unit_spelt
from fatiguedb.core.sheets.table import MISSING, Row, numbers_in
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices
from testing.formats.loads.spectrum_columns import is_counter
from testing.formats.loads.table import Heading, ask, means, said_of
from testing.formats.readings.meanings import IGNORE
from testing.formats.vocabulary import plain_words

MOST_QUOTED = 10
_WORD = re.compile(r"(?:(?<![\w/.])|(?<=_))[^\W\d_][^\s,;:=()\[\]_]*")
_DECLARES = re.compile(r"unit|einheit|unidad|stress|spannung|values|\bin\b|[(\[]", re.IGNORECASE)
_AFTER_NUMBER = re.compile(r"\d\s*$")
_FACTOR = re.compile(
    r"(?:scal(?:e|ed|ing)|multipl\w*|skalierung\w*)[\s_]*(?:factor|by)?[\s:=]*(\d[\d.,e+-]*)"
    r"|(?:stress\w*|values)\W+[x×]\s*(\d[\d.,e+^-]*)",
    re.IGNORECASE,
)
_MARK = re.compile(r"\b(flag|(in)?valid|omit|exclu|inclu|ignore|skip|mark\b|use\b|gultig)")
_REPEATS = re.compile(r"^(count|counts|repeats?|repetitions?|occurrences?|anzahl|haufigkeit)$")
_SCALES = re.compile(r"^(scale|factor|(scale|load) factor|multiplier|weight)$")


@dataclass(frozen=True)
class Remarks:
    """What is said of all the stresses. `unit` is for those whose headers give none."""

    unit: SpeltUnit | None = None
    factor: float = 1
    warnings: tuple[Caution, ...] = ()


def read_remarks(
    rows: Sequence[Row],
    stated: Iterable[SpeltUnit | None],
    choices: Choices,
    account: Account,
    is_stress: bool = True,
) -> Remarks:
    """From the `rows` above the header, beside the units `stated` in it, and the user's word."""
    asked, in_header = _asked_unit(choices), {each for each in stated if each}
    declared, mentioned = _units_in(rows)
    unit, warnings = None, []
    is_stress = is_stress and all(each.dimension == "stress" for each in in_header)
    if is_stress and in_header:
        if declared and not in_header & {*declared} and not (asked or choices.number("factor")):
            raise _contradiction(min(in_header, key=str), *next(iter(declared.items())))
    elif is_stress and len(declared) == 1:
        ((unit, row),) = declared.items()
        account.used(rows_named([row.number]), f"the stresses are in {unit.unit.symbol}")
    elif is_stress:
        unit, named = asked, declared or mentioned
        symbols = dict.fromkeys([*(each.unit.symbol for each in named), "MPa"])
        if len(symbols) > 1 and not asked:
            row = next(iter(named.values()))
            cause = f"“{row.text[:80]}” may give the unit of the stresses."
            raise ask(cause, *map(in_unit, symbols), row=row.number)
    if asked and is_stress and [*(in_header or [unit])] != [asked]:
        message = f"The stresses are read in the file's own unit, not in {asked.unit.symbol}."
        warnings.append(Caution("unit-in-header", message))
    factor = _factor(rows, choices, account)
    rows = [row for row in rows if not (unit and row is declared.get(unit))]
    for row in rows[:MOST_QUOTED]:
        account.left_out(rows_named([row.number]), f"“{row.text[:80]}”")
    if rows[MOST_QUOTED:]:
        account.left_out(rows_named(row.number for row in rows[MOST_QUOTED:]), "above the header")
    return Remarks(unit, factor, tuple(warnings))


def _contradiction(in_header: SpeltUnit, in_line: SpeltUnit, row: Row) -> BadFile:
    own, other = in_header.unit, in_line.unit
    return ask(
        f"it gives {other.symbol}, where the header gives {own.symbol}.",
        Answer("set", "stress_unit", own.symbol, f"The header is right: {own.symbol}"),
        Answer(
            "set", "factor", f"{other.size / own.size:.9g}", f"The line is right: {other.symbol}"
        ),
        row=row.number,
    )


def mpa_per(unit: SpeltUnit | None) -> float | None:
    return unit.unit.size if unit and unit.dimension == "stress" else None


def in_unit(symbol: str) -> Answer:
    return Answer("set", "stress_unit", symbol, f"The stresses are in {symbol}")


def _asked_unit(choices: Choices) -> SpeltUnit | None:
    text = choices.settings.get("stress_unit")
    asked = unit_spelt(text) if text else None
    if text and not (asked and asked.dimension == "stress"):
        raise BadFile(f"“{text}” is not a unit of stress.")
    return asked


def _units_in(rows: Sequence[Row]) -> tuple[dict[SpeltUnit, Row], dict[SpeltUnit, Row]]:
    """Units of stress with their rows: as in "Units: ksi", and as in "Pressure 90 psi"."""
    declared: dict[SpeltUnit, Row] = {}
    mentioned: dict[SpeltUnit, Row] = {}
    for row in rows:
        text = row.text[:300]
        for word in _WORD.finditer(text):
            spelt = unit_spelt(word[0])
            if not spelt or spelt.dimension != "stress":
                continue
            before = text[: word.start()]
            alone = not before.strip("#!*% ")
            of_another = _AFTER_NUMBER.search(before) or re.search(r"\d", text[word.end() :])
            sure = (alone or _DECLARES.search(before)) and not of_another
            (declared if sure else mentioned).setdefault(spelt, row)
    return declared, mentioned


def _factor(rows: Sequence[Row], choices: Choices, account: Account) -> float:
    if factor := choices.number("factor"):
        if factor != 1:
            account.used("the stresses", f"multiplied by {factor:g}, as asked")
        return factor
    for row in rows:
        if not (said := _FACTOR.search(text := row.text[:300])):
            continue
        try:
            number = parse_typed((said[1] or said[2]).rstrip(".,").replace(",000", "000"))
        except ValueError:
            continue
        if number not in (0, 1):
            raise ask(
                f"“{text[:80]}” may be a factor that is still to be applied.",
                Answer("set", "factor", f"{number:g}", f"Multiply the stresses by {number:g}"),
                Answer("set", "factor", "1", "Take them as they stand"),
                row=row.number,
            )
    return 1


def unused_column(heading: Heading, index: int, choices: Choices) -> Problem | None:
    """The question about a column that is not read, if it may count, scale or mark the rows."""
    header, cells = heading.headers[index], heading.cells(index)
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    if not filled or said_of(heading, index, choices):
        return None
    words = " ".join(plain_words(header))
    values = {max(numbers_in(cell).values(), default=None) for cell in filled}
    if _REPEATS.match(words) and values != {1} and not is_counter(cells):
        cause = "it may say how often each row occurs, and each is counted once."
    elif _SCALES.match(words) and values != {1}:
        cause = "it may scale each row, and each is taken as it stands."
    elif len(set(cells)) > 1 and (_MARK.search(words) or not (header or len(filled) == len(cells))):
        cause = "it may mark rows that should not count, and all are counted."
    else:
        return None
    ignore = means(index, IGNORE, "Leave this column out, and count each row as it stands")
    return Problem(cause, column=heading.name(index), answers=(ignore,))


def is_index(cells: Sequence[str]) -> bool:
    """Whether the cells only number their rows."""
    numbers = [numbers_in(cell).get(".") for cell in cells]
    return any(numbers == [*range(first, first + len(cells))] for first in (0, 1))
