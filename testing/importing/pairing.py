"""Which of a series' planned or stored tests each row of a sheet means.

A test is taken by one row at most, and surer signs go before weaker ones.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

from testing import revisions
from testing.choices import LOADS, NOT_LIVES
from testing.formats.results.sheet import ResultRow
from testing.importing.rows import has_label
from testing.matching import LabelledTests, next_in_line
from testing.models import Outcome, State, Test

# Loads this near are one load, written in another unit or to fewer digits.
_NEAR = 0.005
_FEW = 3


@dataclass(eq=False, slots=True)
class StatedRow:
    """A row, the fields of a test that it states, and the stored test that it means, if any."""

    row: ResultRow
    stated: dict[str, Any]
    test: Test | None = None

    @property
    def label(self) -> str:
        return self.row.values.get("specimen", "")

    @property
    def ending(self) -> tuple[int | None, str]:
        return self.stated.get("cycles"), self.stated.get("outcome", "")

    @property
    def is_distinctive(self) -> bool:
        """Whether another test is unlikely to end alike. Run-outs often do."""
        return self.ending[1] == Outcome.FAILURE or any(name in self.stated for name in NOT_LIVES)

    @property
    def is_exported(self) -> bool:
        return "state" in self.row.values


Sign = Callable[[StatedRow, Test], bool]


def _loads(entry: StatedRow, test: Test) -> tuple[Any, Any]:
    """The load as each has it. Beside a strain, a stress is only the response."""
    for name in ("strain_amplitude", *LOADS):
        if name in entry.stated and getattr(test, name) is not None:
            return entry.stated[name], getattr(test, name)
    return True, None


def _same_load(entry: StatedRow, test: Test) -> bool:
    return revisions.same_value(*_loads(entry, test))


def near_load(entry: StatedRow, test: Test) -> bool:
    stated, stored = _loads(entry, test)
    if isinstance(stored, float):
        return math.isclose(stated, stored, rel_tol=_NEAR)
    return bool(stated == stored)


def same_ending(entry: StatedRow, test: Test) -> bool:
    return entry.ending == (test.cycles, test.outcome)


def _identical(entry: StatedRow, test: Test) -> bool:
    if not _same_load(entry, test) or revisions.differences(test, entry.stated):
        return False
    machine = entry.row.values.get("machine")
    if test.machine and machine not in (None, test.machine.name):
        return False
    return entry.row.extra.items() <= test.extra.items()


def _same_result(entry: StatedRow, test: Test) -> bool:
    return same_ending(entry, test) and near_load(entry, test)


def _half_the_same(entry: StatedRow, test: Test) -> bool:
    return near_load(entry, test) or (entry.is_distinctive and same_ending(entry, test))


class Pairing:
    """Sets each entry's `test`. `same_file` has the ids of earlier imports of this very file.

    An archived test is paired only with a row that repeats its result, which so is not added again.
    """

    def __init__(
        self, entries: list[StatedRow], tests: list[Test], same_file: Collection[int]
    ) -> None:
        self.entries, self.same_file = entries, same_file
        self.tests = sorted(tests, key=lambda test: (bool(test.archived_at), test.pk))
        self.labelled = LabelledTests(self.tests)
        self.taken: set[int] = set()

    def run(self) -> None:
        self._repeats_by_label()
        self._repeats_without_label()
        self._news_by_label()
        self._corrections_without_label()
        self._plans_without_label()

    def _open(self, *, labelled: bool | None = None) -> list[StatedRow]:
        entries = (entry for entry in self.entries if entry.test is None)
        return [entry for entry in entries if labelled in (None, bool(entry.label))]

    def _free(self, tests: Iterable[Test]) -> list[Test]:
        return [test for test in tests if test.pk not in self.taken and not test.archived_at]

    def _pair(self, entry: StatedRow, tests: Iterable[Test], sign: Sign) -> None:
        for test in tests:
            if test.pk not in self.taken and sign(entry, test):
                entry.test = test
                self.taken.add(test.pk)
                return

    def _by_label(self, entry: StatedRow, *, exactly: bool) -> list[Test]:
        lookup = self.labelled.named if exactly else self.labelled.alike
        return lookup(entry.label, entry.row.values.get("batch"))

    def _repeats_by_label(self) -> None:
        for exactly, sign in ((True, _identical), (True, _same_result), (False, _same_result)):
            for entry in self._open(labelled=True):
                tests = self._by_label(entry, exactly=exactly)
                # "A1" fits "A1 (2)" too, but only once its own tests are taken.
                tests.sort(key=lambda test: str(test) != entry.label)
                self._pair(entry, (test for test in tests if same_ending(entry, test)), sign)

    def _repeats_without_label(self) -> None:
        """Where row or test has no label, a run-out repeats only beside a result that does."""
        by_ending: dict[tuple[int | None, str], list[Test]] = defaultdict(list)
        for test in self.tests:
            by_ending[test.cycles, test.outcome].append(test)
        for distinctive in (True, False):
            sent_before = self._was_sent_before()
            for sign in (_identical, near_load if distinctive else _same_load):
                for entry in self._open():
                    if entry.is_distinctive != distinctive:
                        continue
                    if entry.label and self._free(self._by_label(entry, exactly=False)):
                        continue
                    tests: Iterable[Test] = by_ending.get(entry.ending, ())
                    if entry.label:
                        tests = (test for test in tests if not has_label(test))
                    if distinctive or sent_before or entry.is_exported:
                        self._pair(entry, tests, sign)

    def _was_sent_before(self) -> bool:
        repeats = (entry for entry in self.entries if entry.test)
        return bool(self.same_file) or any(e.is_distinctive or e.label for e in repeats)

    def _news_by_label(self) -> None:
        for exactly in (True, False):
            for entry in self._open(labelled=True):
                self._pair(entry, self._free(self._by_label(entry, exactly=exactly)), near_load)
            for entry in self._open(labelled=True):
                if test := next_in_line(self._free(self._by_label(entry, exactly=exactly))):
                    self._pair(entry, [test], lambda *_: True)

    def _corrections_without_label(self) -> None:
        """A sheet that repeats all but a few tests of an earlier one may be correcting those."""
        repeated = Counter(entry.test.imported_from_id for entry in self.entries if entry.test)
        results = [test for test in self._free(self.tests) if test.state == State.FINISHED]
        absent = Counter(test.imported_from_id for test in results)
        # A life or two in common with a long sheet are chance.
        origins = {pk for pk, count in repeated.items() if absent[pk] <= count + _FEW}
        origins |= set(self.same_file)
        missing = [test for test in results if test.imported_from_id in origins]
        by_row = defaultdict(list)
        for test in missing:
            by_row[test.imported_row].append(test)
        for entry in self._open(labelled=False):
            self._pair(entry, by_row[entry.row.row], _half_the_same)
        missing = self._free(missing)
        for entry in self._open(labelled=False):
            self._pair(entry, missing, _half_the_same)

    def _plans_without_label(self) -> None:
        """A test that was planned with no specimen takes a result at its load."""
        plans = [t for t in self._free(self.tests) if t.state == State.PLANNED and not t.specimen]
        for entry in self._open():
            if "outcome" in entry.stated:
                self._pair(entry, plans, near_load)
