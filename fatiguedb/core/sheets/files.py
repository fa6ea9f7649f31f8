"""The one way into a file of tables. Its kind is known by its content, never by its name."""

import gc
import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

from fatiguedb.core.sheets.delimited import read_delimited
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.table import Row, Table, check_size, exact
from fatiguedb.core.sheets.text import decode, tidy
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


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Cells form no cycles, and searching them for any doubles the time that reading takes."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def read_tables(
    path: Path, encoding: str = "", hidden: bool = False, decimal: str | None = None
) -> list[Table]:
    """With `hidden`, what a workbook hides or strikes through is read with the rest."""
    if path.stat().st_size > MOST_IN_MEMORY:
        raise BadFile(f"A sheet or workbook may be at most {MOST_IN_MEMORY >> 20} MB.")
    if head_of(path).startswith(SIGNATURES):
        return read_workbook(path, hidden)
    text, encoding = decode(path.read_bytes(), encoding=encoding)
    table = _objects(text) if _is_json(text) else read_delimited(text, decimal=decimal)
    return [replace(table, encoding=encoding)]


def read_start(
    path: Path, encoding: str = "", lines: int | None = None, decimal: str | None = None
) -> tuple[Table, str]:
    """The first rows of a text file of any size, and its encoding. At most so many `lines`."""
    whole = path.stat().st_size <= HEAD_BYTES
    text, encoding = decode(head_of(path), whole, encoding)
    if not whole and not (text := text[: max(map(text.rfind, "\r\n")) + 1]):
        raise BadFile(f"The first row is longer than {HEAD_BYTES >> 10} kB, the limit.")
    if lines:
        text = "".join(islice(io.StringIO(text, newline=""), lines))
    table = read_delimited(text, decimal=decimal)
    return replace(table, encoding=encoding), encoding


def _objects(text: str) -> Table:
    """A JSON export: a list of objects, alone or under "tests". Row 1 stands for their keys."""
    try:
        document = json.loads(text)
        objects = document["tests"] if isinstance(document, dict) else document
        names = list(dict.fromkeys(name for each in objects for name in each.keys()))  # noqa: SIM118
        check_size(len(objects) + 1, len(names))
        places = {name: place for place, name in enumerate(names)}
        rows = [Row(1, list(map(_cell, names)))]
        for number, each in enumerate(objects, 2):
            rows.append(Row(number, [""] * len(names)))
            for name, value in each.items():
                rows[-1].cells[places[name]] = _cell(value)
    except BadFile:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise BadFile("This JSON is damaged, or is not a list of tests.") from None
    return Table(rows)


def _cell(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return exact(value)
    if isinstance(value, dict | list):
        return json.dumps(value)
    text = "" if value is None else str(value)
    # Escapes can spell what no database takes: a NUL, or half a character.
    if b"\0" in text.encode():
        raise ValueError
    return tidy(text)
