"""A number keeps the conditions of the tests, the batch and the source that it came from."""

import re

import pytest
from django.apps import apps
from django.utils.html import strip_tags
from pytest import approx

from analysis.catalogue import index
from analysis.models import ApprovedCurve, Fit, IndexEntry
from materials.models import Batch, Material
from testing.models import Series, Specimen, Test
from tests.analysis.catalogue.statuses import CAMPAIGNS, edit, outcomes
from tests.data import CASES, load
from tests.pages import answer

ROOM = {"r_ratio": -1, "temperature_c": 20}
AT_ROOM = {"temperature_min_c": 20, "temperature_max_c": 20}
# Of the `tested` series at 100,000 cycles.
STRENGTH = 10 ** ((25.001 - 5) / 7.7721)


def codes(reply):
    return {each["code"] for each in reply["warnings"]}


def at_ratio(r_ratio):
    return lambda amplitude, _: {"stress_mean_mpa": amplitude * (1 + r_ratio) / (1 - r_ratio)}


def links(page, start):
    return [each.replace("&amp;", "&") for each in re.findall(rf'href="({start}[^"]*)"', page)]


@pytest.fixture
def mostly_reversed(db, fitted):
    load(CASES / "factors" / "mostly-reversed.csv", series="Mixed")
    return fitted(Series.objects.get(name="Mixed"))


def test_tests_at_two_ratios_give_no_design_value_and_are_not_signed(mostly_reversed, sign, get):
    refusal = sign(mostly_reversed.series, r_ratio=0.1, **AT_ROOM)
    assert "differ in R (−1 and 0.1)" in refusal["fit"][0]
    strength = get(f"fits/{mostly_reversed.pk}/strength", cycles=1e6)
    assert strength["design"] is None and "mixed-conditions" in codes(strength)
    asked = get(f"materials/{mostly_reversed.series.material_id}/answer", cycles=1e6, r_ratio=0.1)
    assert asked["answers"] == [] and "differ in R" in asked["unanswered"][0]["reason"]


def test_the_command_gives_no_design_value_for_them_either(command):
    done = command(
        "fit", "sn", CASES / "factors" / "mostly-reversed.csv", "--at-cycles", 1e6, "--json"
    )
    assert '"design_strength_mpa": null' in done.stdout and "mixed-conditions" in done.stdout


def test_a_curve_that_was_signed_on_them_keeps_its_numbers_and_is_flagged(
    mostly_reversed, user, get
):
    curve = ApprovedCurve.objects.create(
        material=mostly_reversed.series.material,
        fit=mostly_reversed,
        name="Signed long ago",
        approved_by=user("engineer"),
        **{"r_ratio": 0.1, "cycles_min": 70_000, "cycles_max": 5_000_000} | AT_ROOM,
    )
    strength = get(f"curves/{curve.pk}/strength", cycles=1e6)
    assert strength["median"] == approx(354, abs=0.5) and strength["design"]
    assert strength["provenance"]["approval_status"] == "invalidated"


@pytest.fixture
def hot(tested):
    """Its series states no R and no temperature."""
    return tested("Hot", each=lambda *test: at_ratio(0.1)(*test) | {"temperature_c": 300})


def test_the_tests_own_conditions_are_proposed_and_others_refused(hot, sign):
    assert set(sign(hot, r_ratio=-1, **AT_ROOM)) >= {"r_ratio", "temperature_max_c"}
    curve = sign(hot)
    assert (curve["r_ratio"], curve["temperature_max_c"], curve["flags"]) == (0.1, 300, [])


def test_a_curve_that_was_signed_against_them_is_flagged(hot, fitted, user, get):
    signed = {"r_ratio": -1, "cycles_min": 40_000, "cycles_max": 900_000} | AT_ROOM
    curve = ApprovedCurve.objects.create(
        material=hot.material, fit=fitted(hot), name="Old", approved_by=user("engineer"), **signed
    )
    (flag,) = get(f"curves/{curve.pk}")["flags"]
    assert flag["code"] == "invalidated" and "another R and temperature" in flag["message"]


def test_the_tests_overrule_their_series(tested, get, material):
    tested("Restated", each=at_ratio(0.1), **ROOM)
    (curve,) = get(f"materials/{material.pk}/curves")["results"]
    assert curve["r_ratio"] == 0.1 and "unlike-tests" in codes(curve)
    assert (
        get("materials", r_ratio=0.1)["count"] == 1 and get("materials", r_ratio=-1)["count"] == 0
    )


@pytest.mark.parametrize("nominal", [{}, {"r_ratio": -1, "temperature_c": 300}])
def test_scatter_about_a_set_value_is_no_difference(tested, sign, nominal):
    means, temperatures = (-7, 4, 9, -3, 1, -8), (298, 303, 301, 297, 299, 302)
    series = tested(
        "Measured",
        each=lambda _, n: {"stress_mean_mpa": means[n], "temperature_c": temperatures[n]},
        **nominal,
    )
    curve = sign(series)
    assert (curve["r_ratio"], curve["temperature_min_c"], curve["flags"]) == (-1, 300, [])


def test_under_strain_control_r_is_the_strains(material, sign, state):
    state(modulus_mpa=208_000)
    series = Series.objects.create(name="LCF", material=material, control="strain")
    for place, values in enumerate(CAMPAIGNS["strain"].tests):
        relaxed = {"strain_mean": values["strain_amplitude"], "stress_mean_mpa": 30 * place}
        Test.objects.create(series=series, state="finished", **values, **relaxed)
    assert sign(series, "strain", **AT_ROOM)["r_ratio"] == 0


@pytest.mark.parametrize("change", [{"temperature_c": 650}, {"stress_mean_mpa": 0}], ids=list)
def test_a_test_that_is_moved_to_other_conditions_invalidates_its_curve(
    library, named, sign, get, change
):
    series = named("K536 400 C")
    curve = sign(series)
    edit(series.tests.first(), **change)
    assert [flag["code"] for flag in get(f"curves/{curve['id']}")["flags"]] == ["invalidated"]


def test_a_specimen_that_turns_out_to_differ_invalidates_it_too(tested, sign, get):
    series = tested("Machined", specimen={"finish": "Machined"}, **ROOM)
    curve = sign(series)
    edit(Specimen.objects.first(), finish="machined ")
    assert get(f"curves/{curve['id']}")["flags"] == []
    edit(Specimen.objects.first(), finish="as built")
    assert "surface" in get(f"curves/{curve['id']}")["flags"][0]["message"]
    assert "differ in surface" in sign(series, name="Again")["fit"][0]


def test_a_curve_supersedes_only_one_of_its_own_conditions(library, named, sign, signed_in, fitted):
    cooler = sign(named("K536 400 C"))
    refusal = sign(named("K536 600 C"), supersedes=cooler["id"])
    assert "another temperature" in refusal["supersedes"][0]
    page = signed_in("engineer").get(f"/fits/{fitted(named('K536 600 C')).pk}/approve/")
    assert "supersedes" not in page.context["form"].fields


def test_series_at_several_ratios_are_never_said_to_agree(db, pool, staff):
    header, *rows = (CASES / "factors" / "three-ratios.csv").read_text().splitlines()
    for name in ("Z", "XY"):
        own = [row for row in rows if row.split(",")[1] == name]
        load("\n".join([header, *own]).encode(), material="AM", series=name)
    fit = pool(*Series.objects.all())
    assert fit["result"]["agreement"] is None and "mixed-conditions" in codes(fit)
    page = staff.get(f"/fits/{fit['id']}/").text
    assert "Not tested" in page and "No difference" not in page


@pytest.mark.parametrize(("share", "agree"), [(0.1, False), (1.05, True)])
def test_pooled_strain_life_series_are_tested_for_agreement(
    library, named, pool, engineer, share, agree
):
    first = named("SAE 1137 strain-life")
    copy = Series.objects.create(name="Copy", material=first.material, control="strain")
    for values in CAMPAIGNS["strain"].tests:
        shorter = values | {"cycles": round(share * values["cycles"])}
        Test.objects.create(series=copy, state="finished", **shorter)
    fit = pool(first, copy, "strain")
    assert fit["result"]["agreement"]["agree"] is agree
    reply = engineer.post("/api/v1/curves/", {"fit": fit["id"], "r_ratio": -1} | AT_ROOM)
    assert reply.status_code == (201 if agree else 400)


@pytest.mark.parametrize(("shift", "agree"), [(-60, False), (0, True)])
def test_pooled_probit_series_are_tested_for_agreement(material, pool, engineer, shift, agree):
    pair = []
    for name, median in (("First", 300), ("Second", 300 + shift)):
        fields = {"protocol": "probit", "runout_cycles": 10**7} | ROOM
        pair.append(Series.objects.create(name=name, material=material, **fields))
        stresses = [median + step for step in (-15, -5, 5, 15) for _ in range(4)]
        for values in outcomes(stresses, "OOOO OOOX OXXX XXXX".replace(" ", "")):
            Test.objects.create(series=pair[-1], state="finished", **values)
    fit = pool(*pair, "limit")
    assert fit["result"]["agreement"]["agree"] is agree
    assert engineer.post("/api/v1/curves/", {"fit": fit["id"]}).status_code == (
        201 if agree else 400
    )


def test_a_pool_that_was_never_tested_for_agreement_is_not_signed(tested, fitted, engineer):
    first, second = tested("First", **ROOM), tested("Second", **ROOM)
    stored = Fit.objects.filter(pk=fitted(first).pk).values().get()
    del stored["result"]["agreement"]
    fit = Fit.objects.create(**stored | {"id": None, "automatic": False})
    fit.pooled_with.set([second])
    assert "Pool them again" in engineer.post("/api/v1/curves/", {"fit": fit.pk}).json()["fit"][0]


def test_morrows_rule_takes_the_coefficient_of_the_curves_own_set(state, material, get, api):
    # N = ½·(σa/(σf′ − σm))^(1/b), with σa = σm = 280 MPa.
    lives = {
        state("First book", sigma_f_mpa=1400, b=-0.10): 524_288,
        state("Second book", sigma_f_mpa=800, b=-0.07): 3464,
    }
    asked = {"stress_amplitude_mpa": 280, "r_ratio": 0, "mean_stress": "morrow"}
    answers = get(f"materials/{material.pk}/answer", **asked)["answers"]
    assert {each["curve"]["key"]: each["median"] for each in answers} == approx(lives, abs=0.6)
    for key, life in lives.items():
        body = {"curve": key, "amplitude_mpa": 280, "mean_mpa": 280, "mean_stress": "morrow"}
        assert api.post("/api/v1/life/stress/", body).json()["cycles"] == approx(life, abs=0.6)


def test_a_fitted_curve_borrows_no_coefficient_from_a_book(tested, state, fitted, api):
    state("A book", sigma_f_mpa=5000, b=-0.1)
    cycle = {"amplitude_mpa": 300, "mean_mpa": 100, "mean_stress": "morrow"}
    reversed_, pulsating = (
        api.post(
            "/api/v1/life/stress/",
            cycle | {"curve": f"fit-{fitted(tested(f'R {r}', r_ratio=r)).pk}"},
        )
        for r in (-1, 0)
    )
    own = 10 ** ((25.001 + 0.30103) / 7.7721)
    assert reversed_.json()["constants"]["sigma_f_mpa"]["value"] == approx(own, rel=1e-3)
    assert "None is on record for this curve's source" in pulsating.json()["sigma_f_mpa"][0]


def test_a_curve_takes_the_tensile_strength_of_its_own_batch(tested, state, material, get):
    own, other = (Batch.objects.create(material=material, label=label) for label in "AB")
    state(batch=other, ultimate_strength_mpa=700)
    state(batch=own, ultimate_strength_mpa=1200)
    tested("Of A", specimen={"batch": own}, **ROOM)
    best = get(f"materials/{material.pk}/answer", cycles=1e5, r_ratio=0)["answers"][0]
    assert best["median"] == approx(1 / (1 / STRENGTH + 1 / 1200), rel=1e-3)


def test_a_search_keeps_each_batchs_constants_together(state, material, get):
    for label, sigma_f, b in (("A", 1400, -0.12), ("B", 800, -0.06)):
        batch = Batch.objects.create(material=material, label=label)
        state("A book", batch, sigma_f_mpa=sigma_f, b=b)
    counts = {
        s: get("materials", fatigue_strength_min_mpa=s)["count"] for s in (245, 334, 336, 580)
    }
    assert counts == {245: 1, 334: 1, 336: 0, 580: 0}


def test_a_search_carries_its_temperature_to_the_comparison(tested, material, staff):
    tested("Cold", **ROOM)
    tested("Warm", 0.8, r_ratio=-1, temperature_c=300)
    page = staff.get("/look-up/", {"temperature_c": 300, "life_cycles": 1e5}).text
    form = page.split('id="compare"')[1].split("</form>")[0]
    carried = dict(re.findall(r'name="(\w+)" value="([^"]*)"', form))
    (row,) = staff.get("/compare/", carried | {"material": material.pk}).context["rows"]
    assert row[1].answer.median == approx(0.8 * STRENGTH, rel=1e-3)


def test_a_search_carries_its_notch_to_the_data_sheet(tested, material, staff):
    tested("Smooth", **ROOM)
    tested("Notched", 0.5, kt=3, **ROOM)
    page = staff.get("/look-up/", {"notched": "yes", "life_cycles": 1e5}).text
    (link,) = links(page, f"/materials/{material.pk}/data-sheet/")
    shown = answer(staff.get(link).text, "best")
    assert "notched, Kt 3" in shown and f"{0.5 * STRENGTH:.0f}" in shown


@pytest.mark.parametrize(("slug", "strength"), [("aisi-1045-41-hrc", 663), ("6351-t6", 208)])
def test_a_comparison_shows_what_heads_the_data_sheet(library, named, staff, slug, strength):
    asked = {"material": named(slug).pk, "cycles": 10**6}
    (row,) = staff.get("/compare/", asked).context["rows"]
    best = staff.get(f"/materials/{named(slug).pk}/data-sheet/", asked).context["best"]
    assert row[1].answer.median == best.answer.median == approx(strength, abs=0.5)


def test_a_search_shows_what_heads_the_data_sheet(library, staff):
    table = staff.get("/look-up/", {"q": "6351"}).context["table"]
    assert [hit.mpa for hit in table.hits.values()] == [approx(208, abs=0.5)]


@pytest.mark.parametrize(
    ("name", "value", "scale"),
    [("surface", "As-built", 0.5), ("joint", "butt", 0.4), ("load_type", "plane-bending", 1.2)],
)
def test_surface_joint_and_load_type_are_stated_and_can_be_asked_for(
    tested, material, staff, get, name, value, scale
):
    tested("Welded", 0.4, {"joint": "butt"}, **ROOM)
    tested("Machined", 1, {"finish": "machined"}, load_type="axial", **ROOM)
    tested("As built", 0.5, {"finish": "as built"}, load_type="axial", **ROOM)
    tested("Bent", 1.2, load_type="plane-bending", **ROOM)
    sheet = f"/materials/{material.pk}/data-sheet/"
    assert "axial, machined" in answer(staff.get(sheet, {"cycles": 1e5}).text, "best")
    chosen = staff.get(sheet, {"cycles": 1e5, name: value}).context["best"]
    (same,) = get(f"materials/{material.pk}/answer", cycles=1e5, **{name: value})["answers"]
    (hit,) = (
        staff.get("/look-up/", {"life_cycles": 1e5, name: value}).context["table"].hits.values()
    )
    expected = approx(scale * STRENGTH, rel=1e-3)
    assert (chosen.answer.median, same["median"], hit.mpa) == (expected,) * 3


def test_constants_that_the_materials_own_tests_contradict_say_so(library, named, staff, get, api):
    material = named("6351-t6")
    best = get(f"materials/{material.pk}/answer", cycles=1e6)["answers"][0]
    (conflict,) = (each["message"] for each in best["warnings"] if each["code"] == "conflict")
    assert re.search(r"211\sMPa after 291,879 cycles", conflict)
    sheet = staff.get(f"/materials/{material.pk}/data-sheet/", {"cycles": 1e6}).text
    assert 'data-banner="conflict"' in sheet.split('data-answer="best"')[1].split("<form")[0]
    assert 'data-mark="conflict"' in staff.get("/look-up/", {"q": "6351"}).text
    life = api.post("/api/v1/life/stress/", {"curve": best["curve"]["key"], "amplitude_mpa": 211})
    assert "conflict" in codes(life.json())


def test_constants_that_its_tests_bear_out_do_not(tested, state, material, get):
    tested("Own", **ROOM)
    state("A book", sigma_f_mpa=1800, b=-1 / 7.7721)
    assert all(
        "conflict" not in codes(c) for c in get(f"materials/{material.pk}/curves")["results"]
    )


def test_a_series_report_has_only_its_own_batches(tested, state, material, staff):
    own, other = (Batch.objects.create(material=material, label=f"Heat {n}") for n in "AB")
    state(batch=own, ultimate_strength_mpa=712)
    state(batch=other, ultimate_strength_mpa=987)
    series = tested("Of A", specimen={"batch": own}, **ROOM)
    text = strip_tags(
        re.sub(r"<script.*?</script>", "", staff.get(f"/series/{series.pk}/report/").text)
    )
    assert "Heat A" in text and "712" in text and "Heat B" not in text and "987" not in text


def test_optistruct_gets_goodmans_conversion_or_none(library, api):
    fit = Fit.objects.get(series__name="K536 400 C", kind="sn")
    asked = {"curve": f"fit-{fit.pk}", "solver": "optistruct"}
    refusal = api.get("/api/v1/export/", asked)
    assert refusal.status_code == 400 and "tensile strength" in refusal.text
    for more, model in (({"ultimate_mpa": 800}, "Goodman"), ({"mean_stress": "swt"}, "Smith")):
        assert f"by {model}" in api.get("/api/v1/export/", asked | more).json()["facts"]["R"]


def test_the_index_is_filled_again_after_an_upgrade(library, get):
    before = get("materials", fatigue_strength_min_mpa=200)
    IndexEntry.objects.all().delete()
    index.on_migrated(apps=apps)
    assert get("materials", fatigue_strength_min_mpa=200) == before and before["count"] > 10
    assert Material.objects.count() > before["count"]


def test_a_converted_answer_names_the_strength_that_it_took(tested, state, material, get):
    tested("Reversed", **ROOM)
    state(ultimate_strength_mpa=950)
    (best, *_) = get(f"materials/{material.pk}/answer", cycles=1e5, r_ratio=0)["answers"]
    assert best["median"] == approx(1 / (1 / STRENGTH + 1 / 950), rel=1e-3)
    assert re.search(r"Rm = 950\sMPa \(measured\)", best["warnings"][0]["message"])


def test_an_answer_says_that_a_like_series_is_clearly_weaker(tested, material, get):
    def leading():
        return get(f"materials/{material.pk}/answer", cycles=1e5)["answers"][0]

    tested("Strong", **ROOM)
    tested("Much the same", scale=0.999, **ROOM)
    tested("Hot", scale=0.6, r_ratio=-1, temperature_c=400)
    assert "lower-elsewhere" not in codes(leading())
    tested("Weak", scale=0.7, **ROOM)
    (warning,) = [each for each in leading()["warnings"] if each["code"] == "lower-elsewhere"]
    assert "Weak" in warning["message"] and f"{0.7 * STRENGTH:.0f}" in warning["message"]


def test_a_measured_limit_is_shown_with_an_answer_in_its_conditions(tested, staircase, staff):
    tested("Pulled", r_ratio=0.1)
    sheet = f"/materials/{staircase.material_id}/data-sheet/?cycles=1e7&r_ratio="
    assert "Fatigue limit measured at R = −1" in staff.get(f"{sheet}-1").text
    assert "Fatigue limit measured" not in staff.get(f"{sheet}0.1").text
