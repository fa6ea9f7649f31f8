"""From a file's bytes to text, and from a cell's text to what was meant."""

import codecs
import re

from fatiguedb.core.sheets.encodings import ENCODINGS as ENCODINGS
from fatiguedb.core.sheets.encodings import (
    codec_named,
    decoded,
    encoding_question,
    garbled_at,
    label_of,
)
from fatiguedb.core.sheets.problems import BadFile

# UTF-32's marks come first: the little-endian one starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_NOT_TEXT = (
    "This is not a kind of file that FatigueDB reads, or it is damaged. "
    "Save it as CSV or as a workbook."
)


def decode(data: bytes, whole: bool = True, encoding: str = "") -> tuple[str, str]:
    """The text and its encoding: by the byte-order mark, else as named, else UTF-8.

    Failing those it is Windows-1252, unless that garbles it. Unless the data is the `whole`
    file, it may end in the middle of a character.
    """
    named = codec_named(encoding) if encoding else ""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    if not marked and not named.endswith(("-le", "-be")) and _is_wide(data[:200], named):
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    codec = marked or named or "utf-8"
    text = decoded(data, codec, whole)
    if text is None:
        if marked or _BINARY.search(data.decode("latin-1")):
            raise BadFile(_NOT_TEXT)
        if named:
            cause = f"this is not text in {label_of(named)}. Which encoding is it in?"
            raise encoding_question(data, whole, cause, _first_error(data, named))
        codec, text = "cp1252", decoded(data, "cp1252", whole)
        place = _first_error(data, codec) if text is None else garbled_at(data)
        if text is None or place is not None:
            cause = "this text is neither UTF-8 nor, it seems, Western European. Which is it?"
            raise encoding_question(data, whole, cause, place or 0)
    if _BINARY.search(text):
        raise BadFile(_NOT_TEXT)
    return text.rstrip("\x1a"), codec


def _is_wide(start: bytes, named: str) -> bool:
    """UTF-16 without its mark: every other byte of a digit or a separator is zero."""
    return start.count(0) > (0 if named == "utf-16" else len(start) / 3)


def _first_error(data: bytes, codec: str) -> int:
    try:
        data.decode(codec)
    except UnicodeDecodeError as error:
        return error.start
    return 0


def tidy(cell: str) -> str:
    """A cell without the padding and invisible characters that pasting leaves."""
    return cell.strip() if cell.isascii() else _INVISIBLE.sub("", cell).strip()


_FORMULA = re.compile(r"'* *[-=+@\t\r]")


def guard(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, and so stays text."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
