"""A whole series' tests as rows of a grid. Each row is checked by the form for one test."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django import forms

from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout, record_field
from fatiguedb.core.units import unit_of
from materials.models import Batch
from testing.formats.cells import BEYOND
from testing.formats.outcomes import read_outcome
from testing.forms.loads import LOAD_INPUTS, load_fields
from testing.forms.tests import TestForm
from testing.models import Machine, Outcome, Series, State, Test

MOST_ROWS = 500
COLUMNS = ("label", "load", "second", "cycles", "outcome")


def _load_columns(way: str) -> tuple[str, str]:
    """The fields that the grid's two load columns stand for. The second may be ""."""
    if way == "strain":
        return "strain_amplitude", "half_life_stress_mpa"
    load, *others = LOAD_INPUTS[way].names
    return load, others[-1] if others else ""


LOAD_COLUMNS = {way: _load_columns(way) for way in LOAD_INPUTS if way not in ("ramp", "steps")}


def load_headings() -> dict[str, list[str]]:
    fields = load_fields()
    return {
        way: [unit_of(name).label(str(fields[name].label)) if name else "" for name in names]
        for way, names in LOAD_COLUMNS.items()
    }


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
        batches = series.material.batches.visible_to(self.reader)
        self.fields["batch"].queryset = batches  # type: ignore[attr-defined]


@dataclass
class GridRow:
    """One row as typed, with its form and errors once it has been checked."""

    cells: dict[str, str]
    form: TestForm | None = None
    errors: dict[str, list[str]] = field(default_factory=dict)
    # The unfinished test that a row with only its label stands for.
    waiting: Test | None = None

    @property
    def test(self) -> Test | None:
        return self.form.instance if self.form else self.waiting

    @property
    def columns(self) -> list[tuple[str, str, bool]]:
        return [(name, self.cells.get(name, ""), name in self.errors) for name in COLUMNS]

    @property
    def causes(self) -> list[str]:
        return [cause for causes in self.errors.values() for cause in causes]


def rows_in(posted: Any) -> list[GridRow]:
    columns = [posted.getlist(name) for name in COLUMNS]
    return [
        GridRow(dict(zip(COLUMNS, map(str.strip, cells), strict=True)))
        for cells in zip(*columns, strict=False)
    ]


def show_plans(series: Series, rows: list[GridRow]) -> None:
    unfinished = series.tests.active().exclude(state=State.FINISHED).order_by("-pk")
    related = unfinished.select_related("specimen", "machine", "recording")
    by_label = {test.specimen.label: test for test in related if test.specimen}
    for row in rows:
        row.waiting = by_label.get(row.cells.get("label", ""))


def save_rows(forms: list[TestForm]) -> None:
    """Save the rows' tests in order. New ones were checked together, so all have one run order."""
    for place, form in enumerate(form for form in forms if not form.instance.pk):
        form.instance.run_order += place
    for form in forms:
        form.save()


def check_rows(series: Series, shared: SharedForm, rows: list[GridRow]) -> None:
    """Give a form, and any errors, to each row that has more than a label."""
    seen = set()
    for row in rows:
        label = row.cells["label"]
        if not any(row.cells[name] for name in COLUMNS[1:]):
            continue
        _check(series, shared, row)
        if label and label in seen:
            row.errors["label"] = [f"{label} is in an earlier row too."]
        seen.add(label)


def _check(series: Series, shared: SharedForm, row: GridRow) -> None:
    cells, way, batch = row.cells, shared.cleaned_data["given"], shared.cleaned_data["batch"]
    load, second = LOAD_COLUMNS[way]
    waiting = series.tests.active().filter(specimen__label=cells["label"])
    if batch:
        waiting = waiting.filter(specimen__batch=batch)
    # A row for a test that is planned or running brings it up to date.
    test: Test | None = waiting.exclude(state=State.FINISHED).first()
    if test:
        data = TestForm(instance=test, reader=shared.reader).as_typed()
    else:
        data = {"label": cells["label"]}
    data |= _filled({name: shared.data.get(name, "") for name in ("machine", "frequency_hz")})
    life = BEYOND.sub("", cells["cycles"])
    data |= {"series": series.pk, "cycles": life}
    if cells["load"] or not test:
        data |= dict.fromkeys(LOAD_INPUTS[way].names, "")
        data |= {"given": way, load: cells["load"], second: cells["second"]}
    try:
        data["outcome"] = read_outcome(cells["outcome"]) if cells["outcome"] else ""
    except ValueError as error:
        row.errors["outcome"] = [str(error)]
    if life != cells["cycles"]:
        data["outcome"] = data.get("outcome") or Outcome.RUNOUT.value
        if data["outcome"] == Outcome.FAILURE:
            row.errors["cycles"] = ["This marks a run-out, but the outcome is a failure."]
    if test and cells["second"] and not cells["load"]:
        row.errors["load"] = ["Give the load too."]
    if cells["second"] and not second:
        row.errors["second"] = ["This way of giving the load takes one value."]
    row.form = TestForm(data, instance=test, batch=batch, reader=shared.reader)
    if row.form.is_valid() and not test:
        ending = {name: row.form.cleaned_data.get(name) for name in ("cycles", "outcome")}
        if ending["outcome"] and waiting.filter(**ending).exists():
            row.errors["label"] = [f"{cells['label']} has this result already."]
    column_of = {"specimen": "label", load: "load", second: "second"}
    for name, causes in row.form.errors.items():
        row.errors.setdefault(column_of.get(name, name), list(map(str, causes)))


def _filled(values: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in values.items() if value}
