"""MTS 793 MultiPurpose TestWare: blocks of a title, names, units and rows."""

from functools import lru_cache
from itertools import zip_longest
from pathlib import Path

from fatiguedb.core.sheets.spellings import unit_spelt
from fatiguedb.core.sheets.table import Row, numbers_in
from fatiguedb.core.sheets.text import decode
from testing.formats.choices import Choices
from testing.formats.readings.blocks import Numbers, Segment, read_blocks
from testing.formats.readings.channels import ChannelFile, with_unit
from testing.formats.readings.rows import ChannelColumns
from testing.formats.readings.table import read_as_table


def is_mts793(text: str) -> bool:
    first = text.partition("\n")[0]
    return first.startswith("MTS") and first.count("|") >= 5


def _is_count(unit: str) -> bool:
    return bool((spelt := unit_spelt(unit)) and spelt.dimension == "count")


def _stored_at(above: list[Row]) -> tuple[Row | None, str]:
    """A block's "Stored at:" line and the cycle that it names."""
    for row in above:
        if row.cell(1).isdecimal() and len(row.cell(1)) < 15 and (unit := unit_spelt(row.cell(2))):
            if _is_count(row.cell(2)):
                return row, str(int(unit.unit.stored(int(row.cell(1)))))
            break
    return None, ""


def read_mts793(path: Path, head: bytes, choices: Choices) -> ChannelFile:
    if choices.header_rows is not None:
        return read_as_table(path, choices)
    text, encoding = decode(head, whole=False, encoding=choices.settings.get("encoding", ""))
    stated = text.split("|")[5]
    file = ChannelFile("an MTS 793 export", choices)
    headers = _Headers(file, stated if stated in (".", ",") else None)
    file.blocks = lambda: read_blocks(file, path, encoding, "\t", headers)
    return file


class _Headers:
    def __init__(self, file: ChannelFile, mark: str | None) -> None:
        self.file, self.mark = file, mark
        self.layouts: dict[tuple[str, ...], ChannelColumns] = {}

    def open(self, above: list[Row], numbers: Numbers) -> tuple[Segment | None, list[Row]]:
        if len(above) < 2 or len(above[-2].cells) < len(above[-1].cells):
            return None, above
        *titles, names, units = above
        headers, counted = _named(tuple(names.cells), tuple(units.cells))
        if len(headers) < len(numbers.first_cells):
            return None, above
        line, stored_at = (None, "") if counted else _stored_at(titles)
        if stored_at:
            headers += ("Stored at (cycles)",)
        if headers not in self.layouts:
            self.file.account.used("the last two rows above each block", "names and units")
            self.file.header_rows = self.file.header_rows or range(names.number, units.number + 1)
            rows = numbers.rows()
            if stored_at:
                rows = [Row(row.number, [*row.cells, stored_at]) for row in rows]
            self.layouts[headers] = ChannelColumns(self.file, headers, rows, "\t", self.mark)
        return Segment(self.layouts[headers], stored_at), [row for row in titles if row is not line]


@lru_cache(maxsize=64)
def _named(names: tuple[str, ...], units: tuple[str, ...]) -> tuple[tuple[str, ...], bool]:
    """A block's headers, and whether one is of a count. Rows with numbers in them give none."""
    if any(map(numbers_in, units)):
        return (), False
    headers = tuple(with_unit(*each) for each in zip_longest(names, units, fillvalue=""))
    return headers, any(map(_is_count, units))
