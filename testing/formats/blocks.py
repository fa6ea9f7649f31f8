"""Text exports whose header comes again before each block of rows."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import Row
from testing.formats.channel_rows import ChannelColumns
from testing.formats.channel_table import parts_of, rows_in
from testing.formats.channels import Block

# A run of lines that are blank, or do not start as a number does.
_NOT_NUMBERS = re.compile(r"(?:^(?![\t ,]*[-+]?(?:[.,]?\d|NaN\b|Inf\b)).*\n)+", re.MULTILINE)
# Gives the reader for the rows that follow these lines of text, from a sample of them;
# and a last cell to add to each of those rows, if the lines give one.
Opener = Callable[[list[Row], Callable[[], list[Row]]], tuple[ChannelColumns, str]]


def read_blocks(
    path: Path, encoding: str, separator: str, opener: Opener
) -> Iterator[tuple[Block, float]]:
    """Blocks with equal columns are read together, since each may hold only one cycle."""
    above: list[Row] = []
    columns: ChannelColumns | None = None
    added = ""
    for text, line, done in parts_of(path, encoding):
        runs: list[tuple[ChannelColumns, list[tuple[str, int]]]] = []
        at = 0
        for text_run in (*_NOT_NUMBERS.finditer(text), None):
            numbers = text[at : text_run.start() if text_run else None]
            if numbers:
                if above or not columns:
                    sample = numbers[: numbers.rfind("\n", 0, 50_000) + 1]
                    columns, added = opener(above, partial(rows_in, sample, line, separator))
                    above = []
                if not runs or runs[-1][0] is not columns:
                    runs.append((columns, []))
                numbers = re.sub(r"\t*\n", f"\t{added}\n", numbers) if added else numbers
                runs[-1][1].append((numbers, line))
                line += numbers.count("\n")
            if text_run:
                lines = text_run[0].split("\n")[:-1]
                above += [
                    Row(line + n, [c.strip() for c in each.split(separator)])
                    for n, each in enumerate(lines)
                    if each.strip()
                ]
                at, line = text_run.end(), line + len(lines)
        for reader, pieces in runs:
            block = reader.quickly("".join(numbers for numbers, _ in pieces))
            rows = (row for piece in pieces for row in rows_in(*piece, separator))
            yield reader.slowly(rows) if block is None else block, done
    if not columns:
        raise BadFile("The file has a header but no readings below it.")
