"""Spreadsheets, read as they show: xlsx, xls and ods."""

from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

from fatiguedb.core.sheets.account import Entry, Fate
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.table import Table
from fatiguedb.core.sheets.workbooks.ods import read_ods
from fatiguedb.core.sheets.workbooks.sheet import Book
from fatiguedb.core.sheets.workbooks.xlsx import read_xlsx

_ZIP, _XLS = SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNPACKED = 2**30
_DAMAGED = "This workbook is damaged, cut off or locked by a password, or is no workbook."


def read_workbook(path: Path, hidden: bool = False) -> list[Table]:
    """The sheets that hold anything. The first also names what the other sheets left out."""
    book = Book(read_hidden=hidden)
    try:
        _read(path, book)
    except (BadFile, ImportError):
        raise
    except Exception as error:  # Damage can surface as any error of a parser.
        raise BadFile(_DAMAGED) from error
    every = [sheet.table() for sheet in book.sheets]
    left_out = [Entry(Fate.LEFT_OUT, f"sheet “{name}”", "hidden") for name in book.hidden_sheets]
    left_out += [entry for table in every if not table.rows for entry in table.left_out]
    if tables := [table for table in every if table.rows]:
        return [replace(tables[0], left_out=(*tables[0].left_out, *left_out)), *tables[1:]]
    if left_out:
        cause = f"The workbook shows no cells. Left out: {'; '.join(map(str, left_out[:5]))}."
        answer = Answer("set", "hidden", "read", "Read what is hidden or struck through")
        raise BadFile([Problem(cause, answers=(answer,))])
    raise BadFile("The workbook is empty.")


def _read(path: Path, book: Book) -> None:
    with path.open("rb") as file:
        is_xls = file.read(len(_XLS)) == _XLS
    if is_xls:
        # Few files need this library, so no command waits for it to load.
        from fatiguedb.core.sheets.workbooks.xls import read_xls

        read_xls(path, book)
        return
    with ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED:
            raise BadFile(f"The workbook unpacks to more than {MOST_UNPACKED >> 30} GB, the limit.")
        read = read_ods if "content.xml" in archive.namelist() else read_xlsx
        read(archive, book)
