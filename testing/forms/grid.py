"""A whole series' tests as rows of a grid. Each row is checked by the form for one test."""

from copy import copy
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

from django import forms

from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout, record_field
from materials.models import Batch
from testing import revisions
from testing.formats.outcomes import read_outcome
from testing.formats.results.cells import BEYOND
from testing.forms.grid_columns import COLUMNS, FRACTURE_COLUMNS, LOAD_COLUMNS
from testing.forms.loads import LOAD_INPUTS, MOST_TYPED_R
from testing.forms.tests import TestForm
from testing.matching import LabelledTests, next_in_line
from testing.models import Machine, Outcome, Series, State, Test

_VALUES = (*COLUMNS[1:], *FRACTURE_COLUMNS)
# A row also posts its answer to the question that it was asked, and a correction's reason.
_POSTED = ("label", *_VALUES, "answer", "reason")
CORRECTION, RETEST, ANOTHER = "correction", "retest", "another"


class SharedForm(Layout, forms.Form):
    """What all the rows have in common."""

    machine = record_field(Machine, required=False, help_text="Gives each test's setting.")
    batch = record_field(Batch, required=False, help_text="Of the specimens.")
    given = forms.ChoiceField(
        label="Load given as", choices=[(way, LOAD_INPUTS[way].label) for way in LOAD_COLUMNS]
    )
    frequency_hz = QuantityField(label="Frequency", limits=limits.FREQUENCY, required=False)

    def __init__(self, series: Series, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.series = series
        batches = series.material.batches.visible_to(self.reader)
        self.fields["batch"].queryset = batches  # type: ignore[attr-defined]

    @property
    def batch_label(self) -> str | None:
        batch = getattr(self, "cleaned_data", {}).get("batch")
        return batch.label if batch else None


class RowAnswer(NamedTuple):
    """A button beside a row, which puts `value` in one of its cells."""

    text: str
    cell: str
    value: str


@dataclass
class GridRow:
    """One row as typed, with its form and errors once it has been checked."""

    cells: dict[str, str]
    form: TestForm | None = None
    errors: dict[str, list[str]] = field(default_factory=dict)
    answers: list[RowAnswer] = field(default_factory=list)
    # The unfinished test that a row with only its label stands for.
    waiting: Test | None = None
    # Whether it gives an unfinished test another load than that has.
    changes_plan: bool = False

    @property
    def is_filled(self) -> bool:
        return any(self.cells.get(name) for name in _VALUES)

    @property
    def test(self) -> Test | None:
        return self.form.instance if self.form else self.waiting

    @property
    def columns(self) -> list[tuple[str, str, bool]]:
        names = (*COLUMNS, *FRACTURE_COLUMNS)
        return [(name, self.cells.get(name, ""), name in self.errors) for name in names]

    @property
    def causes(self) -> list[str]:
        return [cause for causes in self.errors.values() for cause in causes]

    def filled(self, *names: str) -> dict[str, str]:
        return {name: self.cells[name] for name in names if self.cells[name]}


def rows_in(posted: Any) -> list[GridRow]:
    columns = [posted.getlist(name) for name in _POSTED]
    return [
        GridRow(dict(zip(_POSTED, map(str.strip, cells), strict=True)))
        for cells in zip_longest(*columns, fillvalue="")
    ]


def show_plans(shared: SharedForm, rows: list[GridRow]) -> None:
    unfinished = shared.series.tests.active().exclude(state=State.FINISHED).order_by("pk")
    tests = LabelledTests(unfinished.select_related("specimen__batch", "machine", "recording"))
    for row in rows:
        if not row.is_filled:
            row.waiting = next_in_line(tests.named(row.cells.get("label", ""), shared.batch_label))


def save_rows(forms: list[TestForm]) -> None:
    """Save the rows' tests in order. New ones were checked together, so all have one run order."""
    for place, form in enumerate(form for form in forms if not form.instance.pk):
        form.instance.run_order += place
    for form in forms:
        form.save()


def check_rows(shared: SharedForm, rows: list[GridRow]) -> None:
    """Give a form, and any errors, to each row that has more than a label."""
    tests, seen = LabelledTests.of(shared.series), set()
    for row in rows:
        if not row.is_filled:
            continue
        label = row.cells["label"]
        test = next_in_line(tests.named(label, shared.batch_label))
        if test and test.state == State.FINISHED:
            _check_repeat(shared, row, test)
        elif test:
            _check_planned(shared, row, test)
        else:
            _check(shared, row, None)
        if label and not test:
            _suggest(shared, row, tests.meant(label, shared.batch_label))
        specimen = test.specimen.label if test and test.specimen else label
        if specimen and specimen in seen:
            row.errors["label"] = [f"{label} is in an earlier row too."]
        seen.add(specimen)


def _suggest(shared: SharedForm, row: GridRow, alike: Test | None) -> None:
    """Ask before making a specimen whose label is nearly that of one of the series' tests."""
    label = row.cells["label"]
    if not alike or shared.series.material.specimens.filter(label=label).exists():
        return
    row.answers = [
        RowAnswer(f"Use {alike}", "label", str(alike)),
        RowAnswer("Another specimen", "answer", ANOTHER),
    ]
    if row.cells["answer"] != ANOTHER:
        row.errors = {"label": [f"Did you mean {alike}, which is {alike.state}?"]}


def _check_planned(shared: SharedForm, row: GridRow, planned: Test) -> None:
    """A row for a planned or running test brings it up to date. Another load is asked about."""
    typed = _check(shared, row, planned).instance
    if row.errors:
        return
    differences = _load_differences(planned, typed)
    if not differences and row.cells["load"] and typed.machine_id == planned.machine_id:
        _check(shared, row, planned, keeps_load=True)
    changes = "; ".join(str(each) for each in differences if not each.fills_a_gap)
    if not changes:
        return
    row.changes_plan = True
    # The answer quotes the changes, so that it does not hold for a load that is typed later.
    row.answers = [RowAnswer("Use the new load", "answer", changes)]
    if row.cells["load"]:
        row.answers.append(RowAnswer("Keep the planned load", "load", ""))
    if row.cells["answer"] != changes:
        row.errors = {"load": [f"{planned} is {planned.state} with another load. {changes}."]}


def _load_differences(stored: Test, typed: Test) -> list[revisions.Difference]:
    """The stored load is no other for being typed with fewer digits, or in another way."""
    names = ["stress_amplitude_mpa", "strain_amplitude", "rate_mpa_per_cycle", "steps"]
    if not stored.stress:
        names.append("setting")
    load = {name: getattr(typed, name) for name in names}
    if typed.stress and typed.stress.mean is not None:
        load["stress_mean_mpa"] = typed.stress.mean
    return revisions.differences(stored, load)


def _check_repeat(shared: SharedForm, row: GridRow, stored: Test) -> None:
    """A row for a test that has ended adds to it, corrects it, or is its retest."""
    can_run_again = stored.outcome != Outcome.FAILURE
    answer = row.cells["answer"]
    answers = [RowAnswer("A correction", "answer", CORRECTION)]
    if can_run_again:
        answers.append(RowAnswer("A retest", "answer", RETEST))
    if answer == RETEST and can_run_again:
        _check(shared, row, None, specimen=stored.specimen_id, label="")
        row.answers = answers
        return

    form = _check(shared, row, stored)
    is_read = row.cells["load"] and row.errors.keys() <= {"reason"}
    if is_read and not _load_differences(stored, form.instance):
        form = _check(shared, row, stored, keeps_load=True)
    retyped = [name for name in form.changed_data if name in form.data and name != "reason"]
    is_changed = form.corrections or retyped
    if row.errors.keys() - {"reason"}:
        row.answers = answers
    elif not is_changed and (row.cells["cycles"] or not can_run_again):
        row.errors = {"label": [f"{stored} has this result already."]}
    elif form.corrections or not is_changed:
        row.answers = answers
        if answer != CORRECTION:
            row.errors = {"label": [_question(stored, form, can_run_again)]}


def _question(stored: Test, form: TestForm, can_run_again: bool) -> str:
    changes = "; ".join(map(str, form.corrections)) or "the same load"
    ending = stored.get_outcome_display().lower()
    asked = "a correction or a retest" if can_run_again else "a correction"
    return f"{stored} has a result already ({ending}). Is this {asked}? {changes}."


def _check(
    shared: SharedForm, row: GridRow, test: Test | None, keeps_load: bool = False, **own: Any
) -> TestForm:
    """Give the row its form: for a new test, or for a stored one, which is left as it is."""
    cells, way = row.cells, shared.cleaned_data["given"]
    load, second = LOAD_COLUMNS[way]
    row.errors = {}
    data: dict[str, Any] = {"label": cells["label"], "series": shared.series.pk}
    if test:
        data = TestForm(instance=test, reader=shared.reader).as_typed()
    if not (test and test.state == State.FINISHED):
        names = ("machine", "frequency_hz")
        data |= {name: shared.data[name] for name in names if shared.data.get(name)}
    if (cells["load"] or not test) and not keeps_load:
        # A strain's means have no column, so they stay as they are stored.
        if not (way == "strain" and test and test.strain_amplitude):
            data |= dict.fromkeys(LOAD_INPUTS[way].names, "")
        kept = _own_ratio(test) if second == "r_ratio" else ""
        data |= {"given": way, load: cells["load"], second: cells["second"] or kept}
    data |= _ending(row) | row.filled(*FRACTURE_COLUMNS, "reason") | own
    if test and cells["second"] and not cells["load"]:
        row.errors["load"] = ["Give the load too."]
    if cells["second"] and not second:
        row.errors["second"] = ["This way of giving the load takes one value."]
    batch = shared.cleaned_data["batch"]
    row.form = TestForm(data, instance=copy(test), batch=batch, reader=shared.reader)
    column_of = {"specimen": "label", load: "load", second: "second"}
    for name, causes in row.form.errors.items():
        row.errors.setdefault(column_of.get(name, name), list(map(str, causes)))
    return row.form


def _own_ratio(test: Test | None) -> str:
    """A result that states its mean keeps its R when only its load is corrected."""
    if not (test and test.outcome and test.stress and test.stress_mean_mpa is not None):
        return ""
    ratio = test.stress.r_ratio
    return f"{ratio:.12g}" if ratio is not None and abs(ratio) <= MOST_TYPED_R else ""


def _ending(row: GridRow) -> dict[str, str]:
    """The life and the outcome, as far as the row gives them."""
    ending = row.filled("cycles")
    if row.cells["outcome"]:
        try:
            ending["outcome"] = read_outcome(row.cells["outcome"])
        except ValueError as error:
            row.errors["outcome"] = [str(error)]
    life = BEYOND.sub("", row.cells["cycles"])
    if life != row.cells["cycles"]:
        ending = {"outcome": Outcome.RUNOUT.value} | ending | {"cycles": life}
        if ending["outcome"] == Outcome.FAILURE:
            row.errors["cycles"] = ["This marks a run-out, but the outcome is a failure."]
    return ending
