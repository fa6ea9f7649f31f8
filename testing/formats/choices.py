"""What a user says about a file, to settle what the file leaves open."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fatiguedb.core import limits
from fatiguedb.core.numbers import parse_typed
from fatiguedb.core.sheets.problems import Answer, BadFile

# What `--set NAME=VALUE` can give: a number within limits, one of some words, or any text.
SETTINGS: dict[str, limits.Limits | tuple[str, ...] | None] = {
    "kind": ("results", "readings"),
    "sheet": None,
    "group": None,
    "header": None,
    "rows": None,
    "encoding": None,
    "hidden": ("read",),
    "labels": ("number", "order"),
    "decimal": ("point", "comma"),
    "dates": ("dmy", "mdy"),
    "remarks": ("invalid", "ignore"),
    "peak": ("compressive",),
    "outcome": ("failure",),
    "runout_cycles": limits.Limits(0, limits.CYCLES.high),
    "r_ratio": limits.FINITE,
    "diameter_mm": limits.SIZE,
    "area_mm2": limits.POSITIVE,
    "frequency_hz": limits.FREQUENCY,
    "time_step_s": limits.POSITIVE,
    # Of the loads on a part.
    "load": ("history", "spectrum", "tensors"),
    "channel": None,
    "stress_unit": None,
    "factor": limits.POSITIVE,
}
DECIMAL_MARKS = (
    Answer("set", "decimal", "point", "The decimal mark is a point"),
    Answer("set", "decimal", "comma", "The decimal mark is a comma"),
)
TAKE_NUMBERS = Answer("set", "labels", "number", "Take the number from each label")
_TABLES = ("spectrum", "tensors")
_SPAN = re.compile(r"([1-9]\d{0,6})(?:\s*[-–]\s*([1-9]\d{0,6}))?")
_POSITION = re.compile(r"(?:column)?([1-9]\d{0,4})")


@dataclass(frozen=True)
class Choices:
    """A user's answers about a file.

    `columns` maps a column, by its header or its position, to a meaning, read as a header is.
    `words` maps what a cell says to what it means.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    skip_bad_rows: bool = False
    # A staircase can be worked out from stresses and outcomes alone.
    needs_lives: bool = True
    words: Mapping[str, str] = field(default_factory=dict)
    # The R of the series that the tests will join, for rows that give only a maximum.
    series_r_ratio: float | None = None
    # Whether the caller knows that the table has more than one column.
    has_columns: bool = False

    def __post_init__(self) -> None:
        _ = self.body_rows
        if self.header_rows is not None and len(self.header_rows) > 10:
            raise BadFile("header must be at most 10 rows.")
        for name, text in self.settings.items():
            if name not in SETTINGS:
                raise BadFile(f"“{name}” can't be set. These can: {', '.join(SETTINGS)}.")
            allowed = SETTINGS[name]
            if isinstance(allowed, tuple) and text not in allowed:
                raise BadFile(f"{name} must be {' or '.join(allowed)}.")
            if isinstance(allowed, limits.Limits):
                try:
                    fault = allowed.fault(self.number(name) or 0)
                except ValueError as error:
                    raise BadFile(f"{name}: {error}") from None
                if fault:
                    raise BadFile(f"{name} {fault}.")

    def number(self, name: str) -> float | None:
        text = self.settings.get(name)
        return None if text is None else parse_typed(text, whole=name == "runout_cycles")

    @property
    def decimal(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.settings.get("decimal", ""))

    @property
    def decimal_of_text(self) -> str | None:
        """The mark to part a text by. Where there must be two columns, 100,5 is not one number."""
        is_table = self.settings.get("kind") == "results" or self.settings.get("load") in _TABLES
        names_two = self.last_position > 1 or len(self.columns) > 1
        return self.decimal or ("." if self.has_columns or is_table or names_two else None)

    @property
    def header_rows(self) -> range | None:
        """The numbers of the header's rows: empty if there is none, and None if not said."""
        text = self.settings.get("header")
        if text is None or text == "none":
            return None if text is None else range(0)
        return _span(text, "header must be a row's number, a span such as 2-3, or none.")

    @property
    def body_rows(self) -> range | None:
        """The numbers of the only rows to read below the header, if the user has said."""
        text = self.settings.get("rows")
        return None if text is None else _span(text, "rows must be a span such as 5-20.")

    @property
    def last_position(self) -> int:
        """The highest position by which a column is named, or 0."""
        places = (_POSITION.fullmatch(_loosely(name)) for name in self.columns)
        return max((int(place[1]) for place in places if place), default=0)

    def by_name(self) -> "Choices":
        """Without the columns named by position, which say nothing of where the header is."""
        named = {n: m for n, m in self.columns.items() if not _POSITION.fullmatch(_loosely(n))}
        return replace(self, columns=named)

    def by_cells_of(self, first_row: Sequence[str]) -> "Choices":
        """With no header, columns may be named by their first cells, if all of them are."""
        cells = [_loosely(cell) for cell in first_row]
        names = {_loosely(name): meaning for name, meaning in self.columns.items()}
        could_be_places = all(name.isdecimal() and len(name) < 5 for name in names) and all(
            0 < int(name) <= len(cells) for name in names
        )
        if could_be_places or not set(names) <= set(cells):
            return self
        return replace(self, columns={position(cells.index(n)): m for n, m in names.items()})

    def meaning_of(self, header: str, index: int | None = None) -> str | None:
        """What the user said of the column, by its position (`index` is from 0) or its header."""
        said = {_loosely(name): meaning for name, meaning in self.columns.items()}
        names = [header] if index is None else [position(index), header, str(index + 1)]
        return next((said[name] for name in map(_loosely, names) if name in said), None)

    def check_names(self, headers: Sequence[str], also: Sequence[str] = ()) -> None:
        """Refuse a name that the user gave which is no header, and no position among them."""
        places = (name for at in range(len(headers)) for name in (position(at), str(at + 1)))
        present = set(map(_loosely, (*headers, *also, *places)))
        for name in self.columns:
            if _loosely(name) not in present:
                raise BadFile(f"There is no column “{name}”. There are: {', '.join(headers[:40])}.")


def _span(text: str, complaint: str) -> range:
    span = _SPAN.fullmatch(text)
    if not span or int(span[2] or span[1]) < int(span[1]):
        raise BadFile(complaint)
    return range(int(span[1]), int(span[2] or span[1]) + 1)


def keep_column(index: int) -> Answer:
    return Answer("column", position(index), "other", "Keep the further cells as text")


def _loosely(header: str) -> str:
    return "".join(header.casefold().split())


def position(index: int) -> str:
    """How a column is named where its header can't name it."""
    return f"column {index + 1}"
