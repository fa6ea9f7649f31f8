"""OpenDocument's ods."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fatiguedb.core.sheets.table import MOST_COLUMNS, BrokenCell, check_size
from fatiguedb.core.sheets.text import tidy
from fatiguedb.core.sheets.workbooks.number_formats import NumberFormat, moment_text
from fatiguedb.core.sheets.workbooks.ods_styles import Styles
from fatiguedb.core.sheets.workbooks.sheet import Book, Sheet, error_cell
from fatiguedb.core.sheets.workbooks.xml_parts import elements

_STYLE_LISTS = ("styles", "automatic-styles")
_CONTAINERS = {
    *_STYLE_LISTS,
    *("body", "spreadsheet", "table", "table-rows", "table-header-rows", "table-row-group"),
    *("table-columns", "table-header-columns", "table-column-group"),
}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_CLOCK = NumberFormat("h:mm:ss")
_SPACING = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


def read_ods(archive: ZipFile, book: Book) -> None:
    styles = Styles()
    if "styles.xml" in archive.namelist():
        for element in elements(archive, "styles.xml", _STYLE_LISTS):
            styles.add(element)
    reader = None
    for element in elements(archive, "content.xml", _CONTAINERS):
        if element.tag == "table:table":
            hidden = styles.hides_sheet(element.get("table:style-name", ""))
            sheet = book.add_sheet(element.get("table:name", ""), hidden)
            reader = _SheetReader(sheet, styles) if sheet else None
        elif reader and element.tag == "table:table-column":
            reader.read_column(element)
        elif reader and element.tag == "table:table-row":
            reader.read_row(element)
        else:
            styles.add(element)


class _SheetReader:
    def __init__(self, sheet: Sheet, styles: Styles) -> None:
        self.sheet, self.styles = sheet, styles
        self.column_styles: list[str] = []
        self.number = 1

    def read_column(self, column: Element) -> None:
        first = len(self.column_styles)
        times = min(_count(column, "columns-repeated"), MOST_COLUMNS - first)
        self.column_styles += [column.get("table:default-cell-style-name", "")] * times
        if _is_hidden(column):
            self.sheet.hide_columns(first, first + times - 1)

    def read_row(self, row: Element) -> None:
        filled, struck, end = {}, [], 0
        for cell in row:
            first, end = end, end + _count(cell, "columns-repeated")
            self._read_layout(cell, first)
            if not (len(cell) or cell.get("office:value-type") or cell.get("table:formula")):
                continue
            own_style = cell.get("table:style-name") or row.get("table:default-cell-style-name")
            for column in range(first, end):
                style = own_style or "".join(self.column_styles[column : column + 1])
                if not (text := self._shown(cell, style)):
                    break
                if end > MOST_COLUMNS:
                    check_size(1, end, row=self.number, sheet=self.sheet.name)
                filled[column] = text
                if self._is_struck(cell, style):
                    struck.append(column)
        times = _count(row, "rows-repeated")
        self.sheet.add_row(self.number, filled, struck, _is_hidden(row), times)
        self.number += times

    def _read_layout(self, cell: Element, column: int) -> None:
        rows, columns = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if rows > 1 or columns > 1:
            self.sheet.merge(self.number, self.number + rows - 1, column, column + columns - 1)
        for child in cell:
            if child.tag == "office:annotation":
                self.sheet.add_comment(self.number, column, _text(child))

    def _shown(self, cell: Element, style: str) -> str:
        kind, formula = cell.get("office:value-type"), cell.get("table:formula")
        if formula or cell.get("calcext:value-type") == "error":
            if _ERROR.fullmatch(text := _text(cell)) or cell.get("calcext:value-type") == "error":
                return error_cell(text)
            if text in ("TRUE", "FALSE"):
                return text.title()
            has_value = any(re.fullmatch(r"office:(\w+-)?value", name) for name in cell.attrib)
            if formula and not has_value and not _paragraphs(cell):
                return BrokenCell(
                    "=" + re.sub(r"[\[\]]|(?<=[\[:])\.", "", formula.split("=", 1)[-1])
                )
        if kind in ("float", "percentage", "currency") and (value := cell.get("office:value")):
            return self.styles.number_format(style, kind == "percentage").show(float(value))
        if kind == "date" and (value := cell.get("office:date-value")):
            moment = datetime.fromisoformat(value) + timedelta(microseconds=500)
            moment -= timedelta(microseconds=moment.microsecond % 1000)
            return moment_text(moment, "T" in value or self.styles.shows_time(style))
        if kind == "time" and (parts := _DURATION.fullmatch(cell.get("office:time-value", ""))):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
            days += hours / 24 + minutes / 1440 + seconds / 86_400
            return _CLOCK.show(-days if parts[1] else days)
        if kind == "boolean":
            return str(cell.get("office:boolean-value") in ("true", "1"))
        return _text(cell) or tidy(cell.get("office:string-value", ""))

    def _is_struck(self, cell: Element, style: str) -> bool:
        return self.styles.strikes("table-cell", style) or any(
            self.styles.strikes("text", span.get("text:style-name", ""))
            for paragraph in _paragraphs(cell)
            for span in paragraph.iter("text:span")
            if "".join(span.itertext()).strip()
        )


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"table:number-{what}", 1)), 1)


def _is_hidden(row_or_column: Element) -> bool:
    return row_or_column.get("table:visibility", "visible") != "visible"


def _paragraphs(parent: Element) -> list[Element]:
    return [child for child in parent if child.tag == "text:p"]


def _text(parent: Element) -> str:
    return tidy("\n".join("".join(_pieces(paragraph)) for paragraph in _paragraphs(parent)))


def _pieces(element: Element) -> Iterator[str]:
    yield _SPACING.get(element.tag, "") * min(int(element.get("text:c", 1)), 100)
    yield element.text or ""
    for child in element:
        yield from _pieces(child)
        yield child.tail or ""
