import io
from datetime import UTC, datetime

import openpyxl
import pytest
from django.db import transaction
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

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


KSI = 6.894757293168361
texts = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=12)
loads = st.one_of(
    st.integers(1, 400).map(lambda weight: {"setting": {"weight_n": weight / 3}}),
    st.sampled_from([30, 50, 50.1]).map(lambda ksi: {"stress_amplitude_mpa": ksi * KSI}),
    st.tuples(st.floats(1, 200), st.sampled_from([-1, 0.1])).map(
        lambda pair: {"stress_max_mpa": pair[0], "r_ratio": pair[1]}
    ),
    st.floats(1e-3, 0.02).map(lambda strain: {"strain_amplitude": strain}),
)
endings = st.one_of(
    st.sampled_from([{}, {"cycles": 10**7, "outcome": "runout"}, {"outcome": "invalid"}]),
    st.integers(1, 10**9).map(lambda life: {"cycles": life, "outcome": "failure"}),
)
details = st.fixed_dictionaries(
    {},
    optional={
        "notes": texts,
        "fracture_origin": texts,
        "defect_sqrt_area_um": st.floats(1, 900),
        "temperature_c": st.integers(0, 900).map(lambda fahrenheit: (fahrenheit - 32) / 1.8),
        "started_at": st.datetimes(
            datetime(2020, 1, 1), datetime(2024, 1, 1), timezones=st.just(UTC)
        ),
    },
)


@settings(max_examples=15, phases=[Phase.generate])
@given(
    tests=st.lists(st.tuples(st.booleans(), loads, endings, details), min_size=1, max_size=5),
    name=st.sampled_from(["Series A", "17"]),
    nominal=st.sampled_from([None, -1, 0.1]),
    closed=st.booleans(),
)
def test_any_export_imports_again_and_changes_nothing(
    api, rig, material, beam, tests, name, nominal, closed
):
    with transaction.atomic():
        series = Series.objects.create(name=name, material=material, r_ratio=nominal)
        for number, (labelled, stress, ending, more) in enumerate(tests):
            fields = {"series": series.pk} | stress | ending | more
            if "setting" in stress:
                fields["machine"] = beam.pk
            if labelled or "setting" in stress:
                size = {"label": f"0{number}", "diameter_mm": 7.62}
                fields["specimen"] = Specimen.objects.create(material=material, **size).pk
            reply = api.post("/api/v1/tests/", fields)
            assert reply.status_code == 201, reply.text
        rig.put("/api/v1/bench/tests/K/", {"series": "Unknown", "stress_amplitude_mpa": 9})
        Series.objects.update(closed=closed)
        before = snapshot()
        for kind in ("csv", "xlsx", "json"):
            imported = load(api.get(f"/api/v1/tests/export/?as={kind}").getvalue(), name)
            assert (imported.added, imported.record.edits, snapshot()) == (0, [], before)
        transaction.set_rollback(True)
