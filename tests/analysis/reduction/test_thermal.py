"""Expected values are those from which the records were simulated, or the library's own."""

import json

import numpy as np
import pytest
from django.urls import reverse
from pytest import approx

from analysis.library import loader
from analysis.reduction.self_heating import steps_of
from analysis.templatetags.thermal import plus_minus
from fatiguedb.core.units import unit_system
from fatiguedb.core.verdicts import Refusal
from materials.models import Material
from testing.models import Recording, Series, Specimen, Test, Void
from testing.readings.store import append
from tests.analysis.thermal_records import H60, STEEL, as_csv, phase_record, step_record
from tests.data import load

PLAN = [{"stress_amplitude_mpa": s, "cycles": STEEL.step_cycles} for s in STEEL.levels_mpa]
RISES = [STEEL.rise(stress) for stress in STEEL.levels_mpa]


@pytest.fixture
def make(series):
    def make(record=None, **fields):
        usual = {"series": series, "state": "finished", "outcome": "runout", "cycles": 300_000}
        usual |= {} if "steps" in fields else {"stress_amplitude_mpa": 200}
        test = Test.objects.create(**usual | fields)
        if record:
            recording = Recording(test=test)
            append(recording, record)
            recording.save()
        return Test.objects.get(pk=test.pk)

    return make


@pytest.fixture
def record():
    return step_record(STEEL, 1, per_step=60)


@pytest.fixture
def alloy(db):
    loader.load()
    return Material.objects.get(slug="6351-t6")


def rises(test):
    return [step["temperature_rise_c"] for step in steps_of(test)[0]]


def codes(test):
    return [warning.code for warning in steps_of(test)[1]]


def warming(phase1_cycles):
    return phase_record(1, (phase1_cycles, 200_000, 0), (3, 0.1, 0), count=600)


def stating(make, stress, cycles, **fields):
    return make(stress_amplitude_mpa=stress, extra={"Phase 1 (cycles)": cycles}, **fields)


@pytest.mark.parametrize("way", ["amplitude", "peaks", "plan"])
def test_steps_come_from_the_measured_amplitude_or_the_plan(make, record, way):
    stress = record.pop("stress_amplitude_mpa")
    record |= {
        "amplitude": {"stress_amplitude_mpa": stress},
        "peaks": {"stress_max_mpa": 50 + stress, "stress_min_mpa": 50 - stress},
    }.get(way, {})
    steps, warnings = steps_of(make(record, **({"steps": PLAN} if way == "plan" else {})))
    assert [step["stress_amplitude_mpa"] for step in steps] == approx(STEEL.levels_mpa, abs=0.3)
    assert [step["temperature_rise_c"] for step in steps] == approx(RISES, abs=0.3)
    assert (json.loads(json.dumps(steps, allow_nan=False)), warnings) == (steps, [])


def test_what_the_rig_did_outranks_the_plan(make, record):
    plan = [{"stress_amplitude_mpa": 100, "cycles": 5000}] * 3
    assert rises(make(record, steps=plan)) == approx(RISES, abs=0.3)


def test_a_plan_that_the_amplitude_does_not_show_is_doubted(make, record):
    record["stress_amplitude_mpa"] = 200 + record["cycles"] / 600
    assert codes(make(record, steps=PLAN)) == ["steps-not-seen"]


@pytest.mark.parametrize(
    ("header", "scale"),
    [("ambient_c", 1), ("Ambient temperature (°C)", 1), ("Ambient (°F)", 1.8)],
)
def test_an_imported_ambient_channel_is_subtracted(make, record, header, scale):
    air, test = 3 * np.sin(record["cycles"] / 5000), make(steps=PLAN)
    record |= {"temperature_c": record["temperature_c"] + air, header: scale * (22 + air)}
    load(as_csv(record), test=test.pk)
    assert rises(Test.objects.get(pk=test.pk)) == approx(RISES, abs=0.3)


def test_doubtful_channels_are_named(make, record):
    part = np.where(record["cycles"] < 20_000, 22, np.nan)
    test = make(record | {"ambient_c": part, "temperature_2_c": part})
    assert codes(test) == ["several-temperatures", "ambient-incomplete"]


def test_void_readings_and_a_sensors_error_codes_are_left_out(make, record, user):
    record["temperature_c"][200:230] += 30
    record["temperature_c"][400:420] = -999
    test = make(record, steps=PLAN)
    Void.objects.create(test=test, first=200, last=229, reason="A hand", by=user("technician"))
    assert rises(test) == approx(RISES, abs=0.3)


def test_typed_rises_stand_in_for_readings(make):
    typed = {"stress_amplitude_mpa": 200, "heating_rate_c_per_cycle": 1e-4}
    assert steps_of(make(steps=[typed | {"cycles": 5}, PLAN[1]])) == ([typed], [])
    assert steps_of(make(**typed)) == ([typed], [])


def test_a_test_without_steps_or_temperatures_is_refused(make, record):
    missing = record | {"temperature_c": np.nan * record["cycles"]}
    for test, reason in (
        (make(steps=PLAN), "no temperature readings"),
        (make(missing, steps=PLAN), "no temperature readings"),
        (make(warming(20_000)), "not a step test"),
        (make(record, strain_amplitude=0.005), "not a step test"),
    ):
        with pytest.raises(Refusal, match=reason):
            steps_of(test)


def test_the_librarys_three_specimens_give_step_lengths_and_no_limit(alloy, api_as, signed_in):
    tests = Test.objects.filter(series__name="6351-T6 rotating bending")
    assert len(tests) == 3
    for test in tests:
        with pytest.raises(Refusal, match="not a step test"):
            steps_of(test)
    query = {"lowest_mpa": 200, "highest_mpa": 320, "count": 4}
    plan = api_as("viewer").get(reverse("api-materials-steps", args=[alloy.pk]), query).json()
    line = plan["line"]["intercept_cycles"], plan["line"]["slope_cycles_per_mpa"]
    assert line == approx((265_561, -881.56), 1e-5)
    assert [step["extrapolated"] for step in plan["steps"]] == [True, False, False, True]
    page = signed_in("viewer").get(reverse("material-steps", args=[alloy.pk]), query).text
    assert all(text in page for text in ("Extrapolated</span>", "No length", "78,897", "−882"))


def test_a_step_tests_part_has_its_steps_and_links_to_the_limit(make, record, series, staff, api):
    Series.objects.update(protocol="thermography", simulated=True)
    test = make(record, steps=PLAN)
    route = reverse("test-thermal", args=[test.pk])
    assert route in staff.get(test.get_absolute_url()).text
    part = staff.get(route)
    layout = part.context["plot"].figure["layout"]
    assert [label["text"] for label in layout["annotations"]] == [*map(str, STEEL.levels_mpa)]
    assert "simulated" in layout["title"]["text"]
    assert f'href="{series.get_absolute_url()}">The series' in part.text
    reply = api.get(reverse("api-tests-thermal", args=[test.pk])).json()
    assert [step["temperature_rise_c"] for step in reply["steps"]] == approx(RISES, abs=0.3)
    assert (reply["phases"], reply["steps_from"], reply["simulated"]) == (None, "measured", True)


def test_a_constant_amplitude_tests_part_has_its_phases(make, staff, api):
    test = make(phase_record(1, *H60), outcome="failure")
    assert "3. Final rise" in staff.get(reverse("test-thermal", args=[test.pk])).text
    reply = api.get(reverse("api-tests-thermal", args=[test.pk])).json()
    assert [phase["cycles"] for phase in reply["phases"]] == approx(H60[0], rel=0.1)
    assert (reply["steps"], reply["time_constant_cycles"]) == (None, None)


def test_a_test_without_temperature_shows_nothing(make, staff, api):
    for test in (make(), make({"cycles": np.arange(9.0)})):
        route = reverse("test-thermal", args=[test.pk])
        assert route not in staff.get(test.get_absolute_url()).text
        assert staff.get(route).content == b""
        reply = api.get(reverse("api-tests-thermal", args=[test.pk]))
        assert (reply.status_code, "no temperature" in reply.json()["detail"]) == (400, True)


def test_a_refusal_is_shown_in_place_of_the_plot(make, staff):
    test = make(warming(20_000), rate_mpa_per_cycle=1e-3)
    part = staff.get(reverse("test-thermal", args=[test.pk])).text
    assert ("rose steadily" in part, "data-figure" in part) == (True, False)


def test_measured_and_imported_lengths_share_a_line(make, record, material, api, user):
    measured = make(warming(40_000), extra={"phase1_cycles": "5"})
    imported = stating(make, 300, "20.000")
    left_out = [
        stating(make, 250, "soon"),
        stating(make, 250, "9e9"),
        stating(make, 250, "100", exclusion_reason="Bent"),
        stating(
            make,
            250,
            "100",
            series=Series.objects.create(name="Made up", material=material, simulated=True),
        ),
    ]
    make(record)
    route = reverse("api-materials-steps", args=[material.pk])
    plan = api.get(route).json()
    used = [(each["test"], each["origin"]) for each in plan["lengths"]]
    assert used == [(measured.pk, "readings"), (imported.pk, "imported")]
    assert plan["line"]["slope_cycles_per_mpa"] == approx(-200, rel=0.1)
    assert {each["test"] for each in plan["left_out"]} == {test.pk for test in left_out}

    Void.objects.create(test=measured, first=0, last=599, reason="Loose", by=user("technician"))
    assert api.get(route).json()["lengths"][0]["origin"] == "imported"


def test_mixed_frequencies_are_doubted_until_a_series_is_chosen(make, material, series, api):
    other = Series.objects.create(name="Fast", material=material, frequency_hz=100)
    stating(make, 200, "4000", frequency_hz=10)
    stating(make, 300, "2000", frequency_hz=10)
    stating(make, 250, "30000", series=other)
    route = reverse("api-materials-steps", args=[material.pk])
    assert [each["code"] for each in api.get(route).json()["warnings"]] == ["mixed-frequencies"]
    assert api.get(route, {"series": series.pk}).json()["line"]["slope_cycles_per_mpa"] == approx(
        -20
    )


@pytest.mark.parametrize(
    "query", [{"count": 41}, {"lowest_mpa": "nan"}, {"highest_mpa": -1}, {"series": 10**30}]
)
def test_a_bad_choice_is_named(material, api, staff, query):
    reply = api.get(reverse("api-materials-steps", args=[material.pk]), query)
    assert (reply.status_code, list(reply.json())) == (400, list(query))
    page = staff.get(reverse("material-steps", args=[material.pk]), query)
    assert list(page.context["form"].errors) == list(query)


def test_the_planning_page_says_what_to_test_and_keeps_labels_as_text(make, material, staff):
    route = reverse("material-steps", args=[material.pk])
    assert "two or more stresses" in staff.get(route).text
    stating(make, 200, "4000", specimen=Specimen.objects.create(material=material, label="<b>A"))
    stating(make, 300, "2000")
    page = staff.get(route)
    assert "<b>A" not in page.text
    assert page.context["plot"].figure["data"][-1]["text"][0] == "&lt;b&gt;A"


def test_a_figure_is_rounded_as_its_error_and_a_rise_has_no_offset_in_fahrenheit():
    assert plus_minus(78_192, 8_892).split() == ["78,200", "±", "8,900"]
    assert plus_minus(-0.001, 0.12, "_rise_c").split() == ["0.00", "±", "0.12"]
    with unit_system("us"):
        assert plus_minus(1, 0.1, "_rise_c").split() == ["1.80", "±", "0.18"]
