import io
from datetime import UTC, datetime

import openpyxl
import pytest

from analysis.library import removal
from materials.models import Batch, Material
from testing.models import Series, Specimen, Test
from tests.data import load

NASTY = '=HYPERLINK("x")\n<b>, ; "'
_NOT_COMPARED = ("id", "_id", "created_at", "version", "imported_row", "ran_with")


def snapshot():
    return [
        [
            {k: v for k, v in row.items() if not k.endswith(_NOT_COMPARED)}
            for row in model.objects.order_by("pk").values()
        ]
        for model in (Material, Series, Specimen, Test)
    ] + [
        list(Test.objects.order_by("pk").values_list("specimen__batch__label", "retest_of__cycles"))
    ]


@pytest.fixture
def varied(db):
    material = Material.objects.create(
        designation="+X", condition="aged", composition={"C": 0.4}, family="steel"
    )
    series = Series.objects.create(
        name=NASTY, material=material, r_ratio=0.1, loading="shear", simulated=True, caveat="'=x"
    )
    batch = Batch.objects.create(material=material, label="007")
    specimen = Specimen.objects.create(
        material=material,
        batch=batch,
        label="-1",
        diameter_mm=7.625,
        shape="round",
        process="welded",
        joint="T",
        post_weld_treatment="HFMI",
    )
    shared = {"series": series, "simulated": True, "state": "finished"}
    first = Test.objects.create(
        **shared,
        specimen=specimen,
        stress_amplitude_mpa=1.125,
        cycles=10**12 + 1,
        outcome="runout",
        extra={"N": "@5"},
    )
    Test.objects.create(
        **shared,
        specimen=specimen,
        retest_of=first,
        stress_amplitude_mpa=300.5,
        stress_mean_mpa=-20,
        cycles=5,
        outcome="failure",
        notes=NASTY,
        exclusion_reason="Grip",
        setting={"weight_n": 30},
        started_at=datetime(2024, 2, 1, 8, tzinfo=UTC),
        temperature_c=0,
    )
    Test.objects.create(
        **shared | {"state": "planned"}, steps=[{"stress_amplitude_mpa": 9, "cycles": 5}]
    )
    return series


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_an_exported_series_imports_again_unchanged(varied, staff, kind):
    before, data = snapshot(), staff.get(f"/series/{varied.pk}/export/?format={kind}").getvalue()
    assert load(data, "again").added == 0
    Test.objects.update(retest_of=None)
    for model in (Test, Specimen, Batch, Series, Material):
        model.objects.all().delete()
    load(data, "elsewhere", series=NASTY)
    assert snapshot() == before


def test_the_whole_library_survives_a_round_trip_through_the_api(library, api):
    def figures():
        names = (
            "series__name",
            "series__source__name",
            "series__caveat",
            "series__material__designation",
        )
        return list(
            Test.objects.order_by("pk").values_list(
                *names, "stress_amplitude_mpa", "cycles", "outcome"
            )
        )

    before, data = figures(), api.get("/api/v1/tests/export/").getvalue()
    removal.remove()
    load(data)
    assert figures() == before


@pytest.mark.parametrize("address", ["/materials/{}/export/", "/series/", "/tests/"])
def test_text_that_looks_like_a_formula_is_text_in_a_workbook(varied, staff, address):
    reply = staff.get(address.format(varied.material_id), {"format": "xlsx"})
    cells = [
        cell
        for sheet in openpyxl.load_workbook(io.BytesIO(reply.getvalue()))
        for row in sheet
        for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == NASTY} == {"s"}
