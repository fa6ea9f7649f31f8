from datetime import date

import pytest
from pytest import approx

from analysis.fits.samples import entries_of, lives
from fatiguedb.core.models import User
from materials.models import Material, PropertyValue
from testing.models import Calibration, Machine, Series, Specimen, Test
from tests.forms import errors, submit, typed


@pytest.fixture
def add(staff, series, beam, specimen):
    known = {"series": series.pk, "machine": beam.pk, "specimen": specimen.pk}
    return lambda **fields: submit(staff, "/tests/add/", **known | fields)


def edit(client, record, **fields):
    return submit(client, f"{record.get_absolute_url()}edit/", **fields)


def test_a_weight_gives_the_stress(add):
    add(given="weight_n", weight_n="300")
    test = Test.objects.get()
    assert (test.stress_amplitude_mpa, test.stress_mean_mpa) == approx((345.324, 0), abs=5e-4)
    assert (test.state, test.key[:2], test.run_order) == ("planned", "P-", 1)


@pytest.mark.parametrize(
    "load",
    [
        {"given": "amplitude", "stress_amplitude_mpa": "345,3244"},
        {"given": "range", "stress_range_mpa": "690.649", "weight_n": "left over"},
        {"given": "maximum", "stress_max_mpa": "345.3244", "r_ratio": "-1"},
        {"given": "extremes", "stress_max_mpa": "345.3244", "stress_min_mpa": "−345.3244"},
    ],
    ids=lambda load: load["given"],
)
def test_a_stress_gives_the_weight(add, load):
    add(**load)
    assert Test.objects.get().setting == approx({"weight_n": 300}, abs=1e-3)


def test_an_axial_rig_is_told_the_mean_that_the_series_r_implies(add, series):
    Series.objects.update(r_ratio=0.1)
    Specimen.objects.update(diameter_mm=10)
    frame = Machine.objects.create(name="Frame", load_model="axial", capacity_force_n=32_000)
    assert (
        "peaks at"
        in errors(add(machine=frame.pk, stress_amplitude_mpa="190"))["stress_amplitude_mpa"]
    )
    add(machine=frame.pk, given="maximum", stress_max_mpa="400")
    assert Test.objects.get().setting == approx(
        {"force_n": 14137.2, "force_mean_n": 17278.8}, abs=0.1
    )


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        ({"given": "weight_n", "weight_n": "609"}, "weight_n", "Beam can give 30.4"),
        ({"given": "range", "stress_range_mpa": "1500"}, "stress_range_mpa", "Beam can give"),
        ({"given": "force_n", "force_n": "5"}, "force_n", "set by weight"),
        ({"given": "weight_n", "weight_n": "5", "machine": ""}, "machine", "Choose the machine"),
        (
            {"given": "weight_n", "weight_n": "5", "specimen": "", "label": "New"},
            "label",
            "diameter",
        ),
        ({"given": "steps", "steps": "200 5\n0 5"}, "steps", "Step 2: the amplitude must be above"),
        ({"stress_amplitude_mpa": "0"}, "stress_amplitude_mpa", "above 0"),
        ({"stress_amplitude_mpa": ""}, "stress_amplitude_mpa", "Give the load"),
        ({"stress_amplitude_mpa": "300", "cycles": "5"}, "outcome", "how the test ended"),
        ({"stress_amplitude_mpa": "300", "outcome": "failure", "cycles": "x"}, "cycles", "not a"),
        (
            {"given": "extremes", "stress_max_mpa": "5", "stress_min_mpa": "9"},
            "stress_min_mpa",
            "above",
        ),
    ],
)
def test_the_impossible_is_refused_at_its_field_and_what_was_typed_is_kept(
    add, fields, field, cause
):
    reply = add(notes="My words", **fields)
    assert list(errors(reply)) == [field] and cause in errors(reply)[field]
    assert "My words" in reply.text
    assert (Test.objects.count(), Specimen.objects.count()) == (0, 1)


def test_a_planned_test_follows_its_machine_and_a_result_does_not(add, staff, beam, material):
    add(given="weight_n", weight_n="300", cycles="1e5", outcome="failure")
    other = Specimen.objects.create(material=material, label="A2", diameter_mm=7.62)
    add(specimen=other.pk, stress_amplitude_mpa="345.324")
    edit(staff, beam, arm_mm="50")
    result, planned = Test.objects.order_by("pk")
    assert planned.setting == approx({"weight_n": 600}, abs=0.01)
    edit(staff, result, notes="Looked at again")
    edit(staff, result, weight_n="150", reason="Misread")
    result.refresh_from_db()
    assert result.stress_amplitude_mpa == approx(345.324 / 2, abs=1e-3)


def test_a_corrected_diameter_changes_a_result_only_on_request(add, staff, specimen):
    add(given="weight_n", weight_n="300", cycles="1e5", outcome="failure")
    edit(staff, specimen, diameter_mm="15.24")
    test = Test.objects.get()
    assert test.stress_amplitude_mpa == approx(345.324, abs=1e-3)
    assert "size was changed" in test.plausibility_warnings()[0]
    staff.post(f"/tests/{test.pk}/rework/")
    assert Test.objects.get().stress_amplitude_mpa == approx(345.324 / 8, abs=1e-3)


def test_the_doubtful_is_saved_with_warnings(add, staff, beam, material):
    Series.objects.update(r_ratio=0.1, temperature_c=20)
    Calibration.objects.create(machine=beam, done_on=date(2020, 1, 1), due_on=date(2021, 1, 1))
    PropertyValue.objects.create(
        material=material, quantity="yield_strength_mpa", value=300, origin="measured"
    )
    add(given="weight_n", weight_n="300", temperature_c="80")
    page = staff.get(Test.objects.get().get_absolute_url()).text
    for words in ("expired on 2021-01-01", "Its R is −1", "Its temperature is 80", "above yield"):
        assert words in page


def points_of(series):
    return lives(entries_of([series])).points


def test_a_runout_tested_again_is_a_retest_that_fits_leave_out(add, series):
    add(stress_amplitude_mpa="200", cycles="1e7", outcome="runout")
    add(stress_amplitude_mpa="400", cycles="40 000", outcome="failure")
    first, second = Test.objects.order_by("pk")
    assert second.retest_of == first
    assert [point["test"] for point in points_of(series)] == [first.pk]
    Series.objects.update(fit_retests=True)
    assert len(points_of(series)) == 2
    assert "already broken" in errors(add(stress_amplitude_mpa="500"))["specimen"]


def test_a_specimen_of_another_material_is_refused(add):
    brass = Specimen.objects.create(
        material=Material.objects.create(designation="Brass"), label="B"
    )
    assert "of Brass" in errors(add(specimen=brass.pk, stress_amplitude_mpa="100"))["specimen"]


def test_steps_are_typed_a_line_each(add, staff):
    add(given="steps", steps="100 5000\n120,5\t1e4")
    test = Test.objects.get()
    assert test.steps == [
        {"stress_amplitude_mpa": 100, "cycles": 5000},
        {"stress_amplitude_mpa": 120.5, "cycles": 10_000},
    ]
    assert typed(staff, f"/tests/{test.pk}/edit/")["steps"] == "100 5000\n120.5 10000"


def test_us_units_are_typed_and_shown_and_never_disturb_what_is_stored(add, staff, series):
    User.objects.update(units="us")
    add(stress_amplitude_mpa="50", temperature_c="212", cycles="1e5", outcome="failure")
    test = Test.objects.get()
    assert (test.stress_amplitude_mpa, test.temperature_c) == approx((344.73786, 100))
    page = staff.get(series.get_absolute_url()).text
    assert "Stress amplitude (ksi)" in page and "67.33\xa0lbf" in page and "MPa)" not in page

    Test.objects.update(stress_amplitude_mpa=1000 / 3, temperature_c=1 / 3)
    edit(staff, test, notes="Only this")
    test.refresh_from_db()
    assert (test.stress_amplitude_mpa, test.temperature_c, test.notes) == (
        1000 / 3,
        1 / 3,
        "Only this",
    )


def test_the_preview_gives_the_duration_from_the_current_curve(library, staff):
    # 10^(49.51921 − 18.62713·log 200) = 4.547e6 cycles, which at 100 Hz is 12.6 h.
    series = Series.objects.get(name="K536 600 C")
    form = {"series": series.pk, "given": "range", "stress_range_mpa": "400"}
    page = staff.post("/tests/preview/", form).text
    assert "Expected to last 13 h: about 4,550,000 cycles" in page and "444\xa0MPa" in page
    assert Test.objects.count() == 84


def test_excluding_takes_a_reason_which_the_history_keeps(add, signed_in, series):
    add(stress_amplitude_mpa="400", cycles="500", outcome="failure")
    test, engineer = Test.objects.get(), signed_in("engineer")
    assert list(errors(engineer.post(f"/tests/{test.pk}/exclude/", {"reason": " "}))) == ["reason"]
    engineer.post(f"/tests/{test.pk}/exclude/", {"reason": "Broke in the grip"})
    assert points_of(series) == []
    assert "Reason: Broke in the grip" in engineer.get(f"/tests/{test.pk}/history/").text


def test_the_retest_link_follows_the_specimen(add, staff, material):
    add(stress_amplitude_mpa="200", cycles="1e7", outcome="runout")
    add(stress_amplitude_mpa="400")
    first, planned = Test.objects.order_by("pk")
    assert "tested again" in errors(edit(staff, first, outcome="failure"))["outcome"]
    staff.post(f"/tests/{planned.pk}/archive/")
    add(stress_amplitude_mpa="410")
    assert Test.objects.last().retest_of == first
    edit(staff, Test.objects.last(), specimen="", label="Fresh")
    assert Test.objects.last().retest_of is None


@pytest.mark.parametrize(
    ("first", "then", "stress"),
    [
        ({"given": "weight_n", "weight_n": "30"}, "amplitude", 34.5324),
        ({"stress_amplitude_mpa": "34.5324"}, "weight_n", 34.5324 / 8),
    ],
)
def test_the_way_that_a_load_is_given_decides_what_a_new_size_changes(
    add, staff, specimen, first, then, stress
):
    add(**first)
    edit(staff, Test.objects.get(), given=then)
    edit(staff, specimen, diameter_mm="15.24")
    assert Test.objects.get().stress_amplitude_mpa == approx(stress, abs=1e-4)
