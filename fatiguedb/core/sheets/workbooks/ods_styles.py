"""What an OpenDocument style says of how a cell shows."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fatiguedb.core.sheets.workbooks.number_formats import NumberFormat

_DEEPEST_INHERITANCE = 20
_LINE_THROUGH = ("style:text-line-through-style", "style:text-line-through-type")
_FIGURES = ("number:number", "number:scientific-number", "number:fraction")


class Styles:
    def __init__(self) -> None:
        self._styles: dict[tuple[str, str], Element] = {}
        self._data_styles: dict[str, Element] = {}
        self._formats: dict[tuple[str, bool], NumberFormat] = {}
        self._struck: dict[tuple[str, str], bool] = {}

    def add(self, element: Element) -> None:
        name = element.get("style:name", "")
        if element.tag == "style:style":
            self._styles[element.get("style:family", ""), name] = element
        elif element.tag.startswith("number:"):
            self._data_styles[name] = element

    def hides_sheet(self, name: str) -> bool:
        return self._property("table", name, "table:display") == "false"

    def strikes(self, family: str, name: str) -> bool:
        if (family, name) not in self._struck:
            lines = {self._property(family, name, each) for each in _LINE_THROUGH}
            self._struck[family, name] = "none" not in lines and any(lines)
        return self._struck[family, name]

    def shows_time(self, name: str) -> bool:
        style = self._data_style(name)
        return style is not None and any(part.tag == "number:hours" for part in style)

    def number_format(self, name: str, is_percentage: bool) -> NumberFormat:
        if (name, is_percentage) not in self._formats:
            style = self._data_style(name)
            code = ("0%" if is_percentage else "") if style is None else self._code(style)
            self._formats[name, is_percentage] = NumberFormat(code)
        return self._formats[name, is_percentage]

    def _data_style(self, name: str) -> Element | None:
        return self._data_styles.get(self._property("table-cell", name, "style:data-style-name"))

    def _code(self, style: Element) -> str:
        """A data style in Excel's notation. It maps to other styles on conditions."""
        sections = []
        for part in style:
            other = self._data_styles.get(part.get("style:apply-style-name", ""))
            if other is not None:
                condition = part.get("style:condition", "").replace("value()", "")
                sections.append(
                    f"[{condition.replace('!=', '<>')}]{''.join(_tokens(other)) or '_ '}"
                )
        return ";".join([*sections, "".join(_tokens(style)) or "_ "])

    def _property(self, family: str, name: str, attribute: str) -> str:
        for _ in range(_DEEPEST_INHERITANCE):
            if (style := self._styles.get((family, name))) is None:
                break
            for element in style.iter():
                if value := element.get(attribute):
                    return value
            name = style.get("style:parent-style-name", "")
        return ""


def _tokens(style: Element) -> Iterator[str]:
    if style.tag in ("number:boolean-style", "number:date-style", "number:time-style"):
        yield "General"
        return
    for part in style:
        if part.tag in ("number:text", "number:currency-symbol"):
            for character in part.text or "":
                scales = character == "%" and style.tag == "number:percentage-style"
                yield "%" if scales else f"\\{character}"
        elif part.tag == "number:text-content":
            yield "@"
        elif part.tag in _FIGURES:
            yield _figure(part)


def _figure(number: Element) -> str:
    thousands = round(math.log(float(number.get("number:display-factor", 1)), 1000))
    digits = ["0"] * min(max(int(number.get("number:min-integer-digits", 1)), 1), 30)
    is_whole = number.tag == "number:number" and number.get("number:decimal-places", "0") == "0"
    if not is_whole or number.get("number:grouping") == "true":
        return "0" + "," * thousands
    # Text among the digits is placed by the count of digits to its right.
    placed = {min(int(each.get("number:position", 0)), 30): each.text or "" for each in number}
    digits = ["0"] * max(len(digits), max(placed, default=0) + 1)
    for position in sorted(placed):
        digits[-position - 1] += "".join(f"\\{character}" for character in placed[position])
    return "".join(digits) + "," * thousands
