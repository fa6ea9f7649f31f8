"""From a file's bytes to text, and from a cell's text to what was meant."""

import codecs
import re

from fatiguedb.core.sheets.problems import BadFile

# UTF-32's marks come first: the little-endian one starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp932": "Japanese (Shift-JIS)",
    "gb18030": "Simplified Chinese (GB18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (EUC-KR)",
}
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")


def decode(data: bytes, whole: bool = True, encoding: str = "") -> tuple[str, str]:
    """The text and its encoding: by the byte-order mark, else UTF-8, else Windows-1252.

    Unless the data is the `whole` file, it may end in the middle of a character.
    """
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if not declared and data[:200].count(0) > len(data[:200]) / 3:
        declared = "utf-16-be" if data[0] == 0 else "utf-16-le"
    for encoding in (declared,) if declared else ("utf-8", "cp1252"):
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(data, whole)
        except UnicodeError:
            continue
        if not _BINARY.search(text):
            return text.rstrip("\x1a"), encoding
    raise BadFile(
        "This is not a kind of file that FatigueDB reads, or it is damaged. "
        "Save it as CSV or as a workbook."
    )


def tidy(cell: str) -> str:
    """A cell without the padding and invisible characters that pasting leaves."""
    return cell.strip() if cell.isascii() else _INVISIBLE.sub("", cell).strip()


_FORMULA = re.compile(r"'* *[-=+@\t\r]")


def guard(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, and so stays text."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
