"""Storing a results file: all of it, or none."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import PurePath
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from simple_history.utils import bulk_create_with_history

from fatiguedb.core.models import StoredFile, User
from fatiguedb.core.verdicts import Caution
from materials.naming import goes_by, material_named
from testing.formats.results import Result, ResultSheet, read_results
from testing.models import Control, Import, Series, Specimen, State, Test
from testing.models.imports import ImportState
from testing.signals import series_changed

_TEST_FIELDS = {field.name for field in Test._meta.fields} - {"series", "specimen"}
_NOMINAL = ("r_ratio", "temperature_c", "frequency_hz", "kt")


@dataclass(frozen=True)
class Imported:
    """`repeated`: this file was already stored in these series, and nothing was added."""

    record: Import
    series: list[Series]
    added: int
    repeated: bool = False

    @property
    def series_ids(self) -> list[int]:
        return [series.pk for series in self.series]

    def __str__(self) -> str:
        names = ", ".join(f"“{series}”" for series in self.series[:5])
        if self.repeated:
            return f"This file is already stored in {names}. Nothing was added."
        return f"Stored {self.added} test{'s' * (self.added != 1)} in {names}."


def import_results(
    data: bytes,
    name: str,
    *,
    material: str = "",
    series: str = "",
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
    user: User | None = None,
) -> Imported:
    """Store a file's tests, making the material and series if they are new.

    Without `series`, the file's own series column names it, or else the file's name.
    Raises BadFile for the file's faults, and ValidationError for those of the two names.
    """
    sheet = read_results(data, columns=columns, skip_bad_rows=skip_bad_rows)
    options = {"columns": dict(columns or {}), "skip_bad_rows": skip_bad_rows}
    return store_results(sheet, data, name, material, series, options, user)


def store_results(
    sheet: ResultSheet,
    data: bytes,
    name: str,
    material: str = "",
    series: str = "",
    options: Mapping[str, Any] | None = None,
    user: User | None = None,
) -> Imported:
    """The second half of `import_results`, for a `sheet` already read from `data`."""
    groups = _by_series(sheet.results, series.strip(), PurePath(name).stem[:200])
    with transaction.atomic():
        targets = [_series_for(title, material.strip(), rows) for title, rows in groups.items()]
        file = StoredFile.keep([data])
        done = Import.objects.filter(file=file, state=ImportState.DONE)
        if earlier := done.filter(tests__series__in=targets).first():
            return Imported(earlier, targets, 0, repeated=True)
        record = Import.objects.create(
            file=file,
            name=name[-255:],
            options=options or {},
            warnings=[asdict(caution) for caution in sheet.warnings + _repeats(targets, groups)],
            created_by=user,
        )
        tests = [
            test
            for target, rows in zip(targets, groups.values(), strict=True)
            for test in _tests(target, rows, record)
        ]
        bulk_create_with_history(tests, Test, default_user=user)
        series_changed.send(Test, series_ids={target.pk for target in targets})
    return Imported(record, targets, len(tests))


def _by_series(results: list[Result], chosen: str, fallback: str) -> dict[str, list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[result.values.get("series", chosen or fallback)].append(result)
    if chosen and len(groups) > 1:
        message = f"The file names {len(groups)} series of its own. Give no series, to keep them."
        raise ValidationError({"series": message})
    return {chosen: results} if chosen else groups


def _shared(rows: list[Result], meaning: str) -> Any:
    """The value that all the rows agree on, if there is one."""
    values = {row.values.get(meaning) for row in rows}
    return values.pop() if len(values) == 1 else None


def _series_for(title: str, material: str, rows: list[Result]) -> Series:
    if not material and len({row.values.get("material") for row in rows} - {None}) > 1:
        message = "The file names several materials. Add a series column that keeps them apart."
        raise ValidationError({"material": message})
    name = material or next(filter(None, (row.values.get("material") for row in rows)), "")
    if series := Series.objects.filter(name=title).first():
        if name and not goes_by(series.material, name):
            message = f"“{title}” is a series of {series.material}, not of “{name}”."
            raise ValidationError({"series": message})
        if not series.takes_tests:
            raise ValidationError({"series": f"“{title}” is closed, and takes no new tests."})
        return series
    if not name:
        raise ValidationError({"material": f"Name the material of the new series “{title}”."})
    strained = all("strain_amplitude" in row.values for row in rows)
    series = Series(
        name=title,
        material=material_named(name, "" if material else _shared(rows, "condition") or ""),
        control=Control.STRAIN if strained else Control.STRESS,
        **{meaning: _shared(rows, meaning) for meaning in _NOMINAL},
    )
    try:
        series.full_clean()
    except ValidationError as error:
        raise ValidationError({"series": error.messages}) from None
    series.save()
    return series


def _repeats(targets: list[Series], groups: dict[str, list[Result]]) -> list[Caution]:
    """Warn of rows that match a stored test: a sheet sent again would count them twice."""
    fields = ("stress_amplitude_mpa", "strain_amplitude", "cycles", "outcome")
    rows = []
    for series, results in zip(targets, groups.values(), strict=True):
        stored = set(series.tests.active().values_list(*fields))
        rows += [str(r.row) for r in results if tuple(map(r.values.get, fields)) in stored]
    message = (
        f"Rows {', '.join(rows[:20])} have the load, life and outcome of tests that the series "
        "already had. If they are the same tests, they now count twice."
    )
    return [Caution("possible-repeats", message)] if rows else []


def _tests(series: Series, rows: list[Result], record: Import) -> list[Test]:
    specimens = _specimens(series, rows, record.created_by)
    tests = []
    for row in rows:
        values = {name: value for name, value in row.values.items() if name in _TEST_FIELDS}
        own = {
            name: str(row.values[name])
            for name in ("r_ratio", "kt")
            if name in row.values and row.values[name] != getattr(series, name)
        }
        tests.append(
            Test(
                series=series,
                specimen=specimens.get(row.row),
                state=State.FINISHED,
                simulated=series.simulated,
                imported_from=record,
                imported_row=row.row,
                extra=row.extra | own,
                **values,
            )
        )
    return tests


def _specimens(series: Series, rows: list[Result], user: User | None) -> dict[int, Specimen]:
    """Each row's specimen. Sheets reuse labels, so one that is spent gets a number: "A1 (2)"."""
    known = Specimen.objects.filter(material=series.material)
    untested = {specimen.label: specimen for specimen in known.filter(tests=None)}
    taken = set(known.values_list("label", flat=True))
    found, new = {}, []
    for row in rows:
        if not (stem := row.values.get("specimen")):
            continue
        if stem in untested:
            found[row.row] = untested.pop(stem)
            continue
        label, number = stem, 1
        while label in taken:
            number += 1
            label = f"{stem} ({number})"
        taken.add(label)
        found[row.row] = Specimen(material=series.material, label=label)
        new.append(found[row.row])
    bulk_create_with_history(new, Specimen, default_user=user)
    return found
