"""Spreadsheets: xlsx, xls and ods."""

import re
import zipfile
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import Row, Table, as_cell

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNPACKED = 2**30
MOST_CELLS = 50_000_000
_DAMAGED = "This workbook is damaged, cut off or locked by a password, or is no workbook."
_PLACE = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"')


def read_workbook(path: Path) -> list[Table]:
    try:
        if zipfile.is_zipfile(path):
            _check_size(path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            tables = [_table(book.get_sheet_by_name(name)) for name in book.sheet_names]
    except (BadFile, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # The library's Rust code reports some damage as a panic.
        raise BadFile(_DAMAGED) from None
    if not any(table.rows for table in tables):
        raise BadFile("The workbook is empty.")
    return [table for table in tables if table.rows]


def _table(sheet: CalamineSheet) -> Table:
    values = sheet.to_python(skip_empty_area=False)
    rows = (Row(number, list(map(as_cell, row))) for number, row in enumerate(values, 1))
    spans = sheet.merged_cell_ranges or ()
    merged = tuple((top + 1, bottom + 1, left, right) for (top, left), (bottom, right) in spans)
    return Table([row for row in rows if any(row.cells)], name=sheet.name, merged=merged)


def _check_size(path: Path) -> None:
    """A sheet is read as a full rectangle, so one stray cell far away would take all memory."""
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED:
            raise BadFile(f"The workbook unpacks to more than {MOST_UNPACKED >> 30} GB, the limit.")
        for name in archive.namelist():
            height = width = 0
            with archive.open(name) as part:
                while "worksheets/" in name and (xml := part.read(2**22)):
                    places = _PLACE.findall(xml)
                    height = max([height, *(int(row) for _, row in places)])
                    width = max([width, *map(_column_number, {column for column, _ in places})])
            if height * width > MOST_CELLS:
                raise BadFile(
                    f"A sheet spans {height:,} rows and {width:,} columns, over the limit of "
                    f"{MOST_CELLS:,} cells. Delete any stray cells far from the table."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
