"""Each row of a sheet as a test, on its specimen."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef
from django.utils import timezone

from fatiguedb.core.sheets.problems import BadFile, Problem, causes_of
from fatiguedb.core.verdicts import Caution
from materials.models import Material
from testing import calibrations, revisions, validation
from testing.formats.results.sheet import ResultRow
from testing.importing.edits import Edits
from testing.importing.records import PROPERTIES, RecordFinder, described, published
from testing.models import ImportState, Machine, Outcome, Series, Specimen, State, Test
from testing.rigs.section import DIMENSIONS, CrossSection, RigError

_FIELDS = {field.name for field in Test._meta.fields if not field.is_relation} - {
    "state",
    "simulated",
}
# Only a specimen can hold these, so a row that has one but no label gets a specimen all the same.
_MANUFACTURE = ("orientation", "finish", "roughness_ra_um", "joint", "post_weld_treatment")
_OF_SPECIMEN = (*DIMENSIONS, "kt", *_MANUFACTURE)
_MADE_UP_LABEL = re.compile(r"Row \d+( \(\d+\))?")
_UNFINISHED = State.values[:-1]


@contextmanager
def naming(row: ResultRow) -> Iterator[None]:
    """What a record refuses is said of the row that gave it."""
    try:
        yield
    except (ValidationError, RigError) as error:
        raise BadFile([Problem(" ".join(causes_of(error)), row.row, sheet=row.sheet)]) from None


def stated_in(row: ResultRow) -> dict[str, Any]:
    """The fields of a test that the row gives."""
    values = row.values
    test = {name: value for name, value in values.items() if name in _FIELDS}
    for name in ("started_at", "ended_at"):
        moment = test.get(name)
        if isinstance(moment, datetime) and not moment.tzinfo:
            test[name] = timezone.make_aware(moment)
    if "outcome" not in test and values.get("state") not in _UNFINISHED:
        broke = "fracture_stress_mpa" in test
        test["outcome"] = Outcome.FAILURE.value if broke else Outcome.STOPPED.value
    if "steps" in test or "setting" in test or "ended_at" in test:
        trial = Test(**test)
        with naming(row):
            if errors := [*validation.load_errors(trial), *validation.ending_errors(trial)]:
                raise ValidationError(errors[0][1])
    return test


def needs_specimen(row: ResultRow) -> bool:
    return "specimen" in row.values or not row.values.keys().isdisjoint(_MANUFACTURE)


def has_label(test: Test) -> bool:
    return bool(test.specimen and not _MADE_UP_LABEL.fullmatch(test.specimen.label))


def specimen_differences(specimen: Specimen, row: ResultRow) -> list[revisions.Difference]:
    stated = {name: row.values[name] for name in _OF_SPECIMEN if name in row.values}
    has_size = specimen.section != CrossSection()
    # A width is no news of a round specimen.
    return [
        each
        for each in revisions.differences(specimen, stated)
        if not (has_size and each.fills_a_gap and each.field.name in DIMENSIONS)
    ]


class RowPlanner:
    """Turns rows into the fields of tests. A test's series and specimen may be unsaved."""

    def __init__(self, finder: RecordFinder, edits: Edits, warnings: list[Caution]) -> None:
        self.finder, self.edits, self.warnings = finder, edits, warnings
        machines = Machine.objects.visible_to(finder.user).prefetch_related("calibrations")
        self.machines = {machine.name: machine for machine in machines}
        # By material's slug: every label in use, and the specimens that have no test.
        self.taken: dict[str, set[str]] = {}
        self.untested: dict[str, dict[str, Specimen]] = {}
        # The rows of tests that ran after their machine's calibration had expired.
        self.overdue: list[int] = []

    def test(
        self, series: Series, row: ResultRow, stated: dict[str, Any], specimen: Specimen | None
    ) -> dict[str, Any]:
        """A new test: on this specimen, or else on the row's own."""
        values = row.values
        test: dict[str, Any] = stated | {
            "series": series,
            "state": State.FINISHED.value if "outcome" in stated else values["state"],
            "simulated": bool(series.simulated or values.get("simulated")),
            "imported_row": row.row,
            "extra": self.kept_as_text(series, row),
        }
        if specimen:
            test["specimen"] = specimen
        elif needs_specimen(row):
            with naming(row):
                test["specimen"] = self.specimen(series.material, row, test["extra"])
        if machine := self.machines.get(values.get("machine", "")):
            test |= self._on_machine(machine, test)
        if force := values.get("applied_force"):
            test["ran_with"] = test.get("ran_with", {}) | {"force": force}
        return test

    def _on_machine(self, machine: Machine, test: dict[str, Any]) -> dict[str, Any]:
        if not machine.calibrations.all():
            return {"machine_id": machine.pk}
        dated = Test(**{name: test.get(name) for name in ("started_at", "ended_at", "state")})
        calibrations.link(dated, machine.calibrations.all())
        if calibrations.expiry_warning(dated):
            self.overdue.append(test["imported_row"])
        return {
            "machine_id": machine.pk,
            "calibration_id": dated.calibration_id,
            "ran_with": dated.ran_with,
        }

    def kept_as_text(self, series: Series, row: ResultRow) -> dict[str, str]:
        """The row's other columns, and its meanings that have no field on its test or series."""
        values = row.values
        nominal = ("r_ratio", "kt", "runout_cycles")
        kept = [name for name in nominal if values.get(name) != getattr(series, name)]
        kept += ["area_mm2", "test_type", "control"]
        if not series.source:
            kept += [*PROPERTIES, "doi"]
        if values.get("machine") not in self.machines:
            kept.append("machine")
        if not needs_specimen(row):
            kept += ["batch", *DIMENSIONS]
        if len(values.get("process", "") + values.get("condition", "")) > 190:
            kept += ["process", "condition"]
        return {name: str(values[name]) for name in kept if name in values} | row.extra

    def specimen(self, material: Material, row: ResultRow, extra: dict[str, str]) -> Specimen:
        """The row's specimen. Sheets reuse labels, so one that is spent gets a number: "A1 (2)"."""
        if material.slug not in self.taken:
            self._read_specimens(material)
        taken, batch = self.taken[material.slug], row.values.get("batch")
        stem = row.values.get("specimen") or f"Row {row.row}"
        waiting = self.untested[material.slug].get(stem)
        if waiting and batch in (None, waiting.batch.label if waiting.batch else None):
            self.complete_specimen(waiting, row, extra)
            return self.untested[material.slug].pop(stem)
        numbered = (f"{stem[:90]} ({n})" if n > 1 else stem for n in range(1, len(taken) + 2))
        label = next(each for each in numbered if each not in taken)
        if label != stem and "specimen" in row.values:
            self._warn_of_label(material, stem, label)
        taken.add(label)
        stated = {name: row.values.get(name) for name in _OF_SPECIMEN}
        specimen = described(Specimen, row.values.get("specimen_record"), label=label, **stated)
        specimen.section.check()
        specimen.label, specimen.material = label, material
        specimen.batch = self.finder.batch(material, batch)
        self.finder.new[Specimen].append(specimen)
        return specimen

    def _read_specimens(self, material: Material) -> None:
        self.taken[material.slug], self.untested[material.slug] = set(), {}
        if not material.pk:
            return
        specimens = published(Specimen.objects.filter(material=material))
        self.taken[material.slug] = set(specimens.values_list("label", flat=True))
        tests = Test.objects.filter(specimen=OuterRef("pk")).exclude(
            archived_at__isnull=False,
            imported_from__state__in=(ImportState.RUNNING, ImportState.UNDONE),
        )
        untested = specimens.visible_to(self.finder.user).active().exclude(Exists(tests))
        self.untested[material.slug] = {s.label: s for s in untested.select_related("batch")}

    def complete_specimen(self, specimen: Specimen, row: ResultRow, extra: dict[str, str]) -> None:
        """Give a stored specimen what it lacks. What it contradicts goes into `extra`, as text."""
        gaps = []
        for difference in specimen_differences(specimen, row):
            if difference.fills_a_gap:
                gaps.append(difference)
                continue
            extra[difference.field.name] = str(difference.new)
            stored, stated = difference.shown
            cause = (
                f"{difference.label} is {stated}, but specimen {specimen} has {stored}. "
                "The specimen keeps its own, and the row's is kept as text."
            )
            self.warnings.append(Caution("specimen", str(Problem(cause, row.row, sheet=row.sheet))))
        self.edits.change_specimen(specimen, gaps, row)

    def _warn_of_label(self, material: Material, stem: str, label: str) -> None:
        if any(warning.code == "labels" for warning in self.warnings):
            return
        message = f"{material} has a specimen {stem} with a test already, so this one is {label}."
        tests = Test.objects.visible_to(self.finder.user).active()
        planned = tests.filter(
            specimen__material=material.pk or 0, specimen__label=stem, state=State.PLANNED
        ).first()
        if planned:
            message += f" If it is the test that is planned in “{planned.series}”, import it there."
        self.warnings.append(Caution("labels", message))
