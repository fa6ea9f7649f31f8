"""CSV and its relatives, whatever separates their cells."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.text import tidy

# A comma comes last, so that it loses a tie: it may be a decimal mark.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The rows that hold anything, each numbered by the line on which it starts."""

    rows: list[Row]
    separator: str


def read_delimited(text: str) -> Table:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text, candidate))
    if separator in '"\r\n ':
        raise BadFile([Problem(f"{separator!r} can't separate cells.", row=1)])
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for raw in reader:
            cells = [tidy(cell) for cell in raw]
            if any(cells):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise BadFile([Problem("a quotation mark is never closed.", row=line)]) from None
    if not rows:
        raise BadFile("The file is empty.")
    return Table(rows, separator)


def _regularity(text: str, separator: str) -> int:
    """How many of the first rows this separator splits into one same number of cells."""
    reader = csv.reader(io.StringIO(text[:200_000], newline=""), delimiter=separator)
    try:
        widths = Counter(len(cells) for cells in islice(reader, 200) if len(cells) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)
