"""The one way into a file of tables. Its kind is known by its content, never by its name."""

import json
from dataclasses import replace
from pathlib import Path

from fatiguedb.core.sheets.delimited import read_delimited
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import Row, Table, as_cell
from fatiguedb.core.sheets.text import decode
from fatiguedb.core.sheets.workbook import SIGNATURES, read_workbook

MOST_IN_MEMORY = 200 * 2**20
HEAD_BYTES = 2**18


def head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def is_delimited(head: bytes) -> bool:
    """Whether a file is neither a workbook nor JSON, whatever its encoding."""
    letters = head[:400].decode("ascii", "ignore").replace("\0", "")
    return not head.startswith(SIGNATURES) and not _is_json(letters)


def _is_json(text: str) -> bool:
    return "".join(text[:100].split()).startswith(('{"', "[{", "[]"))


def read_tables(path: Path, encoding: str = "", hidden: bool = False) -> list[Table]:
    """With `hidden`, what a workbook hides or strikes through is read with the rest."""
    if path.stat().st_size > MOST_IN_MEMORY:
        raise BadFile(f"A sheet or workbook may be at most {MOST_IN_MEMORY >> 20} MB.")
    if head_of(path).startswith(SIGNATURES):
        return read_workbook(path)
    text, encoding = decode(path.read_bytes(), encoding=encoding)
    return [replace(_objects(text) if _is_json(text) else read_delimited(text), encoding=encoding)]


def read_start(path: Path, encoding: str = "") -> tuple[Table, str]:
    """The first rows of a text file of any size, and its encoding."""
    whole = path.stat().st_size <= HEAD_BYTES
    text, encoding = decode(head_of(path), whole, encoding)
    table = read_delimited(text if whole else text[: max(map(text.rfind, "\r\n")) + 1])
    return replace(table, encoding=encoding), encoding


def _objects(text: str) -> Table:
    """A JSON export: a list of objects, alone or under "tests". Row 1 stands for their keys."""
    try:
        document = json.loads(text)
        objects = document["tests"] if isinstance(document, dict) else document
        names = list(dict.fromkeys(name for each in objects for name in each.keys()))  # noqa: SIM118
        rows = [names, *([_flat(each.get(name)) for name in names] for each in objects)]
        # Escapes can spell what no database takes: a NUL, or half a character.
        if b"\0" in "".join(str(cell) for row in rows for cell in row).encode():
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise BadFile("This JSON is damaged, or is not a list of tests.") from None
    return Table([Row(number, list(map(as_cell, row))) for number, row in enumerate(rows, 1)])


def _flat(value: object) -> object:
    return json.dumps(value) if isinstance(value, dict | list) else value
