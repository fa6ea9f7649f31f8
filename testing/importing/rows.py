"""Each row of a sheet as a test, on its specimen."""

from collections import Counter
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from fatiguedb.core.sheets.problems import BadFile, Problem, causes_of
from fatiguedb.core.verdicts import Caution
from testing import validation
from testing.formats.sheet import ResultRow
from testing.importing.records import PROPERTIES, RecordFinder, described
from testing.models import Machine, Outcome, Series, Specimen, State, Test
from testing.rigs.section import DIMENSIONS, RigError

_FIELDS = {field.name for field in Test._meta.fields if not field.is_relation} - {
    "state",
    "simulated",
}
_IDENTITY = ("stress_amplitude_mpa", "strain_amplitude", "cycles", "outcome")


def without_repeats(
    series: Series, rows: list[ResultRow], warnings: list[Caution]
) -> list[ResultRow]:
    """The rows that the series lacks: a sheet sent again must not count its tests twice."""
    if not series.pk:
        return rows
    stored = Counter(series.tests.active().values_list("specimen__label", *_IDENTITY))
    keys = [(row.values.get("specimen"), *map(row.values.get, _IDENTITY)) for row in rows]
    keys = [(*key[:-1], key[-1] or "") for key in keys]
    # Unlabelled run-outs are often truly alike, so rows repeat only beside a failure that does.
    again = any(stored[key] and key[-1] == Outcome.FAILURE for key in keys)
    fresh, repeats = [], []
    for row, key in zip(rows, keys, strict=True):
        if stored[key] and (key[0] or again):
            stored[key] -= 1
            repeats.append(str(row.row))
        else:
            fresh.append(row)
    if repeats:
        listed = ", ".join(repeats[:20])
        if len(repeats) > 20:
            listed += "…"
        warnings.append(
            Caution(
                "repeats",
                f"“{series}” already has the tests of rows {listed}. They were not added again.",
            )
        )
    return fresh


def _is_higher(test: dict[str, Any], earlier: dict[str, Any]) -> bool:
    return test.get("stress_amplitude_mpa", 0) > earlier.get("stress_amplitude_mpa", 0)


class RowPlanner:
    """Turns rows into the fields of tests. A test's series and specimen may be unsaved."""

    def __init__(self, finder: RecordFinder, warnings: list[Caution]) -> None:
        self.finder, self.warnings = finder, warnings
        self.machines = dict(Machine.objects.visible_to(finder.user).values_list("name", "pk"))
        # By material's slug: every label in use, and the specimens that have no test.
        self.taken: dict[str, set[str]] = {}
        self.untested: dict[str, dict[str, Specimen]] = {}

    def tests(self, series: Series, rows: list[ResultRow]) -> list[dict[str, Any]]:
        tests: list[dict[str, Any]] = []
        survivors: dict[str, dict[str, Any]] = {}
        for row in rows:
            try:
                test = self._test(series, row)
                label = row.values.get("specimen", "")
                earlier = survivors.pop(label, None)
                if earlier and (_is_higher(test, earlier) or row.values.get("is_retest")):
                    test |= {"specimen": earlier["specimen"], "retests": earlier}
                elif label:
                    test["specimen"] = self._specimen(series, row)
            except (ValidationError, RigError) as error:
                cause = " ".join(causes_of(error))
                raise BadFile([Problem(cause, row.row, sheet=row.sheet)]) from None
            if label and test.get("outcome") in (Outcome.RUNOUT, Outcome.STOPPED):
                survivors[label] = test
            tests.append(test)
        return tests

    def _test(self, series: Series, row: ResultRow) -> dict[str, Any]:
        values = row.values
        test = {name: value for name, value in values.items() if name in _FIELDS}
        for name in ("started_at", "ended_at"):
            moment = test.get(name)
            if isinstance(moment, datetime) and not moment.tzinfo:
                test[name] = timezone.make_aware(moment)
        unfinished = "outcome" not in test and values.get("state") in State.values[:-1]
        if "outcome" not in test and not unfinished:
            test["outcome"] = Outcome.FAILURE if "fracture_stress_mpa" in test else Outcome.STOPPED
        if {"steps", "setting", "ended_at"} & set(test):
            trial = Test(**test)
            if errors := [*validation.load_errors(trial), *validation.ending_errors(trial)]:
                raise ValidationError(errors[0][1])
        kept = self._kept_as_text(series, values)
        return test | {
            "series": series,
            "state": values["state"] if unfinished else State.FINISHED.value,
            "machine_id": self.machines.get(values.get("machine", "")),
            "simulated": bool(series.simulated or values.get("simulated")),
            "imported_row": row.row,
            "extra": {name: str(values[name]) for name in kept if name in values} | row.extra,
        }

    def _kept_as_text(self, series: Series, values: dict[str, Any]) -> list[str]:
        """The meanings that have no field of their own on this test or its series."""
        nominal = ("r_ratio", "kt", "runout_cycles")
        kept = [name for name in nominal if values.get(name) != getattr(series, name)]
        kept += ["area_mm2", "test_type", "control"]
        if not series.source:
            kept += [*PROPERTIES, "doi"]
        if values.get("machine") not in self.machines:
            kept.append("machine")
        if "specimen" not in values:
            kept += ["batch", *DIMENSIONS]
        if len(values.get("process", "") + values.get("condition", "")) > 190:
            kept += ["process", "condition"]
        return kept

    def _specimen(self, series: Series, row: ResultRow) -> Specimen:
        """The row's specimen. Sheets reuse labels, so one that is spent gets a number: "A1 (2)"."""
        material, stem = series.material, row.values["specimen"]
        if material.slug not in self.taken:
            specimens = Specimen.objects.filter(material=material.pk or 0)
            self.taken[material.slug] = set(specimens.values_list("label", flat=True))
            untested = specimens.visible_to(self.finder.user).active().filter(tests=None)
            self.untested[material.slug] = {s.label: s for s in untested.select_related("batch")}
        taken, batch = self.taken[material.slug], row.values.get("batch")
        waiting = self.untested[material.slug].get(stem)
        if waiting and batch in (None, waiting.batch.label if waiting.batch else None):
            return self.untested[material.slug].pop(stem)
        numbered = (f"{stem[:90]} ({n})" if n > 1 else stem for n in range(1, len(taken) + 2))
        label = next(each for each in numbered if each not in taken)
        if label != stem and not any(warning.code == "labels" for warning in self.warnings):
            message = (
                f"{material} has a specimen {stem} with a test already, so this one is {label}."
            )
            self.warnings.append(
                Caution(
                    "labels",
                    f"{message} To give planned tests their results, use the series' grid.",
                )
            )
        taken.add(label)
        sizes = {name: row.values.get(name) for name in (*DIMENSIONS, "kt")}
        specimen = described(Specimen, row.values.get("specimen_record"), label=label, **sizes)
        specimen.section.check()
        specimen.label, specimen.material = label, material
        specimen.batch = self.finder.batch(material, batch)
        self.finder.new[Specimen].append(specimen)
        return specimen
