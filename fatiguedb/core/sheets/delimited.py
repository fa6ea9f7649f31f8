"""CSV and its relatives, whatever separates their cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.table import MOST_ROWS, Row, Table
from fatiguedb.core.sheets.text import tidy

# A comma comes last, so that it loses a tie: it may be a decimal mark.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(text: str, separator: str = "") -> Table:
    """Each row is numbered by the line on which it starts."""
    if text.count("\n") > MOST_ROWS:
        raise BadFile(f"The table has more than {MOST_ROWS:,} rows, the limit.")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    separator = separator or _separator_of(text)
    if separator in '"\r\n':
        raise BadFile([Problem(f"{separator!r} can't separate cells.", row=1)])
    lines = io.StringIO(text, newline="")
    source = (line.strip() for line in lines) if separator == " " else lines
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for raw in reader:
            cells = [tidy(cell) for cell in raw]
            # An open quotation mark swallows every later row into one cell.
            if reader.line_num > line and lines.tell() >= len(text) and _ends_open(text):
                raise csv.Error
            if any(cells):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise BadFile([Problem("a quotation mark is never closed.", row=line)]) from None
    if not rows:
        raise BadFile("The file is empty.")
    return Table(rows, separator)


def _ends_open(text: str) -> bool:
    return text.count('"') % 2 == 1


def _separator_of(text: str) -> str:
    """A lone column of numbers with decimal commas has none; aligned columns have spaces."""
    sample = text[:200_000]
    lines = [line for line in sample.splitlines()[:200] if line.strip()]
    scores = {candidate: _regularity(sample, candidate) for candidate in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] > 0.2 * len(lines):
        lone = (
            best == "," and "," not in lines[0] and all(readings_of(x) for x in lines[1:-1] or "x")
        )
        return ";" if lone else best
    spaced = sum(len(line.split()) > 1 for line in lines)
    return " " if spaced > 0.8 * len(lines) else best


def _regularity(text: str, separator: str) -> int:
    """How many of the first rows this separator splits into one same number of cells."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    try:
        widths = Counter(len(cells) for cells in islice(reader, 200) if len(cells) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)
