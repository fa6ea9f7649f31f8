"""MTS 793 MultiPurpose TestWare: blocks of a title, names, units and rows."""

from collections.abc import Callable
from pathlib import Path

from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.table import Row
from fatiguedb.core.sheets.text import decode
from testing.formats.blocks import read_blocks
from testing.formats.channel_rows import Columns
from testing.formats.channels import ChannelFile, with_unit
from testing.formats.choices import Choices


def is_mts793(text: str) -> bool:
    first = text.partition("\n")[0]
    return first.startswith("MTS") and first.count("|") >= 5


def read_mts793(path: Path, head: bytes, choices: Choices) -> ChannelFile:
    text, encoding = decode(head, whole=False)
    stated = text.split("|")[5]
    file, layouts = ChannelFile("an MTS 793 export", choices), {}

    def opener(above: list[Row], sample: Callable[[], list[Row]]) -> Columns:
        if len(above) < 2 or len(above[-2].cells) < len(above[-1].cells):
            cause = "these numbers have no names and units above them."
            raise BadFile([Problem(cause, above[-1].number + 1 if above else 1)])
        names, units = above[-2:]
        headers = tuple(with_unit(name, units.cell(at)) for at, name in enumerate(names.cells))
        if headers not in layouts:
            mark = stated if stated in (".", ",") else None
            layouts[headers] = Columns(file, list(headers), sample(), "\t", mark)
        return layouts[headers]

    file.blocks = lambda: read_blocks(path, encoding, "\t", opener)
    return file
