"""A row that says something new of a stored test, and what the user wants done with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from fatiguedb.core.sheets.problems import Problem
from testing import revisions
from testing.formats.results.sheet import ResultRow
from testing.importing.pairing import StatedRow
from testing.importing.rows import RowPlanner, naming, needs_specimen, specimen_differences
from testing.loads import applied_force
from testing.models import Outcome, Specimen, State, Test

CORRECT, RETEST, ANOTHER, KEEP = "correct", "retest", "another", "keep"
ANSWERS = {
    CORRECT: "Correct the stored test",
    RETEST: "Add it as a retest of that specimen",
    ANOTHER: "Add it as another specimen's test",
    KEEP: "Keep the stored test, and leave the row out",
}
ALL_ROWS = "all"
SURVIVED = (Outcome.RUNOUT, Outcome.STOPPED)
# The site decides these once a test is stored.
_THE_SITES = ("run_order", "exclusion_reason")


@dataclass(frozen=True)
class Decisions:
    """What to do with rows that differ from their stored tests.

    `rows` has one of ANSWERS for a row's number, or for ALL_ROWS. A `reason` corrects the rest.
    """

    reason: str = ""
    rows: dict[str, str] = field(default_factory=dict)
    # That of the plan which the user saw when deciding.
    promise: str = ""

    def __post_init__(self) -> None:
        for answer in self.rows.values():
            if answer not in ANSWERS:
                raise ValidationError({"row": f"“{answer}” is not one of: {', '.join(ANSWERS)}."})
        if "\0" in self.reason:
            raise ValidationError({"correct": "A reason can't hold a null character."})

    def said_of(self, row: ResultRow) -> str:
        return self.rows.get(key_of(row)) or self.rows.get(str(row.row), "")

    @property
    def for_all(self) -> str:
        return self.rows.get(ALL_ROWS, "")

    def answer_for(self, row: ResultRow) -> str:
        """A correction is no answer until it has its reason."""
        answer = self.said_of(row) or self.for_all or CORRECT
        return "" if answer == CORRECT and not self.reason.strip() else answer


def decisions_in(posted: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of an ImportRequest that the controls of `_import_plan.html` give."""
    texts = {name: posted[name].replace("\0", "") for name in posted}
    rows = {name: text for name, text in texts.items() if name.startswith("row-")}
    return {
        "correct": texts.get("correct", ""),
        "rows": {name.removeprefix("row-"): text for name, text in rows.items() if text in ANSWERS},
        "promise": texts.get("promise", "")[:100],
    }


def key_of(row: ResultRow) -> str:
    """How an answer names the row."""
    return f"{row.sheet}!{row.row}" if row.sheet else str(row.row)


class RowChange:
    """How a row differs from the test that it means, and from that test's specimen."""

    def __init__(
        self, entry: StatedRow, test: Test, planner: RowPlanner, decisions: Decisions
    ) -> None:
        self.row, self.test, self.planner = entry.row, test, planner
        self.name, self.key = str(test), key_of(entry.row)
        self.was_finished, self.can_retest = test.state == State.FINISHED, _can_retest(test)
        self.gives_result = "outcome" in entry.stated and not self.was_finished
        self.stated = {k: v for k, v in entry.stated.items() if k not in _THE_SITES}
        if machine := planner.machines.get(self.row.values.get("machine", "")):
            self.stated["machine"] = machine
        self.of_test = revisions.differences(test, self.stated)
        self.of_specimen = self._of_specimen(test.specimen)
        self.needs_specimen = not test.specimen and needs_specimen(self.row)
        self.text = {k: v for k, v in self.row.extra.items() if _is_new_text(v, test.extra.get(k))}
        self.said, self.reason = decisions.said_of(self.row), decisions.reason.strip()
        self.answer = decisions.answer_for(self.row) if self.is_correction else ""
        if self.answer == RETEST and not self.can_retest:
            cause = f"{self.name} has no specimen that ran out, so this can't be its retest."
            raise ValidationError({"row": str(self.problem(cause))})

    def _of_specimen(self, specimen: Specimen | None) -> list[revisions.Difference]:
        differences = specimen_differences(specimen, self.row) if specimen else []
        # One that was kept as text has been said before.
        return [d for d in differences if self.test.extra.get(d.field.name) != str(d.new)]

    def __bool__(self) -> bool:
        return bool(self.differences or self.needs_specimen or self.text)

    @property
    def differences(self) -> list[revisions.Difference]:
        return [*self.of_test, *self.of_specimen]

    @property
    def is_correction(self) -> bool:
        """Whether it would replace a stored value. What ran replaces a plan without asking."""
        return not self.gives_result and not all(each.fills_a_gap for each in self.differences)

    @property
    def departures(self) -> list[revisions.Difference]:
        """Where a result was not run as it was planned."""
        return [d for d in self.of_test if not d.fills_a_gap and d.field.name != "notes"]

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [each for each in ANSWERS.items() if self.can_retest or each[0] != RETEST]

    def problem(self, cause: str) -> Problem:
        return Problem(cause, self.row.row, sheet=self.row.sheet)

    def apply(self) -> None:
        """Change the test and its specimen, in memory."""
        test, row, edits = self.test, self.row, self.planner.edits
        reason = self.reason if self.is_correction else ""
        values = self._new_values()
        edits.begin(test, row, reason)
        with naming(row):
            if self.needs_specimen and test.series:
                values["specimen"] = self.planner.specimen(
                    test.series.material, row, values["extra"]
                )
            elif test.specimen and self.gives_result:
                self.planner.complete_specimen(test.specimen, row, values["extra"])
            elif test.specimen:
                edits.change_specimen(test.specimen, self.of_specimen, row, reason)
            revisions.revise(test, values)
        applied_force.keep(test, row.values.get("applied_force"))

    def _new_values(self) -> dict[str, Any]:
        test = self.test
        values = {each.field.name: each.new for each in self.of_test}
        if "stress_amplitude_mpa" in values and "stress_mean_mpa" in self.stated:
            values["stress_mean_mpa"] = self.stated["stress_mean_mpa"]
        values["extra"] = test.extra | self.text
        if self.gives_result and test.series:
            values["extra"] |= self.planner.kept_as_text(test.series, self.row)
            values["simulated"] = test.simulated or bool(self.row.values.get("simulated"))
            if test.notes and "notes" in values:
                values["notes"] = f"{test.notes}\n{values['notes']}"
            if "exclusion_reason" in self.row.values:
                values["exclusion_reason"] = self.row.values["exclusion_reason"]
        return values


def _can_retest(test: Test) -> bool:
    return bool(test.specimen) and test.outcome in SURVIVED


def _is_new_text(text: str, stored: str | None) -> bool:
    return not revisions.same_value(text, stored)
