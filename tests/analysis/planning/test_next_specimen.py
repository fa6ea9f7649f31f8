"""On the beam, a 7.62 mm specimen takes 300 N for 345.324 MPa, and at most 699.9 MPa."""

import json

import pytest
from pytest import approx

from materials.models import Batch, Material, PropertyValue
from materials.quantities import TENSILE
from testing.models import Machine, MachineToken, Series, Specimen, Test
from tests.conftest import bearer
from tests.forms import errors

NEWTONS_PER_MPA = 300 / 345.324
HOSTILE = '<img src=x onerror="alert(1)">'


def change(record, **values):
    vars(record).update(values)
    record.save()


@pytest.fixture
def stairs(series, beam):
    change(series, protocol="staircase", runout_cycles=10**7, r_ratio=-1)
    for number in range(1, 9):
        Specimen.objects.create(material=series.material, label=f"S{number}", diameter_mm=7.62)
    return series


def ran(series, *results):
    """Each result is a stress and X for a failure, O for a run-out, or S for an early stop."""
    endings = {"X": ("failure", 400_000), "O": ("runout", 10**7), "S": ("stopped", 5000)}
    for result in results:
        outcome, cycles = endings[result[-1]]
        specimen = series.material.specimens.filter(tests=None).earliest("pk")
        load = {"stress_amplitude_mpa": float(result[:-1]), "outcome": outcome, "cycles": cycles}
        test = Test(series=series, specimen=specimen, **load)
        test.full_clean()
        test.save()


def route(series):
    return f"/api/v1/series/{series.pk}/next/"


def advised(api, series, **choices):
    reply = api.get(route(series), choices)
    assert reply.status_code == 200, reply.content
    return reply.json()


def codes(warnings):
    return [each["code"] for each in warnings]


def page(client, series, **choices):
    return client.get(f"/series/{series.pk}/next/", choices)


def click(client, shown):
    """Send what the page's button would."""
    context = shown.context
    fields = {field.name: field.value() for field in context["form"] if field.value()}
    address = f"/series/{context['series'].pk}/next/queue/"
    return client.post(address, fields | {"stamp": context["plan"].stamp}, follow=True)


def planned():
    return Test.objects.filter(state="planned")


def test_a_staircase_steps_on_and_gives_the_weight_to_hang(api, stairs):
    ran(stairs, "300X", "290X", "280O")
    advice = advised(api, stairs)
    assert (advice["method"], advice["stress_amplitude_mpa"]) == ("staircase", 290)
    assert advice["setting"] == {"weight_n": approx(290 * NEWTONS_PER_MPA, rel=1e-5)}
    assert advice["specimen"] == Specimen.objects.get(label="S4").pk
    assert (advice["life_cycles"], advice["obstacles"], advice["warnings"]) == (10**7, [], [])


def test_the_interval_narrows_as_tests_end(api, stairs):
    ran(stairs, "300X", "290X", "280O", "290O", "300O", "310X")
    first, *_, last = (each["interval_mpa"] for each in advised(api, stairs)["progress"])
    assert last[0] < 295 < last[1] < last[0] + (first[1] - first[0]) / 2


@pytest.mark.parametrize("protocol", ["staircase", "dixon"])
def test_a_staircases_interval_is_its_fits_whatever_the_guess(api, stairs, fitted, protocol):
    stairs.protocol = protocol
    stairs.save()
    ran(stairs, "297O", "312X", "297O", "312X", "297X", "282O", "297X", "282O")
    shown = advised(api, stairs, guess_mpa=250)["progress"][-1]["interval_mpa"]
    assert shown == approx(fitted(stairs, "limit").result["interval_mpa"])


def test_a_gap_in_the_staircase_is_blamed_on_the_test_that_is_left_out(api, stairs):
    ran(stairs, "300X", "290X", "280S", "290X", "280O")
    (obstacle,) = advised(api, stairs)["obstacles"]
    assert obstacle["message"].startswith("Test 3 (")
    assert "it stopped before the run-out life" in obstacle["message"]


def test_an_early_stop_is_left_out_and_its_level_is_run_again(staff, stairs):
    ran(stairs, "300X", "290X", "280S")
    shown = page(staff, stairs)
    assert shown.context["plan"].test.stress_amplitude_mpa == 280
    assert "it stopped before the run-out life" in shown.text


def test_one_outcome_alone_gives_no_limit(staff, stairs):
    ran(stairs, "300X", "290X")
    text = page(staff, stairs).text
    assert "No specimen has run out" in text
    assert "Limit so far" not in text


def test_the_level_to_set_is_not_rounded_to_another(staff, stairs):
    ran(stairs, "225X")
    assert "212.5\xa0MPa" in page(staff, stairs, step_mpa=12.5).text


def test_with_nothing_to_start_from_a_guess_is_asked_for(api, stairs):
    assert codes(advised(api, stairs)["obstacles"]) == ["no-guess"]
    assert advised(api, stairs, guess_mpa=250)["stress_amplitude_mpa"] == 250


@pytest.mark.parametrize(
    ("conditions", "expected"),
    # Su/2; then 0.58 of it; then Goodman's 1/(1/(0.9·300) + 1/600); then over Kt.
    [
        ({}, 300),
        ({"loading": "shear"}, 174),
        ({"load_type": "axial", "r_ratio": 0}, 186),
        ({"kt": 2}, 150),
    ],
)
def test_the_first_guess_is_the_estimate_for_the_series_load(api, stairs, conditions, expected):
    change(stairs.material, family="steel")
    change(stairs, **conditions)
    PropertyValue.objects.create(
        material=stairs.material, quantity=TENSILE, value=600, origin="measured"
    )
    advice = advised(api, stairs)
    assert advice["guess_mpa"] == expected
    assert "estimated from a tensile strength" in advice["guess_origin"]


def test_a_click_puts_the_test_in_the_rigs_queue_and_its_result_moves_the_advice(
    staff, stairs, beam
):
    ran(stairs, "300X", "290O")
    assert "S3 is in the queue of Beam" in click(staff, page(staff, stairs)).text
    rig = bearer(MachineToken.issue(machine=beam))
    [queued] = rig.get("/api/v1/bench/queue/").json()["results"]
    assert (queued["specimen"], queued["stress_amplitude_mpa"]) == ("S3", 300)
    assert queued["setting"] == {"weight_n": approx(300 * NEWTONS_PER_MPA, rel=1e-5)}
    ending = {"outcome": "runout", "cycles": queued["runout_cycles"]}
    assert rig.post(f"/api/v1/bench/tests/{queued['key']}/finish/", ending).status_code == 200
    assert page(staff, stairs).context["plan"].test.stress_amplitude_mpa == 310


def test_a_double_click_queues_once(staff, stairs):
    shown = page(staff, stairs, guess_mpa=300)
    click(staff, shown)
    assert "Nothing more was queued. S1 is already planned" in click(staff, shown).text
    assert planned().count() == 1


def test_a_repeated_post_queues_once(api, stairs):
    order = {"guess_mpa": 300, "stamp": advised(api, stairs, guess_mpa=300)["stamp"]}
    first, second = api.post(route(stairs), order), api.post(route(stairs), order)
    assert (first.status_code, second.status_code) == (201, 409)
    assert planned().get().pk == first.json()["id"]


@pytest.mark.parametrize("what", ["result", "diameter"])
def test_advice_that_changed_after_it_was_read_is_not_queued(api, stairs, what):
    ran(stairs, "300X")
    stamp = advised(api, stairs)["stamp"]
    if what == "result":
        ran(stairs, "285O")
    else:
        change(Specimen.objects.get(label="S2"), diameter_mm=7.5)
    assert api.post(route(stairs), {"stamp": stamp}).status_code == 409
    assert not planned()


def test_two_series_cannot_take_one_specimen(staff, stairs):
    other = Series.objects.create(name="B", material=stairs.material)
    first, second = (page(staff, each, guess_mpa=300) for each in (stairs, other))
    click(staff, first)
    assert "S1 has a planned test" in click(staff, second).text
    assert planned().get().series == stairs


def test_a_step_beyond_the_machines_capacity_cannot_be_queued(api, staff, stairs):
    ran(stairs, "650O", "680O")
    advice = advised(api, stairs)
    assert (advice["stress_amplitude_mpa"], advice["stamp"]) == (710, None)
    assert "Beam can give 30.4" in advice["obstacles"][0]["message"]
    assert api.post(route(stairs), {"stamp": "any"}).status_code == 400
    assert "/next/queue/" not in page(staff, stairs).text
    assert not planned()


def test_adaptive_advice_stays_within_the_machines_capacity(api, stairs):
    change(stairs, protocol="probit")
    advice = advised(api, stairs, guess_mpa=760)
    assert 660 < advice["stress_amplitude_mpa"] < 699.9
    assert (codes(advice["warnings"]), advice["obstacles"]) == (["held-by-machine"], [])


def test_a_series_that_was_closed_meanwhile_takes_nothing(staff, stairs):
    ran(stairs, "300X", "290O")
    shown = page(staff, stairs)
    change(stairs, closed=True)
    after = click(staff, shown).text
    assert "This series is closed" in after
    assert "Limit so far" in after
    assert not planned()


@pytest.mark.parametrize(
    ("values", "code"),
    [({"control": "strain"}, "not-stress-control"), ({"protocol": "prot"}, "other-protocol")],
)
def test_other_kinds_of_series_get_a_reason(api, staff, stairs, values, code):
    change(stairs, **values)
    advice = advised(api, stairs, guess_mpa=300)
    assert (codes(advice["obstacles"]), advice["stress_amplitude_mpa"]) == ([code], None)
    assert "No advice." in page(staff, stairs).text


def test_a_broken_staircase_is_named_and_the_adaptive_method_goes_on(api, staff, stairs):
    ran(stairs, "300X", "290O", "280O")
    text = page(staff, stairs).text
    assert "broken at test 3" in text
    assert 'href="?method=adaptive"' in text
    advice = advised(api, stairs, method="adaptive")
    assert 285 < advice["stress_amplitude_mpa"] < 320
    assert (codes(advice["warnings"]), advice["obstacles"]) == (["leaves-staircase"], [])


def test_without_one_machine_or_a_specimen_the_stress_is_still_advised(api, series, beam, machine):
    advice = advised(api, series, guess_mpa=300)
    assert advice["stress_amplitude_mpa"] == approx(300, abs=5)
    assert codes(advice["obstacles"]) == ["no-machine", "no-specimen"]


def test_a_specimen_without_a_size_or_that_has_run_is_not_queued(api, stairs):
    ran(stairs, "300O")
    bare = Specimen.objects.create(material=stairs.material, label="Bare")
    foreign = Specimen.objects.create(material=Material.objects.create(designation="Y"), label="Y")
    used = Specimen.objects.get(label="S1")
    for specimen, code in ((bare, "no-setting"), (used, "retest"), (foreign, "not-possible")):
        assert codes(advised(api, stairs, specimen=specimen.pk)["obstacles"]) == [code]


def test_the_next_specimen_is_of_the_same_batch_and_notch(api, stairs):
    batch = Batch.objects.create(material=stairs.material, label="H1")
    Specimen.objects.filter(label__in=["S1", "S3", "S5"]).update(batch=batch)
    Specimen.objects.filter(label="S3").update(kt=2)
    ran(stairs, "300X")
    assert advised(api, stairs)["specimen"] == Specimen.objects.get(label="S5").pk


@pytest.mark.parametrize(("means", "expected"), [((100, 100), 100), ((150, 145), 140)])
def test_a_series_without_r_keeps_its_tests_mean_or_their_ratio(api, stairs, means, expected):
    change(stairs, r_ratio=None)
    ran(stairs, "300X", "290X")
    for test, mean in zip(stairs.tests.order_by("pk"), means, strict=True):
        change(test, stress_mean_mpa=mean)
    frame = Machine.objects.create(name="Frame", load_model="axial")
    advice = advised(api, stairs, machine=frame.pk)
    assert (advice["stress_mean_mpa"], advice["obstacles"]) == (approx(expected), [])


def test_a_reader_of_ksi_types_and_reads_ksi_and_the_rig_gets_mpa(user, staff, stairs):
    change(user("technician"), units="us")
    shown = page(staff, stairs, guess_mpa=40, step_mpa=2)
    assert "40\xa0ksi" in shown.text
    assert "53.86\xa0lbf" in shown.text
    after = click(staff, shown)
    assert planned().get().stress_amplitude_mpa == approx(275.790, abs=1e-3)
    change(planned().get(), state="finished", outcome="failure", cycles=90_000)
    shown = staff.get(after.redirect_chain[-1][0])
    assert "38\xa0ksi" in shown.text
    assert "MPa" not in shown.text


def test_names_stay_text_on_the_page_and_in_the_plot(staff, stairs, beam):
    change(stairs, name=HOSTILE)
    change(beam, name=HOSTILE)
    for specimen in Specimen.objects.all():
        change(specimen, label=f"{HOSTILE}{specimen.pk}")
    ran(stairs, "300X", "290O")
    shown = page(staff, stairs)
    assert "&lt;img" in shown.text
    assert HOSTILE not in shown.text + click(staff, shown).text
    assert "<img" not in json.dumps(vars(shown.context["plot"]))


def test_a_viewer_reads_the_advice_but_cannot_queue_it(signed_in, api_as, stairs):
    viewer = signed_in("viewer")
    shown = page(viewer, stairs, guess_mpa=300)
    assert "A technician can put this test" in shown.text
    order = {"guess_mpa": 300, "stamp": shown.context["plan"].stamp}
    assert click(viewer, shown).status_code == 403
    assert api_as("viewer").post(route(stairs), order).status_code == 403
    assert not planned()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("guess_mpa", "nan"),
        ("guess_mpa", "-3"),
        ("step_mpa", "0"),
        ("method", "luck"),
        ("machine", "9" * 30),
        ("specimen", "\0"),
    ],
)
def test_a_bad_choice_is_named(api, staff, stairs, name, value):
    reply = api.get(route(stairs), {name: value})
    assert (reply.status_code, name in reply.text) == (400, True)
    assert list(errors(page(staff, stairs, **{name: value}))) == [name]


def test_a_misspelt_choice_is_not_ignored(api, stairs):
    reply = api.get(route(stairs), {"guess": 300})
    assert (reply.status_code, "no such field" in reply.text) == (400, True)


def test_a_typed_step_is_remembered_for_the_second_specimen(api, staff, stairs):
    click(staff, page(staff, stairs, guess_mpa=290, step_mpa=10))
    change(planned().get(), state="finished", outcome="failure", cycles=400_000)
    assert page(staff, stairs).context["plan"].test.stress_amplitude_mpa == 280
