"""One table of channels, after whatever comes before it.

This reads Instron WaveMatrix, MTS TestSuite, Zwick testXpert and thermal cameras' exports, and
any plain table: they differ only in their preamble and in where the unit stands.
"""

from collections.abc import Iterator
from io import TextIOWrapper
from pathlib import Path

from fatiguedb.core.sheets.delimited import read_delimited
from fatiguedb.core.sheets.problems import MOST_LISTED, BadFile
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import Row, Table
from testing.formats.channel_rows import ChannelColumns, is_data
from testing.formats.channels import Block, ChannelFile, with_unit
from testing.formats.choices import Choices

PART_CHARACTERS = 2**22
LONGEST_LINE = 2**20
_NO_TABLE = "No table of results or readings was found in this file."


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def find_header(table: Table) -> tuple[list[str], list[Row]]:
    """The headers with their units, and the rows of numbers below them."""
    rows = table.rows
    # A preamble has numbers too, but in no long run of rows.
    for start in range(min(len(rows), 500)):
        run = rows[start : start + 8]
        if is_data(rows[start]) and sum(map(is_data, run)) >= 0.7 * len(run):
            break
    else:
        raise BadFile(_NO_TABLE)
    above, width = rows[:start], max(map(_filled, run))
    if not above:
        return [f"column {n + 1}" for n in range(len(rows[0].cells))], rows
    names, units = above[-1], Row(0, [])
    if len(above) > 1 and _filled(above[-2]) >= max(width - 1, _filled(names)):
        spelt = [
            unit_spelt(cell.strip("[]() ")) or cell[:1] in "[(" for cell in names.cells if cell
        ]
        if (
            any(spelt)
            and max(map(len, names.cells)) < 20
            and (2 * sum(map(bool, spelt)) >= len(spelt) or width > 2)
        ):
            names, units = above[-2], above[-1]
    return [
        with_unit(" ".join(n.split()), units.cell(at)) for at, n in enumerate(names.cells)
    ], rows[start:]


def _format(table: Table, headers: list[str]) -> str:
    first = table.rows[0].cell(0).casefold()
    if any(header in ("Total Cycles", "Gesamtzyklen") for header in headers):
        return "an Instron WaveMatrix export"
    if first.startswith(("file path", "dateipfad")):
        return "an MTS TestSuite export"
    return "a table of channels"


def read_channel_sheet(table: Table, choices: Choices) -> ChannelFile:
    """Of a table that is already in memory."""
    headers, rows = find_header(table)
    file = ChannelFile(_format(table, headers), choices)
    columns = ChannelColumns(file, headers, rows[:500], table.separator)
    file.blocks = lambda: iter([(columns.slowly(rows, table.name), 1.0)])
    return file


def read_channel_text(path: Path, start: Table, encoding: str, choices: Choices) -> ChannelFile:
    """Of a text file of any size, whose first rows are `start`."""
    headers, rows = find_header(start)
    file = ChannelFile(_format(start, headers), choices)
    columns = ChannelColumns(file, headers, rows[:500], start.separator)
    header_rows = [row.cells for row in start.rows if row.number < rows[0].number]
    file.blocks = lambda: stream(path, encoding, rows[0].number, columns, header_rows)
    return file


def parts_of(path: Path, encoding: str, first_line: int = 1) -> Iterator[tuple[str, int, float]]:
    """Whole lines in parts, each with its first line's number and the share of the file read."""
    size = path.stat().st_size
    with path.open("rb") as raw, TextIOWrapper(raw, encoding, errors="replace") as file:
        for _ in range(first_line - 1):
            file.readline()
        while text := file.read(PART_CHARACTERS):
            text = (text + file.readline(LONGEST_LINE)).rstrip("\x1a")
            text += "" if text.endswith("\n") else "\n"
            yield text, first_line, raw.tell() / size
            first_line += text.count("\n")


def rows_in(text: str, first_line: int, separator: str) -> list[Row]:
    if not text.strip(f' \r\n\t"{separator}'):
        return []
    rows = read_delimited(text, separator).rows
    return [Row(row.number + first_line - 1, row.cells) for row in rows]


def stream(
    path: Path,
    encoding: str,
    first_line: int,
    columns: ChannelColumns,
    header_rows: list[list[str]],
) -> Iterator[tuple[Block, float]]:
    for text, line, done in parts_of(path, encoding, first_line):
        block = columns.quickly(text)
        if block is None:
            rows = rows_in(text, line, columns.separator)
            block = columns.slowly(row for row in rows if row.cells not in header_rows)
        if len(columns.file.bad_rows) > 100 * MOST_LISTED:
            raise BadFile(columns.file.bad_rows)
        yield block, done
