"""CSV and its relatives, whatever separates their cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from fatiguedb.core.numbers import readings_of
from fatiguedb.core.sheets.comments import MARKS, is_comment, with_comments_read
from fatiguedb.core.sheets.marks import is_ambiguous
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import MOST_CELLS, MOST_COLUMNS, Row, Table, check_size
from fatiguedb.core.sheets.text import tidy

LONGEST_LINE = 2_000_000
# A comma comes last, so that it loses a tie: it may be a decimal mark.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_LINES = 200
_ONE_COLUMN = Answer("set", "decimal", "comma", "One column, with decimal commas")
_TWO_COLUMNS = Answer("set", "decimal", "point", "Two columns, parted by commas")


def read_delimited(text: str, separator: str = "", decimal: str | None = None) -> Table:
    """Each row is numbered by the line on which it starts.

    Text whose `separator` is given is part of a file, so no header is sought in its comments.
    `decimal` is the decimal mark, if the user has said.
    """
    _check_lines(text)
    is_part = bool(separator)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    if not is_part:
        every, lines = _sample(text)
        separator = separator or _separator_of(lines, every)
        if separator == "," and decimal == ",":
            separator = _beside_decimal_commas(lines, every)
        elif separator == "," and not decimal and not declared:
            _ask_if_one_column(lines, every)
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


def _sample(text: str) -> tuple[list[str], list[str]]:
    """The first lines that hold anything; and the first of those that are no comments."""
    every = [line for line in text[:200_000].splitlines() if line.strip()]
    lines = list(islice((line for line in every if not is_comment(line)), _SAMPLE_LINES))
    # Where every row of numbers starts like a comment, that mark is part of its label.
    if not any(character.isdigit() for line in lines[1:] or lines for character in line):
        lines = every[:_SAMPLE_LINES]
    return every, lines


def _separator_of(lines: list[str], every: list[str], candidates: str = _SEPARATORS) -> str:
    """A lone column of numbers with decimal commas has none; aligned columns have spaces."""
    scores = {candidate: _regularity(lines, candidate) for candidate in candidates}
    best = max(scores, key=scores.__getitem__)
    if best == "," and scores[best] and (other := _beside_grouped_numbers(lines)):
        return other
    if scores[best] > 0.2 * len(lines):
        return ";" if best == "," and _is_lone_column(lines, every) else best
    spaced = sum(len(line.split()) > 1 for line in lines)
    return " " if spaced > 0.8 * len(lines) else best


def _beside_decimal_commas(lines: list[str], every: list[str]) -> str:
    """The separator of a text that seems parted by commas, though its decimal mark is one.

    They part it only if the mark is for what stands between them: a quoted "1,5", or 1.200.
    """
    separator = _separator_of(lines, every, _SEPARATORS.replace(",", ""))
    cells = [cell for line in lines if "," in line for cell in line.split(separator)]
    with_commas = [cell for cell in cells if "," in cell]
    if 2 * sum(bool(readings_of(cell)) for cell in with_commas) >= len(with_commas):
        return separator
    between = (cell for line in lines for cell in re.findall(r'"[^"]*"|[^,]+', line))
    numbers = (readings_of(cell.strip('" ')) for cell in between)
    if any(is_ambiguous(number) or set(number) == {","} for number in numbers):
        return ","
    cause = "Commas seem to part the cells, so a comma can't be the decimal mark."
    answer = Answer("set", "decimal", "point", "The decimal mark is a point")
    raise BadFile([Problem(cause, answers=(answer,))])


def _ask_if_one_column(lines: list[str], every: list[str]) -> None:
    """A line such as 100,5 is one number or two, unless a header names two columns."""
    header = _header_of(lines, every)
    with_commas = [line.strip() for line in lines if "," in line]
    if "," in header and not _is_decimal(header):
        # "Stress, MPa" may be one name, but "S, N" is two.
        name, _, unit = header.partition(", ")
        if sum(map(str.isalpha, name)) < 2 or not unit_spelt(unit.strip()):
            return
        with_commas = [line for line in with_commas if line != header.strip()]
    if with_commas and all(map(_is_decimal, with_commas)):
        cause = f"“{with_commas[0][:40]}” could be one number with a decimal comma, or two numbers."
        raise BadFile([Problem(cause, answers=(_ONE_COLUMN, _TWO_COLUMNS))])


def _is_decimal(line: str) -> bool:
    return "," in readings_of(line) and not re.search(r"\s,|,\s+\S", line)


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
    """Its commas are decimal, if its header has none."""
    header = _header_of(lines, every)
    return "," not in header and all(readings_of(line) for line in lines[1:-1] or "x")


def _header_of(lines: list[str], every: list[str]) -> str:
    """The first line; or, if that is a number, any comment above it."""
    first = every.index(lines[0])
    return every[first - 1] if first and readings_of(lines[0]) else lines[0]


def _regularity(lines: list[str], separator: str) -> int:
    """How many of the rows this separator splits into one same number of cells."""
    try:
        widths = Counter(len(cells) for cells in csv.reader(lines, delimiter=separator))
    except csv.Error:
        return 0
    return max((count for width, count in widths.items() if width > 1), default=0)
