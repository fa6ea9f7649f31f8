"""Each method's own way through the site ends in its answer, or in the true reason for none."""

import pytest
from pytest import approx

from testing.models import Series, Test
from tests.analysis.catalogue.statuses import CAMPAIGNS, edit, outcomes
from tests.data import load
from tests.forms import errors, submit

STEPS = CAMPAIGNS["limit"].tests
# The steep line through the last four steps is 0.099·S − 16.49.
LIMIT = approx(166.566, abs=0.001)


def test_a_step_test_typed_under_one_label_gives_its_limit(material, staff, fitted):
    series = Series.objects.create(name="Steps", material=material, protocol="thermography")
    for step in STEPS:
        fields = step | {"label": "T1", "outcome": "stopped", "cycles": 5000}
        reply = submit(staff, f"/tests/add/?series={series.pk}", **fields)
        assert reply.status_code == 302, errors(reply)
    result = fitted(series, "limit").result
    assert (result["fatigue_limit_mpa"], result["specimens"]) == (LIMIT, 1)


@pytest.mark.parametrize("ending", [",5000,stopped", ",5000,runout", ""])
def test_a_step_test_imported_under_one_label_gives_its_limit(db, fitted, ending):
    header = "specimen,stress_amplitude_mpa,temperature_rise_c" + (ending and ",cycles,outcome")
    rows = (f"T1,{s['stress_amplitude_mpa']},{s['temperature_rise_c']}{ending}" for s in STEPS)
    load("\n".join([header, *rows]).encode(), material="Steel", series="Steps")
    result = fitted(Series.objects.get(), "limit").result
    assert (result["fatigue_limit_mpa"], result["specimens"]) == (LIMIT, 1)


@pytest.fixture
def advised(material):
    series = Series.objects.create(
        name="Advised", material=material, protocol="staircase", runout_cycles=10**7, r_ratio=-1
    )
    stresses = (297, 312, 297, 312, 297, 282, 297, 282, 297, 282, 297, 312)
    for values in outcomes(stresses, "OXOXXOXOXOOX"):
        Test.objects.create(series=series, state="finished", **values)
    return series


def test_the_advised_staircase_gets_the_interval_that_its_advice_shows(advised, fitted, get):
    fit = fitted(advised, "limit")
    low, high = fit.result["interval_mpa"]
    assert 275 < low < 297 < high < 320 and "too large" not in str(fit.warnings)
    assert get(f"series/{advised.pk}/next")["progress"][-1]["interval_mpa"] == approx([low, high])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cycles": 9_990_000}, "at 9,990,000 of 10,000,000 cycles"),
        ({"exclusion_reason": "Grip slipped"}, "excluded: Grip slipped"),
    ],
)
def test_a_staircase_test_that_is_left_out_is_named_as_the_cause(
    advised, fitted, staff, change, cause
):
    test = advised.tests.order_by("pk")[2]
    edit(test, **change)
    reason = fitted(advised, "limit").reason
    assert "Test 3" in reason and cause in reason and "order" not in reason
    assert cause.removeprefix("excluded: ") in staff.get(test.get_absolute_url()).text


def test_a_materials_report_has_its_composition(library, named, staff):
    assert "Si&nbsp;1.08" in staff.get(f"/materials/{named('6351-t6').pk}/report/").text


def test_fitted_constants_are_on_the_page_of_constants(library, named, staff):
    page = staff.get(f"/materials/{named('sae-1137').pk}/strain-life/").text
    assert "1,100\N{NO-BREAK SPACE}MPa" in page.replace(" MPa", "\N{NO-BREAK SPACE}MPa")
    assert "−0.62" in page


@pytest.mark.parametrize("life", [2e6, 1e7])
def test_a_search_past_published_constants_offers_them_as_extrapolated(state, staff, life):
    state("A book", sigma_f_mpa=1400, b=-0.1)
    asked = {"life_cycles": life, "fatigue_strength_min_mpa": 200}
    page = staff.get("/look-up/", asked).text
    assert "Published constants end at 1,000,000 cycles" in page and "extrapolated=yes" in page
    offered = staff.get("/look-up/", asked | {"extrapolated": "yes"})
    (hit,) = offered.context["table"].hits.values()
    assert (
        hit.mpa == approx(1400 * (2 * life) ** -0.1) and 'data-mark="extrapolated"' in offered.text
    )
