"""Finding a table of channels: what is above it, its header over all its rows, and its body."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import Row, Table, numbers_in
from testing.formats.readings.cells import is_missing, is_value
from testing.formats.readings.channels import with_unit
from testing.formats.readings.meanings import Heading, claim_of, is_qualifier
from testing.formats.readings.rows import is_data

START_WITHIN, TALLEST, RUN = 500, 4, 8
NAME_THE_HEADER = Answer("set", "header", label="The header's row")
_STARTS_A_NAME = re.compile(r"total|elapsed|running|axial|true|gesamt", re.IGNORECASE)
_NO_TABLE = "No table of results or readings was found in this file."


@dataclass(frozen=True)
class ChannelLayout:
    """`headers` are the columns' whole names, with their units. An unnamed column's is empty.

    The preamble's last row is `doubtful` if it would change a meaning as part of the header.
    """

    preamble: list[Row]
    header: list[Row]
    headers: list[str]
    body: list[Row]
    doubtful: bool = False


def find_channels(table: Table, header_rows: range | None = None) -> ChannelLayout:
    """`header_rows` are the header's numbers, if the user has given them."""
    rows = table.rows
    if header_rows:
        top = sum(row.number < header_rows.start for row in rows)
        start = sum(row.number < header_rows.stop for row in rows)
        if top == start:
            cause = "there is no header here: the row is empty, or too far down."
            raise BadFile([Problem(cause, header_rows.start, answers=(NAME_THE_HEADER,))])
        if start < len(rows) and _is_units(rows[start]) and not is_data(rows[start]):
            start += 1
    else:
        start = _first_reading(rows)
        top = start if header_rows is not None else _top_of_header(table, start)
    body = rows[start:]
    width = _width(table, body)
    header = [_without_mark(row, width) for row in rows[top:start]]
    headers, doubtful = _joined(table, header, width), False
    if header_rows is None and top and header and _is_setting(rows[top - 1], header[0]):
        taller = _joined(table, [rows[top - 1], *header], width)
        doubtful = _heads(table, rows[top - 1], header, width) and _differ(headers, taller)
    return ChannelLayout(rows[:top], rows[top:start], headers, body, doubtful)


def _differ(headers: list[str], others: list[str]) -> bool:
    def meaning(header: str) -> str:
        claim = claim_of(Heading(header, 0))
        return claim.meaning if claim else ""

    return any(meaning(a) != meaning(b) for a, b in zip(headers, others, strict=False))


def _width(table: Table, body: list[Row]) -> int:
    """A text file's rows all have one width. A workbook's may end early."""
    if not table.separator:
        return max((len(row.cells) for row in body), default=0)
    widths = Counter(len(row.cells) for row in body[:START_WITHIN] if any(map(is_value, row.cells)))
    return widths.most_common(1)[0][0] if widths else 0


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _value_places(row: Row) -> list[bool]:
    return [is_value(cell) for cell in row.cells]


def _first_reading(rows: list[Row]) -> int:
    """A preamble has numbers too, but in no long run of rows."""
    starts = range(min(len(rows), START_WITHIN))
    for start in starts:
        run = rows[start : start + RUN]
        steady = is_data(run[0]) and sum(map(is_data, run)) >= 0.7 * len(run)
        if (steady or _is_mostly_text(rows, start)) and not _is_before_header(rows, start):
            return start
    raise BadFile([Problem(_NO_TABLE, answers=(NAME_THE_HEADER,))])


def _is_mostly_text(rows: list[Row], start: int) -> bool:
    """Whether rows with few numbers, all in the same columns, follow a header as wide."""
    places = _value_places(rows[start])
    if not start or not any(places) or any(_value_places(rows[start - 1])):
        return False
    if _filled(rows[start - 1]) < _filled(rows[start]):
        return False
    run = rows[start : start + RUN]
    if sum(_value_places(row) == places for row in run) < 0.7 * len(run):
        return False
    # Settings under "Name, Value, Unit" look the same, but the readings are yet to come.
    return not any(_is_wider_in_numbers(row, sum(places)) for row in rows[start:START_WITHIN])


def _is_wider_in_numbers(row: Row, count: int) -> bool:
    return is_data(row) and sum(_value_places(row)) > count


def _is_before_header(rows: list[Row], start: int) -> bool:
    """Whether these numbers only end a preamble: a header follows, and none comes before."""
    if start and _is_names(rows[start - 1], _filled(rows[start])):
        return False
    following = rows[start + 1 : start + RUN]
    return any(
        _is_names(row, max(_filled(below), 2)) and is_data(below)
        for row, below in pairwise(following)
    )


def _is_names(row: Row, width: int) -> bool:
    cells = [cell for cell in row.cells if cell]
    if len(cells) < width or any(map(numbers_in, cells)):
        return False
    return _is_units(row) or any(claim_of(Heading(cell, 0)) for cell in cells)


def _is_unit(cell: str) -> bool:
    return (bool(unit_spelt(cell)) and cell not in ("Min", "MIN")) or cell.startswith(("[", "("))


def _has_extremes(row: Row) -> bool:
    """Beside "max", "min" is no unit."""
    return any(cell.casefold().rstrip(".") == "max" for cell in row.cells)


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row.cells if not is_missing(cell)]
    if not cells or max(map(len, cells)) >= 20 or _has_extremes(row):
        return False
    return 2 * sum(map(_is_unit, cells)) >= len(cells)


def _top_of_header(table: Table, start: int) -> int:
    rows, top = table.rows, max(start - 1, 0)
    width = max(map(_filled, rows[start : start + RUN]))
    while top and start - top < TALLEST and _heads(table, rows[top - 1], rows[top:start], width):
        if _is_setting(rows[top - 1], rows[top]):
            break
        top -= 1
    return top


def _is_setting(row: Row, names: Row) -> bool:
    """Whether it is such as "Control, Peak load", above names that are whole without it."""
    key, cells = row.cell(0), names.cells
    if is_missing(key) or _is_units(row) or _is_units(names) or not claim_of(Heading(cells[0], 0)):
        return False
    if is_qualifier(key) or claim_of(Heading(key, 0)) or _STARTS_A_NAME.fullmatch(key):
        return False
    return not any(_is_incomplete(cells, at) for at in range(len(cells)))


def _heads(table: Table, row: Row, below: list[Row], width: int) -> bool:
    """Whether the row is part of the header that is `below` it, and not a title or a setting."""
    if len(below) == 1 and _filled(row) >= max(width - 1, _filled(below[0])):
        cells = below[0].cells
        spelt = sum(map(_is_unit, cells))
        if spelt and max(map(len, cells)) < 20 and (_is_units(below[0]) or width > 2):
            return True
    cells = [cell for cell in row.cells if cell]
    if width == 1 or row.number + 1 != below[0].number or any(map(is_value, cells)):
        return False
    if any(cell.endswith(":") or len(cell) > 40 for cell in cells) or cells[0].startswith("#"):
        return False
    if table.separator and not 0 <= len(below[0].cells) - len(row.cells) <= 1:
        return False
    if all(map(_is_unit, cells)) or not row.cell(0) or (len(cells) >= width > 2):
        return True
    if len(cells) == 1:
        return is_qualifier(cells[0])
    names = below[0].cells
    incomplete = any(_is_incomplete(names, at) for at, cell in enumerate(row.cells) if cell)
    merged = any(top <= row.number <= bottom for top, bottom, _, _ in table.merged)
    return incomplete or merged or any(map(is_qualifier, cells))


def _is_incomplete(names: list[str], at: int) -> bool:
    """Whether a name needs the one above it: it comes twice, or is such as "Max"."""
    name = names[at] if at < len(names) else ""
    if is_qualifier(name) and not claim_of(Heading(name, 0)):
        return True
    return bool(name) and not _is_unit(name) and names.count(name) > 1


def _without_mark(row: Row, width: int) -> Row:
    """A header may be written as a comment, and then with commas whatever parts the numbers."""
    if not row.cell(0).startswith("# ") and (row.cell(0) != "#" or len(row.cells) <= width):
        return row
    cells = [row.cells[0][2:].strip(), *row.cells[1:]]
    cells = cells if cells[0] else cells[1:]
    named = [cell.strip() for cell in " ".join(cells).split(",")]
    return Row(row.number, named if len(cells) != width == len(named) else cells)


def _joined(table: Table, header: list[Row], width: int) -> list[str]:
    width = max([width, *(len(row.cells) for row in header)])
    # The names are in the first row that is not one of units.
    named = next((row for row in header if not _is_units(row)), header[0] if header else None)
    words: list[list[str]] = [[] for _ in range(width)]
    units = [""] * width
    for row, below in zip(header, [*header[1:], None], strict=False):
        may_be_units = row is not named and not _has_extremes(row)
        last = below is None and any(map(_is_unit, row.cells)) and _is_short(row)
        all_units = last or _is_units(row)
        for at in range(width):
            cell = " ".join(_spanned(table, row, at, below).split())
            if may_be_units and (all_units or _is_unit(cell)):
                units[at] = units[at] if is_missing(cell) else cell
            elif cell and cell not in words[at]:
                words[at].append(cell)
    return [with_unit(" ".join(w), unit).strip() for w, unit in zip(words, units, strict=True)]


def _is_short(row: Row) -> bool:
    """Units, known or not, are short, and name no quantity."""
    return all(len(c) < 20 and (_is_unit(c) or not claim_of(Heading(c, 0))) for c in row.cells)


def _spanned(table: Table, row: Row, at: int, below: Row | None) -> str:
    """A merged cell's text is in its first column; in a CSV, all that shows is the gap after it."""
    for top, bottom, left, right in table.merged:
        if top <= row.number <= bottom and left <= at <= right:
            return row.cell(left)
    if row.cell(at) or not below or not _is_incomplete(below.cells, at):
        return row.cell(at)
    start = max((n for n, cell in enumerate(row.cells[:at]) if cell), default=at)
    # No heading is over one name twice.
    return "" if below.cell(at) in below.cells[start:at] else row.cell(start)
