"""Excel's xls, as saved up to 2003."""

import gc
import io
from functools import cache
from pathlib import Path

import xlrd
import xlrd.compdoc

from fatiguedb.core.sheets.text import tidy
from fatiguedb.core.sheets.workbooks.number_formats import (
    BUILT_IN,
    EPOCH_1900,
    EPOCH_1904,
    NumberFormat,
)
from fatiguedb.core.sheets.workbooks.sheet import Book, Sheet, error_cell

_EMPTY = (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)


def read_xls(path: Path, book: Book) -> None:
    data = path.read_bytes()
    _check_short_streams(data)
    with xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    ) as source:
        for index in range(source.nsheets):
            _read_sheet(source.sheet_by_index(index), book)
            source.unload_sheet(index)
            gc.collect(0)  # xlrd's sheet refers to itself, and may hold 200 MB.


def _check_short_streams(data: bytes) -> None:
    """In a damaged file a chain of short sectors can loop, and xlrd would follow it for ever."""
    container = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    for entry in container.dirlist:
        is_short = entry.tot_size < container.min_size_std_stream
        if is_short and entry.name.lower() in ("workbook", "book"):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("The sectors form a loop.")
                seen.add(sector)
                sector = container.SSAT[sector]


def _read_sheet(stored: xlrd.sheet.Sheet, book: Book) -> None:
    if not (sheet := book.add_sheet(stored.name, hidden=bool(stored.visibility))):
        return
    _read_rows(stored, sheet)
    for top, below, left, beyond in stored.merged_cells:
        sheet.merge(top + 1, below, left, beyond - 1)
    for (row, column), note in stored.cell_note_map.items():
        sheet.add_comment(row + 1, column, _text(note.text))


def _read_rows(stored: xlrd.sheet.Sheet, sheet: Sheet) -> None:
    source = stored.book

    @cache
    def number_format(style: int) -> NumberFormat:
        key = source.xf_list[style].format_key
        code = source.format_map[key].format_str if key in source.format_map else ""
        epoch = EPOCH_1904 if source.datemode else EPOCH_1900
        return NumberFormat(code or BUILT_IN.get(key, ""), epoch)

    for column, about in stored.colinfo_map.items():
        if about.hidden or not about.width:
            sheet.hide_columns(column, column)
    for row in range(stored.nrows):
        filled, struck = {}, []
        for column, kind in enumerate(stored.row_types(row)):
            if kind in _EMPTY:
                continue
            value, style = stored.cell_value(row, column), stored.cell_xf_index(row, column)
            if kind == xlrd.XL_CELL_TEXT:
                text = _text(value)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                text = str(bool(value))
            elif kind == xlrd.XL_CELL_ERROR:
                text = error_cell(xlrd.error_text_from_code.get(value, "#ERROR!"))
            else:
                text = number_format(style).show(float(value))
            if text:
                filled[column] = text
                runs = stored.rich_text_runlist_map.get((row, column), ())
                fonts = [source.xf_list[style].font_index, *(font for _, font in runs)]
                if any(source.font_list[font].struck_out for font in fonts):
                    struck.append(column)
        about = stored.rowinfo_map.get(row)
        sheet.add_row(row + 1, filled, struck, hidden=bool(about and about.hidden))


def _text(value: str) -> str:
    return tidy(value.replace("\0", ""))
