"""What a sheet would do to the store. Making a plan writes nothing."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from fatiguedb.core.models import Reader
from fatiguedb.core.numbers import counted
from fatiguedb.core.sheets.account import rows_named
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.verdicts import Caution, Refusal
from materials.plausibility import modulus_cautions
from testing import calibrations
from testing.formats.results.sheet import ResultRow, ResultSheet
from testing.importing.changes import (
    ANOTHER,
    ANSWERS,
    CORRECT,
    KEEP,
    RETEST,
    SURVIVED,
    Decisions,
    RowChange,
)
from testing.importing.edits import Edits
from testing.importing.pairing import Pairing, StatedRow, near_load, same_ending
from testing.importing.records import RecordFinder, by_series, published
from testing.importing.rows import RowPlanner, stated_in
from testing.models import Import, ImportState, Series, Specimen, State, Test

_ADVICE = (
    'Say what is meant by each. Settle it with --correct "REASON", or with --row ROW=retest, '
    "ROW=another or ROW=keep, where ROW is a row's number or all."
)


@dataclass
class ImportPlan:
    """Each row is added, fills a planned test, differs from a stored one, or is stored already."""

    decisions: Decisions
    edits: Edits
    # What it is a plan of: the rows as read, and the material and series that they were sent to.
    rows: list[ResultRow]
    destination: tuple[str, str]
    # The earlier import that stored this very file here, if that leaves nothing to do.
    repeats: Import | None = None
    series: list[Series] = field(default_factory=list)
    # The unsaved sources, materials, series and specimens, by model; and the fields of new tests.
    new: dict[Any, list[Any]] = field(default_factory=dict)
    tests: list[dict[str, Any]] = field(default_factory=list)
    # Results for planned or running tests.
    filled: list[RowChange] = field(default_factory=list)
    # New values for stored ones. Each needs an `answer`.
    corrections: list[RowChange] = field(default_factory=list)
    # Values that stored tests lack.
    additions: list[RowChange] = field(default_factory=list)
    already_stored: list[ResultRow] = field(default_factory=list)

    def __str__(self) -> str:
        """What it stores: "3 tests and 1 correction in “A”"."""
        tests, more = len(self.tests) + len(self.filled), len(self.additions)
        corrected = sum(change.answer == CORRECT for change in self.corrections)
        parts = []
        if tests:
            parts.append(counted(tests, "test"))
        if self.filled:
            parts[0] += f" ({len(self.filled):,} planned)"
        if corrected:
            parts.append(counted(corrected, "correction"))
        if more:
            parts.append(f"further values for {counted(more, 'test')}")
        return f"{' and '.join(parts)} in {self.where}" if parts else "nothing"

    @property
    def where(self) -> str:
        if len(self.series) > 3:
            return f"{len(self.series):,} series"
        return ", ".join(f"“{each}”" for each in self.series) or "the inbox"

    @property
    def is_empty(self) -> bool:
        return not (self.tests or self.edits)

    @property
    def unanswered(self) -> list[RowChange]:
        return [change for change in self.corrections if not change.answer]

    @property
    def choices_for_all(self) -> list[tuple[str, str]]:
        retests = all(change.can_retest for change in self.corrections)
        return [each for each in ANSWERS.items() if retests or each[0] != RETEST]

    @property
    def added_fields(self) -> list[str]:
        """The names of the values that the additions give."""
        names = []
        for change in self.additions:
            names += [difference.label for difference in change.differences] + list(change.text)
            if change.needs_specimen:
                names.append("Specimen")
        return list(dict.fromkeys(names))

    @property
    def rows_already_stored(self) -> str:
        return rows_named([row.row for row in self.already_stored])

    @property
    def promise(self) -> str:
        """A token for what becomes of each row, whatever the answers. A review sends it back."""
        changes = [
            (change.key, change.test.pk, [(d.field.name, d.old) for d in change.differences])
            for change in (*self.filled, *self.corrections, *self.additions)
        ]
        stored = [(row.sheet, row.row) for row in self.already_stored]
        outcome = [series.name for series in self.series], changes, stored, bool(self.repeats)
        return f"{self._subject}-{_digest(outcome)}"

    @cached_property
    def _subject(self) -> str:
        read = [[each for each in row.values.items() if each[1] != ""] for row in self.rows]
        return _digest((self.destination, read))

    @property
    def broken_promise(self) -> str:
        """Why this is not the plan that was reviewed, or "" if it is.

        A promise lapses when its user changes how the file is read, or where it goes.
        """
        promise = self.decisions.promise
        if not promise or promise == self.promise or not promise.startswith(self._subject):
            return ""
        return (
            "Tests were stored or changed after you reviewed this file, so it would not do what "
            "the review said. Nothing was stored. Check what it will do, and import it again."
        )

    @property
    def is_ready(self) -> bool:
        return bool(self.repeats) or not (self.broken_promise or self.unanswered)

    def settle(self) -> None:
        """Refuse a plan that is not ready."""
        if self.is_ready:
            return
        if self.broken_promise:
            raise Refusal(self.broken_promise)
        problems = [
            change.problem(
                f"it differs from the stored test {change.name}. "
                f"{'; '.join(map(str, change.differences))}."
            )
            for change in self.unanswered[:200]
        ]
        if more := len(self.unanswered[200:]):
            problems.append(Problem(f"And {more:,} more."))
        raise BadFile([*problems, Problem(_ADVICE)])


def _digest(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def default_series(file_name: str) -> str:
    return PurePath(file_name).stem[:150]


class SheetPlanner:
    """Fills in an empty plan. `same_file` has the ids of earlier imports of this very file."""

    def __init__(
        self, plan: ImportPlan, sheet: ResultSheet, user: Reader, same_file: Collection[int]
    ) -> None:
        self.plan, self.sheet, self.user, self.same_file = plan, sheet, user, same_file
        self.finder = RecordFinder(user)
        self.rows = RowPlanner(self.finder, plan.edits, sheet.warnings)
        plan.new = self.finder.new
        # One object for each stored specimen, though several tests may share it.
        self.specimens: dict[int, Specimen] = {}

    def run(self, name: str, material: str, series: str) -> None:
        """Without `series`, the sheet's own column names one; or its specimens do, or its file."""
        rows = self.sheet.results if series else self._without_inbox(self.sheet.results)
        groups = by_series(rows, series, default_series(name))
        if len({rows[0].values["material"] for rows in groups.values()}) > 1:
            material = ""
        stored = self._stored_series(list(groups))
        unnamed = not series and not stored and list(groups) == [default_series(name)]
        if unnamed and (meant := self._series_of_specimens(rows, material)):
            groups, stored = {meant.name: rows}, {meant.name: meant}
        for title, own in groups.items():
            self._plan_series(self.finder.series(title, material, own, stored.get(title)), own)
        self._warn()

    def _stored_series(self, titles: list[str]) -> dict[str, Series]:
        stored = {}
        for start in range(0, len(titles), 900):
            named = published(Series.objects.filter(name__in=titles[start : start + 900]))
            for each in named.select_related("material", "source").with_visibility(self.user):
                if not each.visible:
                    raise ValidationError(
                        {"series": f"The name “{each}” is taken. Choose another."}
                    )
                stored[each.name] = each
        return stored

    def _without_inbox(self, rows: list[ResultRow]) -> list[ResultRow]:
        """An export has rows without a series for the tests that wait in the inbox."""
        loose = [row for row in rows if "state" in row.values and not row.values.get("series")]
        entries = [StatedRow(row, stated_in(row)) for row in loose]
        if entries:
            inbox = Test.objects.visible_to(self.user).filter(series=None)
            Pairing(entries, self._read(inbox), self.same_file).run()
        waiting = [e.row for e in entries if e.test and same_ending(e, e.test)]
        self.plan.already_stored += waiting
        known = set(map(id, waiting))
        return [row for row in rows if id(row) not in known]

    def _series_of_specimens(self, rows: list[ResultRow], material: str) -> Series | None:
        """The one series that has a row's specimen at the row's load, planned or with its life."""
        entries = {
            row.values["specimen"]: StatedRow(row, stated_in(row))
            for row in rows[:900]
            if "specimen" in row.values
        }
        tests = Test.objects.visible_to(self.user).active().filter(specimen__label__in=entries)
        if name := material or rows[0].values["material"]:
            tests = tests.filter(series__material__in=self.finder.materials_named(name))
        fitting = set()
        for test in tests.select_related("specimen", "series"):
            entry = entries[str(test.specimen)]
            repeated = entry.is_distinctive and same_ending(entry, test)
            if near_load(entry, test) and (repeated or test.state != State.FINISHED):
                fitting.add(test.series)
        fitting = {series for series in fitting if series and series.takes_tests}
        if len(fitting) != 1:
            return None
        series = fitting.pop()
        message = f"The sheet names no series, and its specimens are in “{series}”: it goes there."
        self.sheet.warnings.append(Caution("series-of-specimens", message))
        return series

    def _read(self, tests: QuerySet) -> list[Test]:
        """But for those of an import that is not finished, or was undone."""
        gone = [state for state in ImportState if state != ImportState.DONE]
        stored = tests.exclude(archived_at__isnull=False, imported_from__state__in=gone)
        read = list(stored.select_related("specimen__batch", "machine"))
        for test in read:
            if test.specimen:
                test.specimen = self.specimens.setdefault(test.specimen.pk, test.specimen)
        return read

    def _plan_series(self, series: Series, rows: list[ResultRow]) -> None:
        self.plan.series.append(series)
        self.sheet.warnings += _modulus_warnings(series, rows)
        entries = [StatedRow(row, stated_in(row)) for row in rows]
        if series.pk:
            Pairing(entries, self._read(series.tests.all()), self.same_file).run()
        # Every row is compared before any is applied, so that no answer changes a comparison.
        changes = [self._change(entry) if entry.test else None for entry in entries]
        # By label, the latest test whose specimen did not break: its fields, or the stored test.
        survivors: dict[str, dict[str, Any] | Test] = {}
        for entry, change in zip(entries, changes, strict=True):
            earlier = survivors.pop(entry.label, None)
            answer = change.answer if change else ""
            test: dict[str, Any] | Test
            if entry.test is None:
                test = self._add(series, entry, earlier if _retests(entry, earlier) else None)
            elif answer in (RETEST, ANOTHER):
                test = self._add(series, entry, entry.test if answer == RETEST else None)
            else:
                test = entry.test
                if change and (answer == CORRECT or not change.is_correction):
                    change.apply()
            if entry.label and _value(test, "outcome") in SURVIVED and _value(test, "specimen"):
                survivors[entry.label] = test

    def _change(self, entry: StatedRow) -> RowChange | None:
        test, plan = entry.test, self.plan
        assert test
        # An export's planned test may have got its result since.
        outdated = "outcome" not in entry.stated and test.state == State.FINISHED
        if test.archived_at or outdated:
            change = None
        else:
            change = RowChange(entry, test, self.rows, plan.decisions) or None
        if change is None:
            plan.already_stored.append(entry.row)
        elif change.gives_result:
            plan.filled.append(change)
        elif change.is_correction:
            plan.corrections.append(change)
        else:
            plan.additions.append(change)
        return change

    def _add(
        self, series: Series, entry: StatedRow, retests: dict[str, Any] | Test | None
    ) -> dict[str, Any]:
        if not series.takes_tests:
            raise ValidationError({"series": f"“{series}” is closed, and takes no new tests."})
        specimen = _value(retests, "specimen") if retests else None
        test = self.rows.test(series, entry.row, entry.stated, specimen)
        if isinstance(retests, Test):
            test["retest_of_id"] = retests.pk
        elif retests:
            test["retests"] = retests
        self.plan.tests.append(test)
        return test

    def _warn(self) -> None:
        plan, warnings = self.plan, self.sheet.warnings
        if plan.already_stored:
            message = f"Already stored, and not added again: {plan.rows_already_stored}."
            warnings.append(Caution("repeats", message))
        if kept := [change.row.row for change in plan.corrections if change.answer == KEEP]:
            message = f"Left out, to keep the stored values: {rows_named(kept)}."
            warnings.append(Caution("kept-stored", message))
        for change in plan.filled:
            if change.departures:
                said = "; ".join(map(str, change.departures))
                cause = f"{change.name} did not run as it was planned. {said}."
                warnings.append(Caution("not-as-planned", str(change.problem(cause))))
        overdue = [c.row.row for c in plan.filled if calibrations.expiry_warning(c.test)]
        if overdue := overdue + self.rows.overdue:
            message = f"Run after their machine's calibration had expired: {rows_named(overdue)}."
            warnings.append(Caution("calibration-expired", message))


def _modulus_warnings(series: Series, rows: list[ResultRow]) -> list[Caution]:
    """One for the series: that of its first doubtful modulus, with all the rows that have one."""
    doubted = [
        (row, warning)
        for row in rows
        for name in ("modulus_mpa", "half_life_modulus_mpa")
        for warning in modulus_cautions(row.values.get(name), series.material.family)
    ]
    if not doubted:
        return []
    first, warning = doubted[0]
    later = sorted({row.row for row, _ in doubted if row.sheet == first.sheet} - {first.row})
    problem = Problem(warning.message, first.row, sheet=first.sheet, later_rows=tuple(later))
    return [Caution(warning.code, str(problem))]


def _value(test: dict[str, Any] | Test, name: str) -> Any:
    return test.get(name) if isinstance(test, dict) else getattr(test, name)


def _retests(entry: StatedRow, earlier: dict[str, Any] | Test | None) -> bool:
    """A run-out that a sheet lists again at a higher load was tested again."""
    if earlier is None:
        return False
    load = "stress_amplitude_mpa"
    higher = entry.stated.get(load, 0) > (_value(earlier, load) or 0)
    return higher or bool(entry.row.values.get("is_retest"))
