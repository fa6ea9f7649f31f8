"""One table of channels, after whatever comes before it.

This reads Instron WaveMatrix, MTS TestSuite, Zwick testXpert and thermal cameras' exports, and
any plain table: they differ only in their preamble and in where the unit stands.
"""

from collections.abc import Iterator
from io import TextIOWrapper
from pathlib import Path

from fatiguedb.core.sheets.account import rows_named
from fatiguedb.core.sheets.delimited import read_delimited
from fatiguedb.core.sheets.files import read_start
from fatiguedb.core.sheets.problems import MOST_LISTED, Answer, BadFile, FileQuestion
from fatiguedb.core.sheets.table import Row, Table, numbers_in
from testing.formats.choices import Choices
from testing.formats.readings.channels import Block, ChannelFile
from testing.formats.readings.header import NAME_THE_HEADER, ChannelLayout, find_channels
from testing.formats.readings.meanings import AS_IT_IS
from testing.formats.readings.questions import leave_out
from testing.formats.readings.rows import ChannelColumns

PART_CHARACTERS = 2**22
LONGEST_LINE = 2**20
SAMPLE_ROWS = 500
PLAIN_TABLE = "a table of channels"


def _format(table: Table, headers: list[str]) -> str:
    first = table.rows[0].cell(0).casefold()
    if any(header in ("Total Cycles", "Gesamtzyklen") for header in headers):
        return "an Instron WaveMatrix export"
    if first.startswith(("file path", "dateipfad")):
        return "an MTS TestSuite export"
    return PLAIN_TABLE


def read_channel_sheet(table: Table, choices: Choices) -> ChannelFile:
    """Of a table that is already in memory."""
    layout, columns = _opened(table, choices)

    def blocks() -> Iterator[tuple[Block, float]]:
        columns.restart()
        yield columns.slowly(layout.body), 1.0

    columns.file.blocks = blocks
    return columns.file


def read_channel_text(path: Path, start: Table, encoding: str, choices: Choices) -> ChannelFile:
    """Of a text file of any size, whose first rows are `start`."""
    layout, columns = _opened(start, choices)
    first = layout.body[0].number if layout.body else start.rows[-1].number + 1
    columns.file.blocks = lambda: _stream(path, encoding, first, columns)
    return columns.file


def read_as_table(path: Path, choices: Choices) -> ChannelFile:
    """Of a text file of any format, once the user has said where its header is."""
    encoding = choices.settings.get("encoding", "")
    start, encoding = read_start(path, encoding, decimal=choices.decimal_of_text)
    return read_channel_text(path, start, encoding, choices)


def _opened(table: Table, choices: Choices) -> tuple[ChannelLayout, ChannelColumns]:
    layout = find_channels(table, choices.header_rows)
    file = ChannelFile(_format(table, layout.headers), choices, sheet=table.name)
    numbers = [row.number for row in layout.header]
    file.header_rows = range(numbers[0], numbers[-1] + 1) if numbers else range(0)
    file.notes = layout.preamble
    file.account.add(*table.left_out)
    if layout.preamble:
        rows, first = rows_named(row.number for row in layout.preamble), quoted(layout.preamble[0])
        detail = f"above the table, from {first}" if layout.preamble[1:] else first
        file.account.left_out(rows, detail, table.name)
    if numbers:
        file.account.used(rows_named(numbers), "the header", table.name)

    sample = layout.body[:SAMPLE_ROWS]
    # A column of a workbook may have its first value anywhere.
    for at in () if table.separator else range(len(layout.headers)):
        if not any(row.cell(at) for row in sample):
            sample += next(([row] for row in layout.body if row.cell(at)), [])
    sample.sort(key=lambda row: row.number)
    columns = ChannelColumns(file, layout.headers, sample, table.separator)
    columns.above = [row.cells for row in (*layout.preamble, *layout.header)]
    if choices.header_rows is None:
        file.ask(_readings_above(layout), _taller_header(layout))
    if table.separator and layout.header:
        _ask_of_unnamed(file, max(len(row.cells) for row in layout.header))
    return layout, columns


def quoted(row: Row) -> str:
    text = row.text
    return f"“{text}”" if len(text) <= 60 else f"“{text[:59]}…”"


def _header_is(first: int, last: int) -> Answer:
    span = f"{first}-{last}" if last > first else str(first)
    return Answer("set", "header", span, f"The header is {rows_named(range(first, last + 1))}")


def _taller_header(layout: ChannelLayout) -> FileQuestion | None:
    if not layout.doubtful:
        return None
    row, last = layout.preamble[-1], layout.header[-1].number
    text = f"Row {row.number}, {quoted(row)}, may be part of the header, and change its meaning."
    answers = (_header_is(layout.header[0].number, last), _header_is(row.number, last))
    return FileQuestion("header", text, answers, assumed="It is left out.")


def _readings_above(layout: ChannelLayout) -> FileQuestion | None:
    """Readings that bad rows part from the rest must not pass for a preamble."""
    places = [bool(numbers_in(cell)) for cell in layout.body[0].cells]
    alike = [
        row.number
        for row in layout.preamble
        if sum(places) > 1 and [bool(numbers_in(cell)) for cell in row.cells] == places
    ]
    if not alike:
        return None
    answers = [_header_is(layout.header[0].number, row.number) for row in layout.header[-1:]]
    earlier = [row.number for row in layout.preamble if row.number < alike[0]]
    answers += [_header_is(number, number) for number in earlier[-1:]]
    text = f"There seem to be readings above the header, in {rows_named(alike)}."
    return FileQuestion("header", text, (*answers, NAME_THE_HEADER), assumed="They are left out.")


def _ask_of_unnamed(file: ChannelFile, names: int) -> None:
    """If rows have more cells than the header, its names may stand over the wrong ones."""
    for channel in file.channels:
        if channel.index >= names and not file.said_of(channel):
            keep = Answer("column", channel.header, AS_IT_IS, "The names are right: keep it")
            answers = (keep, leave_out(channel.header), NAME_THE_HEADER)
            text = "The rows have more cells than the header, whose names may be out of line."
            file.ask(FileQuestion("unnamed-column", text, answers, channel.header))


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


def check_bad_rows(file: ChannelFile) -> None:
    """A file with this many is not what it was taken for."""
    if len(file.bad_rows) > 100 * MOST_LISTED:
        raise BadFile(file.bad_rows)


def _stream(
    path: Path, encoding: str, first_line: int, columns: ChannelColumns
) -> Iterator[tuple[Block, float]]:
    columns.restart()
    for text, line, done in parts_of(path, encoding, first_line):
        block = columns.quickly(text)
        if block is None:
            block = columns.slowly(rows_in(text, line, columns.separator))
        check_bad_rows(columns.file)
        yield block, done
        if columns.ended:
            return
