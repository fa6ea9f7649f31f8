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
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")


def decode(data: bytes) -> str:
    """Decode by the byte-order mark, else as UTF-8, else as Windows-1252."""
    if data.startswith(_WORKBOOKS):
        raise BadFile("This is a workbook or an archive. Save the sheet as CSV, and use that.")
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not declared and data[:200].count(0) > len(data[:200]) / 3:
        declared = "utf-16-be" if data[0] == 0 else "utf-16-le"
    for encoding in (declared,) if declared else ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not _BINARY.search(text):
            return text.rstrip("\x1a")
    raise BadFile("This is not a text file, or it is damaged. Save it as CSV in UTF-8.")


def tidy(cell: str) -> str:
    """A cell without the padding and invisible characters that pasting leaves."""
    return cell.strip() if cell.isascii() else _INVISIBLE.sub("", cell).strip()
