"""What became of each part of a file. Every reader keeps one, and every front end shows it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from itertools import groupby

MOST_SPANS = 8


class Fate(StrEnum):
    USED = "used"
    KEPT = "kept"
    LEFT_OUT = "left-out"

    @property
    def label(self) -> str:
        return {"used": "Used", "kept": "Kept as text", "left-out": "Left out"}[self]


@dataclass(frozen=True)
class Entry:
    """One part of a file, such as `column “Load”` or `rows 1–3`, and what it was taken for."""

    fate: Fate
    part: str
    detail: str = ""
    sheet: str = ""

    @property
    def place(self) -> str:
        place = f"sheet “{self.sheet}”, {self.part}" if self.sheet else self.part
        return place[:1].upper() + place[1:]

    def __str__(self) -> str:
        return f"{self.place}: {self.detail}" if self.detail else self.place


@dataclass
class Account:
    """The parts of a file, each with its fate, in the order that they were met."""

    _entries: dict[Entry, None] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries)

    def __bool__(self) -> bool:
        return bool(self._entries)

    def add(self, *entries: Entry) -> None:
        self._entries.update(dict.fromkeys(entries))

    def used(self, part: str, detail: str = "", sheet: str = "") -> None:
        self.add(Entry(Fate.USED, part, detail, sheet))

    def kept(self, part: str, detail: str = "", sheet: str = "") -> None:
        self.add(Entry(Fate.KEPT, part, detail, sheet))

    def left_out(self, part: str, detail: str = "", sheet: str = "") -> None:
        self.add(Entry(Fate.LEFT_OUT, part, detail, sheet))

    def of(self, fate: Fate) -> list[Entry]:
        return [entry for entry in self if entry.fate == fate]

    def by_fate(self) -> list[tuple[Fate, list[Entry]]]:
        return [(fate, entries) for fate in Fate if (entries := self.of(fate))]

    def as_json(self) -> list[dict[str, str]]:
        return [asdict(entry) | {"fate": entry.fate.value} for entry in self]

    @classmethod
    def from_json(cls, entries: Iterable[dict[str, str]]) -> "Account":
        account = cls()
        account.add(*(Entry(Fate(e["fate"]), e["part"], e["detail"], e["sheet"]) for e in entries))
        return account

    def lines(self) -> list[str]:
        """The account as a command prints it."""
        lines = []
        for fate, entries in self.by_fate():
            lines += [f"{fate.label}:", *(f"  {entry}" for entry in entries)]
        return lines


def column_named(header: str) -> str:
    """A column with no header is known by its position, as "column 3"."""
    return header if re.fullmatch(r"column \d+", header) else f"column “{header}”"


def rows_named(numbers: Iterable[int]) -> str:
    """Such as "row 4", or "rows 2–5, 9 and 11–12"."""
    ordered = sorted(set(numbers))
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(ordered), lambda each: each[1] - each[0])
    ]
    spans = [f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs[:MOST_SPANS]]
    if more := sum(map(len, runs[MOST_SPANS:])):
        spans.append(f"{more:,} more")
    listed = " and ".join(filter(None, [", ".join(spans[:-1]), *spans[-1:]]))
    return f"rows {listed}" if ordered[1:] else f"row {listed}"
