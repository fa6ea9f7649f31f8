"""CSV and its relatives, whatever separates their cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.comments import MARKS, is_comment, with_comments_read
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.table import MOST_CELLS, MOST_COLUMNS, Row, Table, check_size
from fatiguedb.core.sheets.text import tidy

LONGEST_LINE = 2_000_000
# A comma comes last, so that it loses a tie: it may be a decimal mark.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_LINES = 200


def read_delimited(text: str, separator: str = "") -> Table:
    """Each row is numbered by the line on which it starts.

    Text whose `separator` is given is part of a file, so no header is sought in its comments.
    """
    _check_lines(text)
    is_part = bool(separator)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    separator = separator or _separator_of(text)
    if separator in '"\r\n':
        raise BadFile([Problem(f"{separator!r} can't separate cells.", row=1)])
    rows, comments = _rows(text, separator)
    if not rows:
        raise BadFile("The file is empty.")
    if comments and not is_part:
        rows = with_comments_read(rows, comments, separator)
    return Table(rows, separator)


def _check_lines(text: str) -> None:
    check_size(max(text.count("\n"), text.count("\r")), 1)
    for start in range(0, len(text) - LONGEST_LINE, LONGEST_LINE):
        if all(text.find(end, start, start + LONGEST_LINE) < 0 for end in "\n\r"):
            cause = f"the line is longer than {LONGEST_LINE:,} characters, the limit."
            raise BadFile([Problem(cause, row=text.count("\n", 0, start) + 1)])


def _rows(text: str, separator: str) -> tuple[list[Row], dict[int, str]]:
    """The rows that hold anything; and the text of those that are comments, by their numbers."""
    lines = io.StringIO(text, newline="")
    source = (line.strip() for line in lines) if separator == " " else lines
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    rows, comments = [], {}
    number, start, width, most_rows = 1, 0, 0, 0
    try:
        for raw in reader:
            cells, end = list(map(tidy, raw)), lines.tell()
            # An open quotation mark swallows every later row into one cell.
            if reader.line_num > number and end >= len(text) and text.count('"') % 2:
                raise csv.Error
            if any(cells):
                while len(cells) > MOST_COLUMNS and not cells[-1]:
                    cells.pop()
                rows.append(Row(number, cells))
                if len(cells) > width or len(rows) > most_rows:
                    width = max(width, len(cells))
                    check_size(len(rows), width, row=number)
                    most_rows = MOST_CELLS // width
                if cells[0].startswith(MARKS) and is_comment(line := text[start:end]):
                    comments[number] = line
            number, start = reader.line_num + 1, end
    except csv.Error:
        raise BadFile([Problem("a quotation mark is never closed.", row=number)]) from None
    return rows, comments


def _separator_of(text: str) -> str:
    """A lone column of numbers with decimal commas has none; aligned columns have spaces."""
    every = [line for line in text[:200_000].splitlines() if line.strip()]
    lines = list(islice((line for line in every if not is_comment(line)), _SAMPLE_LINES))
    # Where every row of numbers starts like a comment, that mark is part of its label.
    if not any(character.isdigit() for line in lines[1:] or lines for character in line):
        lines = every[:_SAMPLE_LINES]
    scores = {candidate: _regularity(lines, candidate) for candidate in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if best == "," and scores[best] and (other := _beside_grouped_numbers(lines)):
        return other
    if scores[best] > 0.2 * len(lines):
        return ";" if best == "," and _is_lone_column(lines, every) else best
    spaced = sum(len(line.split()) > 1 for line in lines)
    return " " if spaced > 0.8 * len(lines) else best


def _beside_grouped_numbers(lines: list[str]) -> str:
    """The separator, if every comma is within a number: "300 0 1,000", or 1,200 above 500."""
    rows = [line.split() for line in lines if "," in line or readings_of(line.split()[0])]
    if not all(readings_of(word) and word[-1] != "," for row in rows for word in row):
        return ""
    if all(len(row) > 1 for row in rows) and not all(readings_of(" ".join(row)) for row in rows):
        return " "
    # The last line may be cut off.
    return ";" if any("," not in row[0] for row in rows[:-1]) or "," not in lines[0] else ""


def _is_lone_column(lines: list[str], every: list[str]) -> bool:
    """Its commas are decimal, if its header has none. That may be the comment above it."""
    first = every.index(lines[0])
    header = every[first - 1] if first and readings_of(lines[0]) else lines[0]
    return "," not in header and all(readings_of(line) for line in lines[1:-1] or "x")


def _regularity(lines: list[str], separator: str) -> int:
    """How many of the rows this separator splits into one same number of cells."""
    try:
        widths = Counter(len(cells) for cells in csv.reader(lines, delimiter=separator))
    except csv.Error:
        return 0
    return max((count for width, count in widths.items() if width > 1), default=0)
