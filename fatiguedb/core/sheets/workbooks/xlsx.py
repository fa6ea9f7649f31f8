"""Excel's xlsx (ECMA-376)."""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import BrokenCell
from fatiguedb.core.sheets.text import tidy
from fatiguedb.core.sheets.workbooks.number_formats import (
    BUILT_IN,
    EPOCH_1900,
    EPOCH_1904,
    NumberFormat,
)
from fatiguedb.core.sheets.workbooks.sheet import Book, Sheet, error_cell
from fatiguedb.core.sheets.workbooks.xml_parts import elements, name_of

_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x(00(?!00)[0-9A-Fa-f]{2})_")
_PLAIN = (NumberFormat(""), False)


def read_xlsx(archive: ZipFile, book: Book) -> None:
    main = _parts(archive, "", "officeDocument") or {"": "xl/workbook.xml"}
    _Reader(archive, next(iter(main.values()))).read(book)


class _Reader:
    def __init__(self, archive: ZipFile, main: str) -> None:
        if main.endswith(".bin"):
            raise BadFile("FatigueDB does not read binary workbooks (xlsb). Save it as xlsx.")
        self.archive, self.main = archive, main
        self.listed: list[Element] = []
        self.epoch, self.never_calculated = EPOCH_1900, False
        for element in elements(archive, main, ["sheets"]):
            if name_of(element) == "sheet":
                self.listed.append(element)
            elif element.get("date1904") in _TRUE:
                self.epoch = EPOCH_1904
            elif element.get("fullCalcOnLoad") in _TRUE:
                self.never_calculated = True
        self.styles = dict(self._styles())
        self.strings = [
            _text(element)
            for part in _parts(archive, main, "sharedStrings").values()
            for element in elements(archive, part)
        ]

    def read(self, book: Book) -> None:
        worksheets = _parts(self.archive, self.main, "worksheet")
        for listed in self.listed:
            key = next(value for name, value in listed.items() if name.endswith(":id"))
            hidden = listed.get("state", "visible") != "visible"
            if key in worksheets and (sheet := book.add_sheet(listed.attrib["name"], hidden)):
                part = worksheets.pop(key)
                self._read_sheet(part, sheet)
                self._read_comments(part, sheet)

    def _styles(self) -> Iterator[tuple[str, tuple[NumberFormat, bool]]]:
        """Each style's number format, and whether it strikes through."""
        codes, struck_fonts = dict(BUILT_IN), []
        number_format = lru_cache(maxsize=None)(NumberFormat)
        groups = ["numFmts", "fonts", "cellXfs", "cellStyleXfs", "cellStyles", "dxfs", "borders"]
        for part in _parts(self.archive, self.main, "styles").values():
            group, count = "", 0
            for element in elements(self.archive, part, groups):
                name = name_of(element)
                if name in groups:
                    group = name
                elif name == "numFmt":
                    codes[int(element.attrib["numFmtId"])] = element.get("formatCode", "")
                elif group == "fonts":
                    struck_fonts.append(_strikes(element))
                elif group == "cellXfs" and name == "xf":
                    code = codes.get(int(element.get("numFmtId", 0)), "")
                    font = int(element.get("fontId", 0))
                    struck = font < len(struck_fonts) and struck_fonts[font]
                    yield str(count), (number_format(code, self.epoch), struck)
                    count += 1

    def _read_sheet(self, part: str, sheet: Sheet) -> None:
        number = 0
        for element in elements(self.archive, part, ["sheetData", "cols", "mergeCells"]):
            name = name_of(element)
            if name == "row":
                number = int(element.get("r") or number + 1)
                self._read_row(element, number, sheet)
            elif name == "col" and _is_hidden(element, "width"):
                sheet.hide_columns(int(element.attrib["min"]) - 1, int(element.attrib["max"]) - 1)
            elif name == "mergeCell":
                first, _, last = element.attrib["ref"].partition(":")
                (top, left), (bottom, right) = _place(first), _place(last or first)
                sheet.merge(top, bottom, left, right)

    def _read_row(self, row: Element, number: int, sheet: Sheet) -> None:
        prefix = row.tag.removesuffix("row")
        cell_tag, value_tag, formula_tag = f"{prefix}c", f"{prefix}v", f"{prefix}f"
        filled, struck, column = {}, [], -1
        for cell in row:
            place = cell.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            if not len(cell) or cell.tag != cell_tag:
                continue
            number_format, is_struck = self.styles.get(cell.get("s", "0"), _PLAIN)
            kind, value, formula = cell.get("t", "n"), None, None
            for child in cell:
                if child.tag == value_tag:
                    value = child.text or ""
                elif child.tag == formula_tag:
                    formula = child.text or "…"
            if formula and self._lacks_value(kind, value):
                text: str = BrokenCell(f"={formula}")
            elif kind == "n":
                text = _number(number_format, value) if value else ""
            elif kind == "s" and value:
                text, has_struck_run = self.strings[int(value)]
                is_struck = is_struck or has_struck_run
            elif kind == "inlineStr" and value is None:
                text, has_struck_run = _text(cell[-1])
                is_struck = is_struck or has_struck_run
            else:
                text = _other(kind, value or "")
            if text:
                filled[column] = text
                if is_struck:
                    struck.append(column)
        sheet.add_row(number, filled, struck, _is_hidden(row, "ht"))

    def _lacks_value(self, kind: str, value: str | None) -> bool:
        """Programs that can't calculate save no value, or a 0 and a request to calculate."""
        if kind == "str":
            return value is None
        return not value or (self.never_calculated and value == "0")

    def _read_comments(self, part: str, sheet: Sheet) -> None:
        for comments in _parts(self.archive, part, "comments").values():
            for element in elements(self.archive, comments, ["commentList"]):
                if name_of(element) == "comment":
                    text = " ".join(_text(child)[0] for child in element)
                    if text.startswith("[Threaded comment]"):
                        text = text.partition("Comment:")[2]
                    sheet.add_comment(*_place(element.attrib["ref"].partition(":")[0]), text)


def _parts(archive: ZipFile, source: str, kind: str) -> dict[str, str]:
    """The parts of one kind that a part refers to, by their keys. Their names have no case."""
    folder, name = posixpath.split(source)
    stored = {each.lower().replace("\\", "/"): each for each in archive.namelist()}
    relations = stored.get(posixpath.join(folder, "_rels", f"{name}.rels").lower())
    parts = {}
    for relation in elements(archive, relations) if relations else ():
        if relation.get("Type", "").endswith(f"/{kind}"):
            path = posixpath.normpath(posixpath.join("/", folder, relation.attrib["Target"]))
            # A missing sheet is damage; a workbook without its comments or styles still reads.
            if path[1:].lower() in stored or kind == "worksheet":
                parts[relation.attrib["Id"]] = stored[path[1:].lower()]
    return parts


def _text(string: Element) -> tuple[str, bool]:
    """A string without its phonetic guide, and whether any run of it is struck through."""
    text, struck = "", False
    for child in string:
        name = name_of(child)
        if name == "t":
            text += child.text or ""
        elif name == "r":
            run = "".join(each.text or "" for each in child if name_of(each) == "t")
            text += run
            struck = struck or (bool(run.strip()) and _strikes(child))
    return _unescaped(text), struck


@lru_cache(maxsize=4096)
def _number(number_format: NumberFormat, value: str) -> str:
    """A sheet repeats its values, and the cells that do so share one text."""
    return number_format.show(float(value))


def _unescaped(text: str) -> str:
    return tidy(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)


def _other(kind: str, value: str) -> str:
    if kind == "b" and value:
        return str(value in _TRUE)
    return error_cell(value) if kind == "e" else _unescaped(value)


def _strikes(font: Element) -> bool:
    return any(name_of(each) == "strike" and each.get("val", "1") in _TRUE for each in font.iter())


def _is_hidden(row_or_column: Element, size: str) -> bool:
    return row_or_column.get("hidden") in _TRUE or float(row_or_column.get(size) or 1) == 0


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column(letters)


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters} is no column.")
    return sum((int(letter, 36) - 9) * 26**place for place, letter in enumerate(letters[::-1])) - 1
