import re

import pytest
from pytest import approx

from analysis.models import Fit
from testing.models import Series, Test
from tests.data import CASES
from tests.forms import errors
from tests.pages import answer, figures


@pytest.fixture
def request_fit(staff, run_fits):
    def post(series, kind="sn", client=staff, **fields):
        reply = client.post(f"/series/{series.pk}/fit/?kind={kind}", fields)
        if reply.status_code != 302:
            return errors(reply)
        run_fits()
        return Fit.objects.get(pk=reply.url.split("/")[2])

    return post


@pytest.mark.parametrize("case", sorted(path.stem for path in (CASES / "sn").glob("*.csv")))
def test_every_case_has_pages_with_no_nan(case, series_of, fitted, staff):
    series = series_of(case)
    fit = fitted(series)
    asked = "?stress_amplitude_mpa=300&cycles=1e6&extension=haibach"
    for address in (
        series.get_absolute_url(),
        fit.get_absolute_url(),
        fit.get_absolute_url() + asked,
    ):
        page = staff.get(address).text
        assert not re.search(r"\b(nan|NaN|inf|Infinity)\b", page)
        assert figures(page) or fit.state == "refused"


def test_the_page_answers_with_the_design_life(series_of, request_fit, staff):
    """195,819 cycles is the closed-form bound for this case, from a separate calculation."""
    fit = request_fit(series_of("runouts"), method="basquin")
    page = staff.get(fit.get_absolute_url(), {"stress_amplitude_mpa": "300"}).text
    assert "R90C90" in answer(page, "life") and "196,000 cycles" in answer(page, "life")
    assert set(figures(page)) == {"fit", "residuals", "probability"}
    assert "ASTM E739" in page and "Stress on life" in page


def test_a_design_value_far_past_the_tests_needs_a_rule(series_of, fitted, staff):
    address = fitted(series_of("runouts")).get_absolute_url()
    page = staff.get(address, {"cycles": "1e9"}).text
    assert "Choose a rule for extending the curve" in page and "None" in answer(page, "strength")
    page = staff.get(address, {"cycles": "1e9", "extension": "haibach"}).text
    assert "extrapolated" in page and "None" not in answer(page, "strength")


def test_a_bad_question_is_marked_and_not_answered(series_of, fitted, staff):
    asked = {"stress_amplitude_mpa": "300", "reliability_percent": "0.9"}
    page = staff.get(fitted(series_of("base")).get_absolute_url(), asked).text
    assert "must be at least 50" in page and "data-answer" not in page


def test_a_fixed_slope_is_used_and_said(series_of, request_fit, fitted):
    series = series_of("base")
    fit = request_fit(series, method="basquin", k="5", limit_mpa="left in a hidden field")
    assert fit.result["slope"] == approx(-5) and fit.options == {"k": 5}
    assert "fixed-by-hand" in {each["code"] for each in fit.warnings}
    assert fitted(series).result["slope"] == approx(-7.7721, abs=1e-4)


def test_only_an_engineer_changes_the_current_fit(series_of, request_fit, fitted, signed_in):
    series, kept = series_of("base"), {"method": "basquin", "distribution": "weibull", "keep": "on"}
    request_fit(series, **kept)
    assert fitted(series).result["distribution"] == "lognormal"
    request_fit(series, client=signed_in("engineer"), **kept)
    Test.objects.first().delete()
    series.save()
    assert fitted(series).result["distribution"] == "weibull"


def test_pooled_series_are_tested_for_agreement(series_of, request_fit, staff):
    first, twin, weak = (series_of("base", name) for name in "ABC")
    for test in weak.tests.all():
        test.cycles //= 10
        test.save()
    alike = request_fit(first, method="basquin", pooled_with=[twin.pk])
    assert alike.result["slope"] == approx(-7.7721, abs=1e-4)
    assert "No difference is shown" in staff.get(alike.get_absolute_url()).text
    unlike = request_fit(first, method="basquin", pooled_with=[twin.pk, weak.pk])
    assert len(unlike.points) == 3 * first.tests.count()
    assert "They differ" in staff.get(unlike.get_absolute_url()).text


def test_notched_and_smooth_are_not_pooled(series_of, request_fit):
    notched = series_of("base", "B", kt=3)
    refusal = request_fit(series_of("base"), method="auto", pooled_with=[notched.pk])
    assert "mix notched and smooth" in refusal["pooled_with"]


def test_a_fit_is_compared_with_the_one_before(series_of, fitted, signed_in):
    series, engineer = series_of("runouts"), signed_in("engineer")
    before = fitted(series)
    for test in series.tests.filter(stress_amplitude_mpa=270):
        engineer.post(f"/tests/{test.pk}/exclude/", {"reason": "Rig stopped"})
    page = engineer.get(f"/fits/{fitted(series).pk}/compare/").text
    assert page.count("no longer used: excluded: Rig stopped") == 3
    # k goes from 9.0103 to 7.7721.
    assert "−13.7 %" in page and figures(page)
    assert (
        "Its tests have changed since this fit was made"
        in engineer.get(before.get_absolute_url()).text
    )


def test_a_series_protocol_picks_its_method(staircase, fitted, staff, api):
    result = fitted(staircase, "limit").result
    assert (result["fatigue_limit_mpa"], result["sd_mpa"]) == approx((290.714, 13.694), abs=1e-3)
    page = staff.get(staircase.get_absolute_url()).text
    assert "At 10,000,000 cycles" in page and next(iter(figures(page))).endswith("limit")
    staircase.protocol = "probit"
    staircase.save()
    assert fitted(staircase, "limit").result["fatigue_limit_mpa"] == approx(290.089, abs=1e-3)
    assert "Normal strength" in staff.get(staircase.get_absolute_url()).text
    staircase.protocol = "constant-amplitude"
    staircase.save()
    assert api.get(f"/api/v1/series/{staircase.pk}/").json()["fits"]["limit"] is None


def test_a_broken_staircase_says_where(staircase, fitted, staff):
    test = staircase.tests.order_by("pk")[4]
    test.stress_amplitude_mpa = 330
    test.save()
    fit = fitted(staircase, "limit")
    assert "broken at test 5" in staff.get(fit.get_absolute_url()).text


def test_prots_line_is_drawn_to_a_rate_of_zero(material, finished, fitted, staff):
    series = Series.objects.create(name="P", material=material, protocol="prot")
    for rate, stress in zip(
        (1, 1, 4, 4, 9, 9, 16, 16), (262, 258, 279, 283, 298, 303, 322, 317), strict=True
    ):
        finished(series, rate_mpa_per_cycle=rate * 1e-4, fracture_stress_mpa=stress)
    (plot,) = figures(staff.get(fitted(series, "limit").get_absolute_url()).text).values()
    (dashed,) = plot.select_traces({"name": "Extrapolated"})
    assert (dashed.x[0], dashed.y[0]) == approx((0, 240.75))


def test_the_thermal_split_can_be_moved(material, finished, fitted, staff, request_fit):
    series = Series.objects.create(name="T", material=material, protocol="thermography")
    for index, rise in enumerate((0.21, 0.24, 0.31, 0.33, 1.3, 3.4, 5.2, 7.3)):
        finished(series, stress_amplitude_mpa=100 + 20 * index, temperature_rise_c=rise)
    fit = fitted(series, "limit")
    assert fit.result["fatigue_limit_mpa"] == approx(166.566, abs=1e-3)
    page = staff.get(fit.get_absolute_url()).text
    assert re.findall(r'name="split_mpa" value="(\d+)"', page) == ["140", "160", "180", "200"]
    moved = request_fit(series, "limit", method="thermography", split_mpa="200")
    # Through (200, 3.4), (220, 5.2) and (240, 7.3) the slope is 0.0975, about (220, 5.3).
    assert moved.result["fatigue_limit_mpa"] == approx(220 - 5.3 / 0.0975)
    assert len(figures(staff.get(f"/fits/{moved.pk}/compare/").text)) == 2
