"""From the rows of a header to its columns. A column's name is all that stands above it."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import Row, Table
from testing.formats.choices import Choices, position
from testing.formats.columns import Column, Match, name_column, recognise
from testing.formats.meanings import ALL, OTHER
from testing.formats.vocabulary import is_neutral_heading, is_qualifier

_BARE_UNIT = re.compile(r"\[[^\[\]]*\]")


@dataclass(frozen=True)
class _Part:
    """One row's share of a name. It is `shared` if it heads other columns too."""

    text: str
    shared: bool = False


def columns_under(table: Table, rows: list[Row], choices: Choices, width: int = 0) -> list[Column]:
    """The columns that these rows head; at least `width` of them."""
    width = max([width, *(len(row.cells) for row in rows)])
    spread = [
        _spread(table, row, below, width)
        for row, below in zip(rows, [*rows[1:], None], strict=False)
    ]
    columns = [_column([parts[at] for parts in spread], at, choices) for at in range(width)]
    # Columns with one name are told apart by their group, or failing that by their position.
    short = Counter(column.header for column in columns)
    columns = [replace(c, header=c.names[0]) if short[c.header] > 1 else c for c in columns]
    whole = Counter(column.header for column in columns)
    return [replace(c, has_twin=True) if whole[c.header] > 1 else c for c in columns]


def _spread(table: Table, row: Row, below: Row | None, width: int) -> list[_Part]:
    """A merged cell's text is in its first column; in a CSV, all that shows is the gap after it."""
    owners = list(range(width))
    for top, bottom, left, right in table.merged:
        if top <= row.number <= bottom:
            for index in range(left, min(right + 1, width)):
                owners[index] = left
    if below and not table.merged:
        last = 0
        for index in range(width):
            last = index if row.cell(index) else last
            under = below.cell(index)
            if under and not unit_spelt(under.strip("[]()")) and not unit_spelt(row.cell(last)):
                owners[index] = last
    heads = Counter(owners)
    return [_Part(" ".join(row.cell(owner).split()), heads[owner] > 1) for owner in owners]


def _column(stack: list[_Part], index: int, choices: Choices) -> Column:
    parts = list({part.text: part for part in stack if part.text not in ("", "-")}.values())
    if len(parts) > 1:
        words = [part for part in parts if not unit_spelt(part.text)] or parts[:1]
        parts = words + [_Part(f"[{part.text}]") for part in parts if part not in words]
    names = [
        " ".join(part.text for part in parts[start:])
        for start in range(len(parts))
        if not start or not _BARE_UNIT.fullmatch(parts[start].text)
    ] or [position(index)]
    said = next(filter(None, (choices.meaning_of(name, index) for name in names)), None)
    known = [at for at, name in enumerate(names) if recognise(name).meaning != OTHER]
    start = known[0] if known else 0
    # Under "Results", "Failed?" is a question, and not the last word of "Results Failed?".
    if start + 1 in known and parts[start].shared and recognise(names[start]).meaning == "outcome":
        start += 1
    column = replace(name_column(names[start], said), index=index, names=tuple(names))
    if said or not start or ALL[column.meaning].kind == "text":
        return column
    if any(map(_may_change_the_name, parts[:start])):
        return replace(column, header=names[0], match=Match.IN_PART)
    return column


def _may_change_the_name(part: _Part) -> bool:
    """A heading over a group, such as "Results", is no part of a name. "Residual" is."""
    return is_qualifier(part.text) or not (part.shared or is_neutral_heading(part.text))
