"""The encodings of text files, and how text looks when it is read in the wrong one."""

import codecs
import io
import re
from itertools import islice

from fatiguedb.core.sheets.problems import Answer, BadFile, Problem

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
# Windows saves under these names a larger set, with signs such as ㎜ and ①.
_AS_ON_WINDOWS = {
    "shift_jis": "cp932",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "euc_kr": "cp949",
}
_NOT_FOR_FILES = {"charmap", "idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7"}
_ORDINARY_SIGNS = "\xa0°µ±²³·×÷¼½¾§©®™€£«»‘’“”„–—…•"
_UNUSUAL = f"[^\\x00-\\x7f{_ORDINARY_SIGNS}]"
# What Windows-1252 makes of other encodings, and no Western European word holds.
_GARBLED = re.compile(
    "|".join(
        [
            # Another alphabet: МПа gives ÌÏà.
            rf"({_UNUSUAL})(?!\1){_UNUSUAL}{_UNUSUAL}|(?![äö])({_UNUSUAL})\2(?!\2){_UNUSUAL}",
            rf"(?=[^\x00-\x7f]{{0,3}}{_UNUSUAL})[^\x00-\x7f\xa0«»‘’“”„–—…]{{4}}",
            # Shift-JIS: 応力 gives ‰ž—Í.
            r"[ƒ‚ˆ‰‹˜›¤¦¨¬¯¸][^\x00-\x7f\xa0]|ƒ[A-Za-z]ƒ|Ÿ",
            r"([”’•™š›ž])[@-~](?!\1)[‘’“”•–—ƒ‚ˆ‰Š‹ŒŽ]|[¤¬¯¸][A-Za-z]",
            # Central European and Turkish: Naprężenie gives Naprê¿enie, and Počet gives Poèet.
            r"[^\W\d][¹³¿¥¾ª¶][a-zà-ÿ]|[a-z]{2}º[a-z]|[ìù][a-zà-ÿ]|è[aeiouíá]|\bè[a-df-wyz]",
            r"œ[^uiel]|[a-z]õ(?!e)|[a-z][ýþð]|[a-z]ø[íá]",
            # UTF-8 with a stray byte: ä gives Ã¤.
            r"[ÂÃ][\xa1-\xbf]|Ïƒ|Î[”µ]",
        ]
    )
)
_LINES_CHECKED = 2000
_WORD = re.compile(rb"[^\x00-\x20,;\"()]{0,12}[\x80-\xff][^\x00-\x20,;\"()]{0,20}")


def codec_named(name: str) -> str:
    """Python's name for an encoding that a user names."""
    try:
        codec = codecs.lookup(name.strip()).name
        "a".encode(codec)  # Codecs such as base64 and zlib take no text.
    except (LookupError, ValueError):
        codec = ""
    if not codec or codec in _NOT_FOR_FILES:
        answers = [Answer("set", "encoding", *each) for each in ENCODINGS.items()]
        raise BadFile([Problem(f"“{name[:40]}” is no encoding of text.", answers=tuple(answers))])
    return _AS_ON_WINDOWS.get(codec, codec)


def label_of(codec: str) -> str:
    return ENCODINGS.get(codec.removesuffix("-sig"), codec.upper())


def decoded(data: bytes, codec: str, whole: bool) -> str | None:
    """None if the data is not in that encoding."""
    try:
        return codecs.getincrementaldecoder(codec)().decode(data, whole)
    except UnicodeError:
        return None


def garbled_at(data: bytes) -> int | None:
    """The first place at which the data is no likely text in Windows-1252."""
    lines, checked, start = io.BytesIO(data), 0, 0
    while checked < _LINES_CHECKED and (line := lines.readline(2**16)):
        if not line.isascii():
            checked += 1
            if odd := _GARBLED.search(line.decode("cp1252", "replace")):
                return start + odd.start()
        start += len(line)
    return None


def encoding_question(data: bytes, whole: bool, cause: str, place: int) -> BadFile:
    """Each encoding that fits is an answer, with a word from that place as it would read."""
    start = max(data.rfind(b"\n", 0, place), data.rfind(b"\r", 0, place)) + 1
    words = [word for word in islice(_WORD.finditer(data, start), 500) if word.end() > place]
    answers = []
    for codec, label in ENCODINGS.items():
        if decoded(data, codec, whole) is not None:
            sample = words[0][0].decode(codec, "ignore") if words else ""
            label = f"{label}: “{sample}”" if sample and sample.isprintable() else label
            answers.append(Answer("set", "encoding", codec, label))
    answers.append(Answer("set", "encoding", label="Another encoding"))
    row = len(data[:start].splitlines()) + 1
    return BadFile([Problem(cause, row=row, answers=tuple(answers))])
