"""Which of a series' tests a label means: one rule for sheets, the grid and the inbox."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from testing.choices import State

if TYPE_CHECKING:
    from testing.models import Series, Test

# An import numbers a label that its material has used already: "A1 (2)".
_NUMBERED = re.compile(r" \(\d+\)$")
_PARTS = re.compile(r"\d+(?:\.\d+)*|[^\W\d_]+|^-|-$|[^\s_-]")


def label_key(label: str) -> tuple[str, ...]:
    """What stays of a label however it is typed: "P-03", "p 3" and "P03" have one key."""
    parts = _PARTS.findall(label.strip().casefold())
    return tuple(part.lstrip("0") or "0" for part in parts)


class LabelledTests:
    """Tests by their specimen's label. Where a batch's label is given, other batches' don't fit."""

    def __init__(self, tests: Iterable["Test"]) -> None:
        self._by_label: dict[str, list[Test]] = defaultdict(list)
        self._by_key: dict[tuple[str, ...], list[Test]] = defaultdict(list)
        for test in tests:
            if test.specimen:
                label = test.specimen.label
                stem = _NUMBERED.sub("", label)
                for name in {label, stem}:
                    self._by_label[name].append(test)
                self._by_key[label_key(stem)].append(test)

    @classmethod
    def of(cls, series: "Series") -> "LabelledTests":
        return cls(series.tests.active().select_related("specimen__batch").order_by("pk"))

    def named(self, label: str, batch: str | None = None) -> list["Test"]:
        """Those with this very label, in the order that they were entered."""
        return _of_batch(self._by_label.get(label, []), batch)

    def alike(self, label: str, batch: str | None = None) -> list["Test"]:
        """Those whose label differs at most in case, spacing, hyphens or leading zeros."""
        return _of_batch(self._by_key.get(label_key(label), []), batch)

    def meant(self, label: str, batch: str | None = None) -> "Test | None":
        """The test that a result under this label is for."""
        return next_in_line(self.named(label, batch) or self.alike(label, batch))


def next_in_line(tests: list["Test"]) -> "Test | None":
    """Of one label's tests, the first that waits for its result; or else the latest result."""
    waiting = (test for test in tests if test.state != State.FINISHED)
    return next(waiting, tests[-1] if tests else None)


def _of_batch(tests: list["Test"], batch: str | None) -> list["Test"]:
    if not batch:
        return list(tests)
    return [test for test in tests if _batch_of(test) in (None, batch)]


def _batch_of(test: "Test") -> str | None:
    return test.specimen.batch.label if test.specimen and test.specimen.batch else None
