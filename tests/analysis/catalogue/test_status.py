"""A number keeps its status. test_every_surface.py has each status on each surface."""

import csv

import pytest
from pytest import approx

from analysis.models import Fit, FitChoice
from materials.models import PropertyValue
from testing.models import Series, Test
from tests.analysis.catalogue.statuses import CAMPAIGNS, edit
from tests.forms import submit, typed

ROOM = {"r_ratio": -1, "temperature_c": 20}
AT_ROOM = {"temperature_min_c": 20, "temperature_max_c": 20}


def said(reply):
    return {each["code"]: each["message"] for each in reply["warnings"]}


@pytest.fixture
def request_fit(engineer, run_fits):
    def request(series, kind="sn", **more):
        reply = engineer.post("/api/v1/fits/", {"series": series.pk, "kind": kind} | more)
        run_fits()
        return Fit.objects.get(pk=reply.json()["id"])

    return request


def test_an_invalidated_limit_is_not_shown_as_approved(staircase, sign, get, staff, run_fits):
    sign(staircase, "limit", **AT_ROOM)
    limits = f"materials/{staircase.material_id}/limits"
    assert (
        get(limits)["results"][0]["approved"] and get("materials", origin="approved")["count"] == 1
    )
    edit(staircase.tests.last(), exclusion_reason="Grip")
    run_fits()
    (signed,) = (each for each in get(limits)["results"] if each["provenance"]["approval"])
    assert not signed["approved"] and "invalidated" in said(signed)
    assert get("materials", origin="approved")["results"][0]["match"]["marks"] == ["invalidated"]
    for address in (f"/materials/{staircase.material_id}/limits/", "/look-up/?origin=approved"):
        page = staff.get(address).text
        assert "Evidence invalidated" in page and 'data-mark="approved"' not in page


def test_data_that_is_not_for_design_gives_no_design_value_anywhere(tested, fitted, api):
    key = f"fit-{fitted(tested('Doubtful', not_for_design=True, caveat='Hm.', **ROOM)).pk}"
    export = api.get("/api/v1/export/", {"curve": key}).json()
    assert export["grade"] == "median" and {"not-for-design", "caveat"} <= set(said(export))
    assert api.get("/api/v1/export/", {"curve": key, "level": "design"}).status_code == 400
    body = {"curve": key, "amplitude_mpa": 350, "reliability": 0.9, "confidence": 0.9}
    assert "not for design" in api.post("/api/v1/life/stress/", body).json()["reliability"][0]


def test_an_outdated_fit_says_so_and_offers_the_current_one(tested, fitted, api, staff, get):
    series = tested("Corrected", **ROOM)
    old = fitted(series)
    body = {"curve": f"fit-{old.pk}", "amplitude_mpa": 350}
    saved = api.post("/api/v1/life/stress/", body | {"name": "Bracket"}).json()["calculation"]
    for test in series.tests.all():
        edit(test, cycles=test.cycles // 10)
    # It is outdated from the moment of the change, whether or not a worker has got to it.
    assert "outdated" in said(api.post("/api/v1/life/stress/", body).json())
    current = fitted(series)
    assert get(f"calculations/{saved}")["provenance"]["successor"] == f"fit-{current.pk}"
    for address, link in (
        (f"/calculations/{saved}/", f"/life/stress/?like={saved}&amp;curve=fit-{current.pk}"),
        (f"/export/?curve=fit-{old.pk}", f"/export/?curve=fit-{current.pk}"),
    ):
        assert f'href="{link}">Use the current fit' in staff.get(address).text
    choices = staff.get(f"/calculations/{saved}/").context["form"].fields["curve"].widget.choices
    assert len({label for _, label in choices}) == len(choices) == 2


def test_a_fit_is_not_outdated_by_a_note(tested, fitted, get):
    series = tested("Noted", **ROOM)
    fit = fitted(series)
    edit(series.tests.first(), notes="Photographed")
    assert get(f"fits/{fit.pk}")["provenance"]["marks"] == []


def test_a_calculation_says_when_its_stated_constants_change(state, api, get):
    body = {"curve": state(sigma_f_mpa=900, b=-0.1), "amplitude_mpa": 300, "name": "Pin"}
    saved = f"calculations/{api.post('/api/v1/life/stress/', body).json()['calculation']}"
    assert "outdated" not in said(get(saved))
    exponent = PropertyValue.objects.get(quantity="b")
    edit(exponent, value=-0.12)
    assert "have been changed" in said(get(saved))["outdated"]
    exponent.delete()
    assert "no longer on record" in said(get(saved))["outdated"]
    assert get("materials", fatigue_strength_min_mpa=1)["count"] == 0


def test_a_calculation_says_when_its_tensile_strength_is_corrected(tested, fitted, state, api, get):
    state(ultimate_strength_mpa=900)
    body = {"curve": f"fit-{fitted(tested('Own', **ROOM)).pk}", "mean_stress": "goodman"}
    body |= {"amplitude_mpa": 300, "mean_mpa": 100, "name": "Pin"}
    recorded, typed_in = (
        api.post("/api/v1/life/stress/", body | more).json()["calculation"]
        for more in ({}, {"ultimate_mpa": 800})
    )
    assert "outdated" not in said(get(f"calculations/{recorded}"))
    edit(PropertyValue.objects.get(), value=700)
    assert "static strength" in said(get(f"calculations/{recorded}"))["outdated"]
    assert "outdated" not in said(get(f"calculations/{typed_in}"))


def test_the_same_approval_is_not_signed_twice(tested, sign, get):
    series = tested("Twice", **ROOM)
    first = sign(series)
    assert "already approved" in sign(series, supersedes=first["id"])["supersedes"][0]
    assert sign(series, supersedes=first["id"], notes="Checked")["revision"] == 2
    assert not get(f"curves/{first['id']}")["provenance"]["may_design"]


def test_a_withdrawal_follows_its_series_until_it_is_signed_again(
    tested, sign, engineer, get, finished, fitted
):
    series = tested("Refitted", **ROOM)
    first = sign(series)
    engineer.post(f"/api/v1/curves/{first['id']}/withdraw/", {"reason": "Load cell read high"})
    finished(series, stress_amplitude_mpa=350, cycles=150_000)
    strength = f"fits/{fitted(series).pk}/strength"
    assert "Load cell read high" in said(get(strength, cycles=1e5))["curve-withdrawn"]
    sign(series, supersedes=first["id"])
    assert get(strength, cycles=1e5)["provenance"]["marks"] == []


def test_a_withdrawal_is_said_everywhere(tested, sign, engineer, staff, signed_in, get, finished):
    series = tested("Revised", **ROOM)
    first = sign(series)
    finished(series, stress_amplitude_mpa=350, cycles=150_000)
    second = sign(series, supersedes=first["id"])
    body = {"curve": f"curve-{second['id']}", "amplitude_mpa": 350, "name": "Lug"}
    engineer.post("/api/v1/life/stress/", body)
    assert "Use revision 2" in staff.get(f"/curves/{first['id']}/").text
    engineer.post(f"/api/v1/curves/{second['id']}/withdraw/", {"reason": "Wrong heat"})

    (row,) = csv.DictReader(staff.get("/calculations/?format=csv").getvalue().decode().splitlines())
    assert row["status"] == "Withdrawn" and "Wrong heat" in row["warnings"]
    earlier = staff.get(f"/curves/{first['id']}/").text
    assert "was itself withdrawn" in earlier and "Use revision" not in earlier
    assert "Wrong heat" in said(get(f"fits/{second['fit']}/strength", cycles=1e5))["withdrawn"]
    assert "Wrong heat" in signed_in("engineer").get(f"/fits/{second['fit']}/approve/").text
    third = sign(series, supersedes=second["id"])
    assert "Wrong heat" in said(third["provenance"])["withdrawn-before"]
    assert third["provenance"]["marks"] == []


def test_an_archived_material_says_so_even_with_no_curve(material, api, staff):
    api.post(f"/api/v1/materials/{material.pk}/archive/", {})
    pages = (f"/materials/{material.pk}/{page}/" for page in ("data-sheet", "report"))
    for address in (*pages, f"/compare/?material={material.pk}"):
        assert 'data-mark="archived"' in staff.get(address).text


def test_a_typed_limit_is_not_measured_and_is_warned_against(
    series_of, request_fit, get, staff, sign
):
    series = series_of("bracketed", **ROOM)
    fit = request_fit(series, method="knee", options={"limit_mpa": 350}, keep=True)
    (limit,) = get(f"materials/{series.material_id}/limits")["results"]
    assert (limit["origin"], limit["fatigue_limit_mpa"]) == ("typed", approx(350))
    assert limit["interval_mpa"] is None and "down to 300" in said(limit)["limit-contradicted"]
    page = staff.get(f"/fits/{fit.pk}/", {"stress_amplitude_mpa": 330}).text
    assert "350 to 350" not in page and "most specimens outlast" not in page
    assert "below the typed limit" in sign(series)["fit"][0]


def test_a_typed_slope_has_no_interval(tested, request_fit, staff):
    fit = request_fit(tested("Sloped", **ROOM), method="basquin", options={"k": 3})
    (slope, *_) = staff.get(f"/fits/{fit.pk}/").context["figures"]
    assert (slope.number, slope.interval, slope.fixed_by_hand) == (3, "", True)


def test_a_curves_page_owns_up_to_untested_temperatures(library, named, sign, staff):
    curve = sign(named("K536 400 C"), temperature_min_c=310, temperature_max_c=490)
    page = staff.get(f"/curves/{curve['id']}/", {"cycles": 1e6}).text
    assert "rests on its engineer&#x27;s judgement" in page


def test_the_calculator_warns_of_an_unseen_overload_as_the_data_sheet_does(
    state, material, api, get
):
    key = state("A book", sigma_f_mpa=896, b=-0.12)
    body = {"curve": key, "amplitude_mpa": 30, "mean_mpa": 900, "mean_stress": "swt"}
    asked = {"stress_amplitude_mpa": 30, "r_ratio": 870 / 930, "mean_stress": "swt"}
    (sheet,) = get(f"materials/{material.pk}/answer", **asked)["answers"]
    calculated = api.post("/api/v1/life/stress/", body).json()
    assert said(calculated)["peak-untested"] == said(sheet)["peak-untested"]
    assert "peak-untested" not in said(
        api.post("/api/v1/life/stress/", body | {"mean_mpa": 0}).json()
    )


def test_each_fit_says_what_it_is_and_another_way_starts_from_it(tested, request_fit, staff):
    series, other = tested("First", **ROOM), tested("Second", **ROOM)
    weibull = request_fit(series, options={"distribution": "weibull"}, pooled_with=[other.pk])
    request_fit(series, options={"k": 8})
    listed = staff.get("/fits/").text
    assert "life: Weibull; 2 series pooled" in listed and "slope k fixed at 8" in listed
    address = f"/series/{series.pk}/fit/?kind=sn&like={weibull.pk}"
    assert address.replace("&", "&amp;") in staff.get(weibull.get_absolute_url()).text
    assert typed(staff, address)["distribution"] == "weibull"
    assert staff.get(address).context["form"]["pooled_with"].value() == [other.pk]


def test_a_kept_split_follows_its_series_life(material, fitted, signed_in):
    series = Series.objects.create(name="Steps", material=material, **CAMPAIGNS["limit"].series)
    for values in CAMPAIGNS["limit"].tests:
        Test.objects.create(series=series, state="finished", **values)
    chosen = {"split_mpa": "200", "life_cycles": "10000000", "keep": "on"}
    submit(signed_in("engineer"), f"/series/{series.pk}/fit/?kind=limit", **chosen)
    edit(series, runout_cycles=5_000_000)
    assert FitChoice.objects.get().options == {"split_mpa": 200}
    assert fitted(series, "limit").result["life_cycles"] == 5_000_000
