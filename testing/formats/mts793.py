"""MTS 793 MultiPurpose TestWare: blocks of a title, names, units and rows."""

from collections.abc import Callable
from pathlib import Path

from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import Row
from fatiguedb.core.sheets.text import decode
from testing.formats.blocks import read_blocks
from testing.formats.channel_rows import ChannelColumns
from testing.formats.channels import ChannelFile, with_unit
from testing.formats.choices import Choices


def is_mts793(text: str) -> bool:
    first = text.partition("\n")[0]
    return first.startswith("MTS") and first.count("|") >= 5


def _is_count(unit: str) -> bool:
    return bool((spelt := unit_spelt(unit)) and spelt.dimension == "count")


def _stored_at(above: list[Row]) -> str:
    """The cycle that a block's "Stored at:" line names, for a block with no count of its own."""
    for row in above:
        if row.cell(1).isdecimal() and len(row.cell(1)) < 15 and (unit := unit_spelt(row.cell(2))):
            return str(int(unit.unit.stored(int(row.cell(1))))) if _is_count(row.cell(2)) else ""
    return ""


def read_mts793(path: Path, head: bytes, choices: Choices) -> ChannelFile:
    text, encoding = decode(head, whole=False)
    stated = text.split("|")[5]
    file, layouts = ChannelFile("an MTS 793 export", choices), {}

    def opener(above: list[Row], sample: Callable[[], list[Row]]) -> tuple[ChannelColumns, str]:
        if len(above) < 2 or len(above[-2].cells) < len(above[-1].cells):
            cause = "these numbers have no names and units above them."
            raise BadFile([Problem(cause, above[-1].number + 1 if above else 1)])
        names, units = above[-2:]
        headers = tuple(with_unit(name, units.cell(at)) for at, name in enumerate(names.cells))
        stored_at = "" if any(map(_is_count, units.cells)) else _stored_at(above)
        if stored_at:
            headers += ("Stored at (cycles)",)
        if headers not in layouts:
            rows = [
                Row(row.number, [*row.cells, stored_at]) if stored_at else row for row in sample()
            ]
            layouts[headers] = ChannelColumns(
                file, list(headers), rows, "\t", stated if stated in (".", ",") else None
            )
        return layouts[headers], stored_at

    file.blocks = lambda: read_blocks(path, encoding, "\t", opener)
    return file
