"""Comment lines in a text table. One of them is often its header."""

import csv
import re
from collections import Counter
from contextlib import suppress

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import Row
from fatiguedb.core.sheets.text import tidy

MARKS = ("#", "//", "%")
# Not the label "#4", the error "#N/A", nor the headers "#", "# of cycles" and "%".
_MARK = re.compile(r"\s*(?:#+(?![#\d,;|]| of |N/A|[A-Z/0]+[!?])|//+|%+(?= ))")
# A word, with the unit in brackets that follows it.
_NAME = re.compile(
    r"[^\s\[(]+(?:\s*(?:\[[^\]]{0,40}\]|\([^)]{0,40}\)))?|\[[^\]]{0,40}\]|\([^)]{0,40}\)"
)


def is_comment(line: str) -> bool:
    return bool(_MARK.match(line)) and len(line.splitlines()) == 1


def with_comments_read(rows: list[Row], lines: dict[int, str], separator: str) -> list[Row]:
    """The header is split to match the rows, and prose is one cell.

    `lines` has the text of each row that is a comment, by its number.
    """
    plain = [row for row in rows if row.number not in lines][:200]
    if not any(map(_has_numbers, plain)):
        return rows
    width = Counter(len(row.cells) for row in plain).most_common(1)[0][0]
    # The table's first row, below any titles.
    full = (row for row in plain if len(row.cells) == width and any(row.cells[1:]))
    first = next(full, plain[0])
    above = {number: line for number, line in lines.items() if number < first.number}
    header = {}
    if _has_numbers(first):
        # Rows may end in a separator, which their header lacks.
        filled = max(at for row in plain for at, cell in enumerate(row.cells, 1) if cell)
        with suppress(csv.Error):  # A line too long to be a header.
            header = _header(above, separator, {width, min(filled, width)})
    cells = {
        number: [tidy(line.strip(f"\r\n{separator}"))]
        for number, line in lines.items()
        if separator == " " or (number not in above and _MARK.sub("", line, 1)[:1] == " ")
    }
    cells |= header
    return [Row(row.number, cells[row.number]) if row.number in cells else row for row in rows]


def _has_numbers(row: Row) -> bool:
    return any(map(readings_of, row.cells))


def _header(lines: dict[int, str], separator: str, widths: set[int]) -> dict[int, list[str]]:
    """The last comment with a name for each column, and a line of units below it."""
    # Any prose splits at its spaces, so they are tried last.
    for separators in (f"{separator}\t;|,".replace(" ", ""), " "):
        header = {}
        for number in sorted(lines, reverse=True)[:200]:
            names = _names(lines[number], separators, widths)
            if names and _are_units(names):
                header[number] = names
            elif names and any(map(str.isalpha, "".join(names))):
                return header | {number: names}
    return {}


def _are_units(names: list[str]) -> bool:
    bare = [name.strip("[]() ") for name in names]
    # Alone, S and N are a stress and a life.
    return any(len(name) > 1 and unit_spelt(name) for name in bare) and all(
        name in ("", "-", "1", "cycles") or unit_spelt(name) for name in bare
    )


def _names(line: str, separators: str, widths: set[int]) -> list[str]:
    line = line.strip()
    bare = _MARK.sub("", line, 1).strip()
    for separator in separators:
        # The mark may be a name or part of one: of a column of row numbers, or of "% strain".
        for text in (line, bare) if line[0] == "%" and separator != " " else (bare, line):
            for names in _splits(text, separator):
                if len(names) in widths and (len(names) > 1 or separator != " "):
                    return [tidy(name) for name in names]
    return []


def _splits(text: str, separator: str) -> list[list[str]]:
    if separator != " ":
        return [next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])]
    quoted = next(csv.reader([text], delimiter=" ", skipinitialspace=True), [])
    return [re.split(r"\s{2,}", text), quoted if '"' in text else _NAME.findall(text)]
