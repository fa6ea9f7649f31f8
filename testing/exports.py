"""Tests as rows that import again unchanged, with their specimens, series and materials."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Model, QuerySet

from testing.attribution import added_later
from testing.formats.columns import KEPT
from testing.importing.records import detail_fields
from testing.models import Test

_ALWAYS = ("stress_amplitude_mpa", "cycles", "outcome")
_IF_USED = """stress_mean_mpa strain_amplitude strain_mean rate_mpa_per_cycle frequency_hz
    temperature_c fracture_location fracture_origin defect_type defect_sqrt_area_um defect_depth_um
    fracture_stress_mpa temperature_rise_c heating_rate_c_per_cycle
    half_life_plastic_strain_amplitude half_life_modulus_mpa half_life_energy_mj_m3 load_drop_cycles
    steps setting
    operator started_at ended_at run_order exclusion_reason notes""".split()  # noqa: SIM905


def rows_of_tests(tests: QuerySet) -> Iterator[Sequence[object]]:
    """A header, then the rows. A column that no test uses is left out."""
    used: set[str] = set()
    extras: dict[str, None] = {}
    for row in tests.values(*_IF_USED, "extra").iterator(2000):
        extras |= dict.fromkeys(row.pop("extra"))
        used.update(name for name, value in row.items() if value not in (None, ""))
    fields = [*_ALWAYS, *(name for name in _IF_USED if name in used)]
    yield [
        *("series", "material", "condition", "batch", "specimen"),
        *fields,
        *("state", "machine", "is_retest", "simulated"),
        *(KEPT + name for name in extras),
        *("specimen_record", "series_record", "material_record", "source_record"),
    ]
    related = ("series__material", "series__source", "specimen__batch", "machine")
    unattributed = added_later(tests)
    for test in tests.select_related(*related).iterator(2000):
        yield _row(test, fields, list(extras), attributed=test.pk not in unattributed)


def _row(test: Test, fields: list[str], extras: list[str], *, attributed: bool) -> list[object]:
    series, specimen = test.series, test.specimen
    material = series.material if series else None
    source = series.source if series and attributed else None
    batch = specimen.batch if specimen else None
    return [
        series.name if series else None,
        material.designation if material else None,
        material.condition if material else None,
        batch.label if batch else None,
        specimen.label if specimen else None,
        *(getattr(test, name) for name in fields),
        test.state,
        test.machine.name if test.machine else None,
        bool(test.retest_of_id),
        test.simulated or bool(series and series.simulated),
        *map(test.extra.get, extras),
        *map(_details, (specimen, series, material, source)),
    ]


def _details(record: Model | None) -> dict[str, Any] | None:
    if record is None:
        return None
    values = {field.name: getattr(record, field.name) for field in detail_fields(type(record))}
    # A nominal value that is not stated must come back as not stated.
    keep_empty = record._meta.model_name == "series"
    return {
        name: value
        for name, value in values.items()
        if keep_empty or value not in (None, "", [], {})
    }
