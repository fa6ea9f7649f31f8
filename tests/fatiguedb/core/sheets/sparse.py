"""Small files that span a great area, each with what reading it gives."""

import json

from tests.data import CASES
from tests.fatiguedb.core.sheets.books import ods, ods_cell, ods_row, xlsx, xlsx_row

_TABLE = "".join(xlsx_row(number, "A", "B") for number in (1, 2, 3))
_CELLS = "more than 20,000,000 cells, the limit"
SPARSE = {
    "xlsx, AU1048576": (lambda: xlsx(_TABLE + xlsx_row(1_048_576, "AU")), "4 rows"),
    "xlsx, XFD1048576": (
        lambda: xlsx(_TABLE + xlsx_row(1_048_576, "XFD")),
        "row 1048576: the table reaches column 16,384, and the limit is 2,000",
    ),
    "xlsx, many strays": (
        lambda: xlsx("".join(xlsx_row(number, "BXX") for number in range(1, 20_000))),
        _CELLS,
    ),
    "xlsx, all merged": (
        lambda: xlsx(_TABLE, '<mergeCells><mergeCell ref="A3:XFD1048576"/></mergeCells>'),
        "3 rows",
    ),
    "xlsx, an endless row": (lambda: xlsx(f"<row>{'<c/>' * 2_200_000}</row>"), "8 MB, the limit"),
    "xls, IV65536": ((CASES / "workbooks" / "stray-cell.xls").read_bytes, "4 rows"),
    "ods, a stray cell": ((CASES / "files" / "stray-cell.ods").read_bytes, "4 rows"),
    "ods, repeated blanks": (
        lambda: ods(ods_row(ods_cell(1)) + ods_row(ods_cell(times=10**9), 10**9)),
        "1 rows",
    ),
    "ods, repeated values": (lambda: ods(ods_row(ods_cell(1, 1024), 1_048_576)), _CELLS),
    "ods, repeated rows": (lambda: ods(ods_row(ods_cell(1), 10**9)), "2,000,000 rows, the limit"),
    "ods, repeated columns": (lambda: ods(ods_row(ods_cell(1, 10**9))), "the limit is 2,000"),
    "json, a key each": (
        lambda: json.dumps([{f"key {n}": n} for n in range(8000)]).encode(),
        "column 8,000, and the limit is 2,000",
    ),
    "json, shared keys": (
        lambda: json.dumps([{f"key {n % 2000}": n} for n in range(8000)]).encode(),
        "8001 rows",
    ),
    "csv, a wide header": (lambda: b"a," * 1999 + b"a\n" + b"1,2\n" * 100_000, _CELLS),
    "csv, a wide row": (lambda: b"a,b\n1,2\n" + b"," * 10**6 + b"x\n", "the limit is 2,000"),
    "csv, an endless row": (lambda: b"a,b\n" + b"12," * 10**7, "2,000,000 characters, the limit"),
}
