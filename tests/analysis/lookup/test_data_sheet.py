import math
import re

import pytest
from pytest import approx

from analysis.approval.signature import approve
from fatiguedb.core.models import User
from materials.models import Material, PropertyValue
from testing.models import Calibration, Series
from tests.pages import answer, figures

STEEL = "sae-1045-quenched-and-tempered-225-hb"
# Of that steel at a million cycles: 178 ksi·(2e6)^−0.095.
REVERSED = 178 * 6.894757 * 2e6**-0.095


@pytest.fixture
def ask(api):
    def get(material, **query):
        pk = (
            material.pk
            if isinstance(material, Material)
            else Material.objects.get(slug=material).pk
        )
        return api.get(f"/api/v1/materials/{pk}/answer/", query).json()

    return get


def codes(found):
    return {each["code"] for each in found["warnings"]}


def state(material, quantity, value):
    PropertyValue.objects.create(
        material=material, quantity=quantity, value=value, origin="measured"
    )


def test_k536_answers_at_the_temperatures_that_were_tested_and_no_other(library, ask):
    found = ask("k536", cycles=1e6, temperature_c=600, r_ratio=0.1)
    (best,), (other,) = found["answers"], found["unanswered"]
    assert best["median"] == approx(10 ** ((49.51921 - 6) / 18.62713), rel=1e-5)
    assert best["design"] < best["median_interval"][0] and best["curve"]["tests"] == 21
    assert "does not hold at 600" in other["reason"]
    assert ask("k536", cycles=1e6, temperature_c=500)["answers"] == []
    assert (
        ask("k536", cycles=1e6, loading="shear")["answers"]
        == ask("k536", cycles=1e6, kt=3)["answers"]
        == []
    )
    far = ask("k536", cycles=1e9, temperature_c=600)["answers"][0]
    assert far["design"] is None and "extrapolated" in codes(far)


def test_published_constants_give_a_median_only(library, ask):
    (found,) = ask(STEEL, cycles=1e6, reliability=0.99)["answers"]
    assert (found["median"], found["design"]) == (
        approx(REVERSED),
        None,
    ) and "no-design-value" in codes(found)
    assert ask(STEEL, stress_amplitude_mpa=350)["answers"][0]["median"] == approx(271_928, abs=1)


@pytest.mark.parametrize(
    ("model", "at_r_zero"),
    [
        ("swt", REVERSED / math.sqrt(2)),
        ("goodman", 1 / (1 / REVERSED + 1 / 725)),
        ("morrow", 1 / (1 / REVERSED + 1 / (178 * 6.894757))),
        ("walker", REVERSED / 2**0.3),
    ],
)
def test_a_conversion_between_ratios_names_its_model(library, ask, model, at_r_zero):
    state(Material.objects.get(slug=STEEL), "ultimate_strength_mpa", 725)
    asked = {"r_ratio": 0, "mean_stress": model, "gamma": 0.7}
    found = ask(STEEL, cycles=1e6, **asked)["answers"][0]
    assert (found["median"], found["mean_stress"]) == (
        approx(at_r_zero),
        model,
    ) and "converted" in codes(found)
    assert ask(STEEL, stress_amplitude_mpa=at_r_zero, **asked)["answers"][0]["median"] == approx(
        1e6, rel=1e-5
    )


def test_what_a_model_cannot_convert_is_named(library, ask):
    assert (
        "not on record"
        in ask(STEEL, cycles=1e6, r_ratio=0, mean_stress="goodman")["unanswered"][0]["reason"]
    )
    assert (
        "no damage" in ask(STEEL, stress_amplitude_mpa=100, r_ratio=10)["unanswered"][0]["reason"]
    )
    state(Material.objects.get(slug=STEEL), "ultimate_strength_mpa", 725)
    assert (
        "static failure"
        in ask(STEEL, stress_amplitude_mpa=300, r_ratio=0.5)["unanswered"][0]["reason"]
    )
    assert codes(ask(STEEL, stress_amplitude_mpa=730)["answers"][0]) >= {"static-failure"}


def test_approved_comes_first_and_an_estimate_last(material, series_of, fitted, user, ask, staff):
    material.family = "steel"
    material.save()
    state(material, "ultimate_strength_mpa", 700)
    for name, fields in (("Sim", {"simulated": True}), ("Newer", {}), ("Signed", {})):
        fit = fitted(series_of("base", name, r_ratio=-1, temperature_c=20, **fields))
    approve(user("engineer"), fit, {})
    found = ask(material, cycles=1e5)["answers"]
    assert [each["curve"]["origin"] for each in found] == [
        "approved",
        "fitted",
        "estimated",
        "fitted",
    ]
    assert [bool(each["design"]) for each in found] == [True, True, False, False]
    page = staff.get(f"/materials/{material.pk}/data-sheet/", {"cycles": "1e5"}).text
    assert "R90C90" in answer(page, "best") and "Estimate, not measured" in page
    (goodman,) = figures(page)["haigh"].select_traces({"name": "Goodman"})
    strength = 10 ** ((25.001 - 5) / 7.7721)
    assert goodman.y == approx([strength * (1 - mean / 700) for mean in goodman.x], rel=1e-3)


def test_every_library_material_has_its_sheet_and_report(library, staff):
    for material in Material.objects.exclude(slug__startswith="sae-4").exclude(
        slug__startswith="sae-9"
    ):
        for page in ("data-sheet/?cycles=1e6&r_ratio=0", "report/"):
            text = staff.get(f"/materials/{material.pk}/{page}").text
            assert figures(text) and not re.search(r"\b(nan|NaN|inf|Infinity)\b", text)


def test_a_comparison_is_held_in_its_address(library, staff):
    steel, series = (
        Material.objects.get(slug=STEEL),
        Series.objects.filter(name__regex="400 C|torsion|1137"),
    )
    query = {
        "material": [steel.pk, "x", 10**30],
        "series": [each.pk for each in series],
        "r_ratio": "0",
    }
    page = staff.get("/compare/", query).text
    assert set(figures(page)) == {"curves-normal0", "curves-shear0", "strains"}
    assert (
        f"{REVERSED / math.sqrt(2):.0f}\N{NO-BREAK SPACE}MPa" in page
        and "Its R is not stated" in page
    )
    assert "Add materials or series" in staff.get("/compare/").text


def test_a_series_report_has_its_machine_exclusions_and_approval(
    series, beam, specimen, finished, fitted, user, staff
):
    Calibration.objects.create(
        machine=beam, done_on="2020-01-01", due_on="2040-01-01", certificate="C-17"
    )
    for stress, cycles in zip(
        (400, 400, 350, 350, 300, 300, 280), (4e4, 6e4, 1e5, 2e5, 4e5, 7e5, 9), strict=True
    ):
        finished(series, stress_amplitude_mpa=stress, cycles=cycles)
    test = series.tests.get(cycles=9)
    test.machine, test.specimen, test.exclusion_reason = beam, specimen, "Broke in the grip"
    test.full_clean()
    test.save()
    approve(
        user("engineer"),
        fitted(series),
        {"r_ratio": -1, "temperature_min_c": 20, "temperature_max_c": 20},
    )
    page = staff.get(f"/series/{series.pk}/report/").text
    for words in (
        "certificate C-17",
        "Excluded: Broke in the grip",
        "signed by engineer",
        "7.62",
        "maximum likelihood",
    ):
        assert words in page


def test_far_below_the_shortest_test_there_is_no_design_value(library, ask):
    # The shortest tests lasted 44,111 cycles at 400 °C, and about 20,000 at 600 °C.
    for asked in ({"cycles": 1000}, {"stress_amplitude_mpa": 450}):
        (curved,) = ask("k536", temperature_c=400, **asked)["answers"]
        (line,) = ask("k536", temperature_c=600, **asked)["answers"]
        assert (curved["median"], curved["design"], line["design"]) == (None, None, None)
        assert line["median"] and "extrapolated" in codes(line)
    assert ask("k536", temperature_c=400, cycles=15_000)["answers"][0]["design"]


def test_without_a_tensile_strength_a_conversion_stays_within_the_tested_peaks(library, ask):
    # The highest amplitude at 600 °C was 270 MPa at R = 0.1: a peak of 600 MPa.
    lower, higher = (
        ask("k536", cycles=1e6, temperature_c=600, r_ratio=r)["answers"][0] for r in (0, 0.7)
    )
    assert lower["design"] and "peak-untested" not in codes(lower)
    assert higher["design"] is None and "peak-untested" in codes(higher)


def test_a_link_asks_the_same_of_a_reader_in_other_units(library, staff):
    sheet = f"/materials/{Material.objects.get(slug='k536').pk}/data-sheet/"
    assert 'name="typed_in" value="si"' in staff.get(sheet).text
    User.objects.update(units="us")
    shown = staff.get(
        f"{sheet}?stress_amplitude_mpa=250&temperature_c=400&typed_in=si", follow=True
    )
    question = shown.context["question"]
    assert (question.stress_amplitude_mpa, question.temperature_c) == approx((250, 400))
    assert 'value="752"' in shown.text


def test_the_calculator_is_opened_on_the_answer(library, staff):
    sheet = f"/materials/{Material.objects.get(slug='k536').pk}/data-sheet/"
    shown = staff.get(sheet, {"cycles": 10**6, "temperature_c": 600, "reliability_percent": 95})
    link = re.search(r'href="(/life/stress/\?[^"]*reliab[^"]*)"', shown.text)[1]
    form = staff.get(link.replace("&amp;", "&")).context["form"]
    typed = {field.name: field.value() for field in form if field.value()}
    result = staff.post("/life/stress/", typed, follow=True).context["result"]
    assert result["cycles"] == approx(10**6, rel=0.02)


@pytest.mark.parametrize("spelling", ["aluminium", "Aluminum"])
def test_either_spelling_finds_aluminium(library, api, spelling):
    assert "6351" in api.get("/api/v1/materials/", {"q": spelling}).text
