"""What a rig says at the start is used, refused or shown to staff; never dropped."""

import pytest
from django.utils import timezone
from pytest import approx

from testing.models import Machine, Series, Specimen, Test
from tests.forms import submit

ROUTE = "/api/v1/bench/tests/K/"
# 10 kN on a diameter of 8 mm: 10,000/(π·16).
STRESS = approx(198.944, abs=1e-3)


@pytest.fixture(autouse=True)
def axial(machine, series):
    Machine.objects.update(load_model="axial")
    Series.objects.update(r_ratio=0.1)


@pytest.fixture
def start(rig):
    return lambda **body: rig.put(ROUTE, {"series": "Series A"} | body)


@pytest.fixture
def plan(api, series, machine):
    known = {"series": series.pk, "machine": machine.pk, "key": "K", "stress_amplitude_mpa": 200}
    return lambda **more: api.post("/api/v1/tests/", known | more)


@pytest.mark.parametrize("by", ["page", "api"])
def test_an_inbox_test_keeps_the_specimen_and_size_that_its_rig_gave(start, staff, api, series, by):
    start(series="Typo", specimen="N1", setting=10_000, diameter_mm=8)
    pk = Test.objects.get().pk
    if by == "page":
        submit(staff, f"/tests/{pk}/edit/", series=series.pk)
    else:
        api.patch(f"/api/v1/tests/{pk}/", {"series": series.pk})
    assert Test.objects.values_list("specimen__label", "stress_amplitude_mpa").get() == (
        "N1",
        STRESS,
    )


@pytest.mark.parametrize(
    ("on_record", "stress", "warnings"), [(None, STRESS, 0), (4, approx(795.77, abs=0.01), 1)]
)
def test_a_rigs_size_fills_a_gap_and_is_doubted_where_it_differs(
    start, material, on_record, stress, warnings
):
    Specimen.objects.create(material=material, label="A", diameter_mm=on_record)
    start(specimen="A", setting=10_000, diameter_mm=8)
    test = Test.objects.get()
    assert (test.stress_amplitude_mpa, len(test.plausibility_warnings())) == (stress, warnings)


@pytest.mark.parametrize(
    "load",
    [
        {"setting": 10_000, "force_mean_n": 30_000},
        {"stress_amplitude_mpa": 198.944, "r_ratio": 0.5},
    ],
)
def test_a_mean_is_kept_however_it_is_given(start, load):
    start(specimen="A", diameter_mm=8, **load)
    assert Test.objects.get().stress.r_ratio == approx(0.5)


def test_a_misspelt_field_or_a_dead_sensor_costs_no_test(rig):
    body = (
        '{"series": "Series A", "stress_amplitude_mpa": 9, "stress_mean": 5, "temperature_c": NaN}'
    )
    assert rig.generic("PUT", ROUTE, body).status_code == 201
    assert "not used: stress_mean" in Test.objects.get().plausibility_warnings()[0]
    assert rig.post(f"{ROUTE}readings/", {"cycles": 2, "door_open": False}).json()["readings"] == 1


def test_a_mean_or_specimen_that_differs_from_the_record_conflicts(plan, start):
    plan()
    assert start(stress_mean_mpa=0).status_code == 409
    assert start(stress_mean_mpa=244.4).status_code == 201
    assert start(specimen="Other").status_code == 409


def test_an_archived_plan_that_is_run_comes_back(plan, start):
    plan()
    Test.objects.update(archived_at=timezone.now())
    start()
    assert Test.objects.active().get().state == "running"


def test_a_setting_at_odds_with_the_stress_is_refused_of_staff_and_doubted_of_a_rig(
    plan, start, specimen
):
    odds = {"setting": {"force_n": 100}, "stress_amplitude_mpa": 200}
    assert "2.19" in plan(specimen=specimen.pk, **odds).json()["setting"][0]
    start(specimen="A1", **odds)
    assert "not the one stated" in Test.objects.get().plausibility_warnings()[0]


def test_a_specimen_that_breaks_twice_is_doubted(rig):
    for key in "12":
        rig.put(
            f"/api/v1/bench/tests/{key}/",
            {"series": "Series A", "specimen": "A", "stress_amplitude_mpa": 9},
        )
        rig.post(f"/api/v1/bench/tests/{key}/finish/", {"outcome": "failure", "cycles": 5})
    assert [len(test.plausibility_warnings()) for test in Test.objects.order_by("pk")] == [0, 1]
