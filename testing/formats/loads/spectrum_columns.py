"""What each column of a spectrum means, and how a spectrum is told from a history."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.spellings import SpeltUnit
from fatiguedb.core.sheets.table import numbers_in
from testing.formats.choices import Choices
from testing.formats.columns import recognise
from testing.formats.headers import split_unit
from testing.formats.loads.table import Heading, said_of
from testing.formats.meanings import LOADS
from testing.formats.readings.meanings import IGNORE
from testing.formats.vocabulary import plain_words

# What the user may say of a column, each with its label.
MEANINGS = {
    "amplitude": "Amplitude",
    "range": "Range",
    "mean": "Mean",
    "max": "Maximum",
    "min": "Minimum",
    "r_ratio": "R",
    "count": "Count of cycles",
    "cumulative": "Cumulative count",
}
SIZES = ("amplitude", "range")
COUNTS = ("count", "cumulative")
LEVELS = (*SIZES, "mean", "max", "min")
# A load that does not say which of these it is; a clock; what is known to change nothing.
BARE, TIME, ASIDE = "load", "time", "aside"
# More rows than a table of steps has, whose counts happen to rise.
_LOG_ROWS = 30

_BY_WORDS = {
    ASIDE: r"failure|\blife\b|allow|\bnf\b|damage|schad|note|comment|remark|bemerk|descri"
    r"|^(level|step|block|bin|class|stufe|klasse|case|load case|event|name|id|no|nr|index|#)"
    r"( (no|nr|id|number|name))?$",
    "cumulative": r"cumul|kumul|exceed|summenh|uberschreit",
    "count": r"^(n ?i?|number|qty|quantity)$|count|occurr|repeat|repetit|haufigk|anzahl",
    TIME: r"\b(time|zeit|tiempo|temps|tempo)\b|^t$",
    "max": r"^(from|peak)$",
    "min": r"^(to|valley|trough)$",
}


@dataclass(frozen=True)
class SpectrumColumn:
    """A cell's number times `scale` is in `unit`. With no `meaning`, the header is unknown."""

    meaning: str = ""
    unit: SpeltUnit | None = None
    scale: float = 1
    chosen: bool = False


@lru_cache(maxsize=1024)
def _recognised(header: str) -> SpectrumColumn:
    text, unit = split_unit(header.lstrip("# "))
    words = " ".join(plain_words(text))
    meaning = next((name for name, pattern in _BY_WORDS.items() if re.search(pattern, words)), "")
    if meaning in (ASIDE, TIME) or not words:
        return SpectrumColumn(meaning)
    known = recognise(header.lstrip("# "))
    if known.meaning in ("cycles", "reversals") or meaning in COUNTS:
        if known.logarithmic:
            return SpectrumColumn()
        halves = known.meaning == "reversals" or "half" in words
        return SpectrumColumn(meaning or "count", scale=known.scale / (2 if halves else 1))
    if meaning or known.meaning == "r_ratio":
        return SpectrumColumn(meaning or "r_ratio", unit)
    if known.meaning in LOADS:
        return SpectrumColumn(LOADS[known.meaning][1] or BARE, known.unit or unit)
    # "Amplitude" alone names no quantity, and "Stress range at the weld" has unknown words.
    loose = [word for word in words.split() if recognise(f"stress {word}").meaning in LOADS]
    named = recognise(" ".join(["stress", *loose])).meaning if loose else ""
    part = LOADS[named][1] if named in LOADS else ""
    is_load = not unit or unit.dimension in ("stress", "force", "torque", "strain")
    if not is_load:
        return SpectrumColumn("" if unit and unit.dimension == "count" else ASIDE, unit)
    if part in SIZES or (part and len(loose) == len(words.split())):
        return SpectrumColumn(part, unit)
    return SpectrumColumn(BARE if unit and unit.dimension != "strain" else "", unit)


def understood(headers: Sequence[str]) -> int:
    return sum(bool(_recognised(header).meaning) for header in headers)


def spectrum_columns(heading: Heading, choices: Choices) -> list[SpectrumColumn]:
    """One for each of the headers. What the user said of a column comes first."""
    columns = []
    for index, header in enumerate(heading.headers):
        own, said = _recognised(header), said_of(heading, index, choices)
        if not said:
            columns.append(own)
            continue
        text, unit = split_unit(said)
        name = text.strip()
        meaning = name if name in (*MEANINGS, IGNORE) else _recognised(said).meaning
        scale = own.scale if meaning in COUNTS else 1
        columns.append(SpectrumColumn(meaning, unit or split_unit(header)[1], scale, chosen=True))
    named = {column.meaning for column in columns if column.chosen}
    # Choosing one column for a meaning takes it from any other.
    return [
        replace(column, meaning=IGNORE) if column.meaning in named and not column.chosen else column
        for column in columns
    ]


def check_meanings(columns: Sequence[SpectrumColumn]) -> None:
    if any(each.chosen and each.meaning not in (*MEANINGS, IGNORE) for each in columns):
        raise BadFile(f"A spectrum's column can be one of: {', '.join(MEANINGS)}, {IGNORE}.")


def is_spectrum(heading: Heading, choices: Choices, channel: str = "") -> bool:
    """Whether its rows are cycles or levels, and not instants. `channel` is one asked for."""
    if said := choices.settings.get("load"):
        return said == "spectrum"
    columns = spectrum_columns(heading, choices)
    meanings = [column.meaning for column in columns]
    if any(each.chosen and each.meaning in (*SIZES, "cumulative") for each in columns):
        return True
    numbers = [_numbers_among(heading.cells(at)) for at in range(len(meanings))]
    counts = [each for each, name in zip(numbers, meanings, strict=True) if name in COUNTS]
    loads = [each for each, name in zip(numbers, meanings, strict=True) if name not in COUNTS]
    if TIME not in meanings and loads and not all(_numbers_a_log(each, loads) for each in counts):
        return True
    # A recorder may call its signal "Amplitude", but no cycle's is negative.
    sized = [
        header
        for header, name, each in zip(heading.headers, meanings, numbers, strict=True)
        if name in SIZES and not (each < 0).any()
    ]
    is_log = bool({TIME, *COUNTS} & set(meanings))
    if BARE in meanings or (channel and is_log):
        return channel in sized
    return bool(sized) or {"max", "min"} <= set(meanings)


def _numbers_among(cells: Sequence[str]) -> NDArray[np.float64]:
    return np.array([max(each.values()) for each in map(numbers_in, cells) if each])


def _numbers_a_log(counts: NDArray[np.float64], loads: list[NDArray[np.float64]]) -> bool:
    """Whether the counts go up by ones, or climb for long beside a load that turns."""
    steps = np.diff(counts)
    if not steps.size or (steps < 0).mean() > 0.05:
        return False
    if (steps <= 1).all():
        return bool(counts[0] <= 1 or steps.any() or counts.size > _LOG_ROWS)
    turns = any((np.diff(each) > 0).any() and (np.diff(each) < 0).any() for each in loads)
    return turns and counts.size > _LOG_ROWS


def is_counter(cells: Sequence[str]) -> bool:
    """Whether these may number cycles: by ones from the start, by even steps, or for long."""
    counts = _numbers_among(cells)
    steps = np.diff(counts)
    if not steps.size or (steps < 0).mean() > 0.05:
        return False
    from_start = counts[0] <= 1 and (steps <= 1).all()
    even = steps.size > 1 and steps[0] > 0 and (steps == steps[0]).all()
    return bool(from_start or even or (counts.size > _LOG_ROWS and steps.any()))
