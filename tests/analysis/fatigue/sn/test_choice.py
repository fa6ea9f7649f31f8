import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.likelihood import Surface
from analysis.fatigue.lives import InsufficientData, NotConverged
from analysis.fatigue.sn.choice import MODELS, fit_sn
from analysis.fatigue.sn.design import life_at, log_lives
from fatiguedb.core.verdicts import Refusal
from tests.analysis.fatigue.sn.series import case, codes, simulated
from tests.data import lives, sample


@pytest.mark.samples
def test_auto_takes_the_lowest_aicc_and_shows_the_others():
    fit = fit_sn(*lives(sample("sn/laminate-panel.csv")))
    scores = {each.model: each.aicc for each in fit.candidates}
    assert scores["basquin"] == approx(2 * 3.5303 + 6 + 24 / 121, abs=1e-3)
    assert scores["random-limit"] == approx(-2 * 9.6925 + 10 + 60 / 119, abs=1e-3)
    assert fit.model == "random-limit" and "the tests favour it" in fit.why


@pytest.mark.samples
def test_auto_does_not_put_one_line_through_a_fatigue_limit():
    fit = fit_sn(*lives(sample("sn/pylife-main.csv")))
    assert fit.model == "knee"
    assert (fit.constants()["slope"].value, fit.line.slope) == approx((-6.94525, -18.9891), 1e-5)


@pytest.mark.parametrize("name", ["base", "far-low-runout", "early-stop-high"])
def test_auto_locates_no_limit_from_a_test_that_says_nothing(name):
    fit = fit_sn(*case(name))
    assert (fit.model, fit.limited, fit.warnings) == ("basquin", None, ())
    assert fit.line.slope == approx(-7.7721, abs=1e-4)


def test_auto_keeps_a_line_that_explains_its_runouts():
    assert life_at(fit_sn(*case("runouts")), 300, ReliabilityLevel()).design == approx(
        195_819, abs=0.5
    )


def test_auto_gives_a_bracketed_limit_with_the_failures_slope():
    fit = fit_sn(*case("bracketed"))
    assert (fit.model, fit.limited.bracket_mpa) == ("knee", (260, 300))
    assert fit.constants()["slope"].value == approx(-7.7721, abs=1e-4)
    assert "fatigue_limit_mpa" not in fit.constants()


def test_a_bent_line_is_kept_with_a_warning_and_the_lower_design_curve():
    stress, cycles, failed = map(np.array, case("one-mixed-level"))
    fit = fit_sn(stress, cycles, failed)
    assert (fit.line.slope, fit.finite_line.slope) == approx((-11.46, -7.68), abs=0.005)
    assert codes(fit) == {"runouts-bend-line", "lower-of-two", "limit-scatter-unknown"}
    at = np.log10([200, 400])
    bent, finite = (
        log_lives(
            fit_sn(stress[kept], cycles[kept], failed[kept], "basquin"), at, ReliabilityLevel()
        )
        for kept in (..., failed)
    )
    assert finite[0] < bent[0] and bent[1] < finite[1]
    assert log_lives(fit, at, ReliabilityLevel()) == approx([finite[0], bent[1]])


def test_a_model_that_fits_as_well_caps_the_design_curve():
    at, capped = np.log10([320, 380, 460]), 0
    for seed in (15, 17, 21):
        fit = fit_sn(*simulated(seed))
        best = min(each.aicc for each in fit.candidates if each.aicc is not None)
        close = [e.model for e in fit.candidates if e.aicc is not None and e.aicc < best + 2]
        capped += len(close) > 1
        for model in close:
            alone = log_lives(fit_sn(*simulated(seed), model), at, ReliabilityLevel())
            assert (log_lives(fit, at, ReliabilityLevel()) <= alone + 1e-9).all()
    assert capped


def test_a_fixed_slope_gives_the_one_sample_tolerance_bound():
    stress, cycles, failed = case("base")
    at_350 = np.log10(cycles) + 5 * np.log10(np.array(stress) / 350)
    factor = stats.nct.ppf(0.9, 5, stats.norm.ppf(0.9) * math.sqrt(6)) / math.sqrt(6)
    fit = fit_sn(stress, cycles, failed, k=5)
    answer = life_at(fit, 350, ReliabilityLevel())
    assert answer.median == approx(10 ** at_350.mean())
    assert answer.design == approx(10 ** (at_350.mean() - factor * at_350.std(ddof=1)))
    assert "fixed-by-hand" in codes(fit)


def test_with_a_fixed_slope_one_level_is_enough():
    median = stats.gmean(case("same-level")[1])
    assert life_at(fit_sn(*case("same-level"), k=5), 600, ReliabilityLevel()).median == approx(
        median / 32
    )


def test_with_a_fixed_limit_auto_chooses_among_the_models_that_have_one():
    fit = fit_sn(*case("runouts"), limit_mpa=265)
    assert {each.model for each in fit.candidates} == {"knee", "random-limit"}
    assert fit.constants()["fatigue_limit_mpa"].value == approx(265)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("same-level", "Only one stress level has failures. Test at a second level"),
        ("one-failure-level", "Only one stress level has failures. Test at a second level"),
        ("all-runouts", "only run-outs.*Test at higher stresses"),
        ("two-points", "three failures are needed: test another specimen"),
    ],
)
def test_a_refusal_says_what_is_missing_and_what_to_test(model, name, reason):
    with pytest.raises(InsufficientData, match=reason):
        fit_sn(*case(name), model)


def test_rising_lives_give_a_warning_and_no_design_curve():
    fit = fit_sn(*case("rising"))
    assert "test over a wider range" in fit.warnings[0].message
    assert not fit.negative_slope and "rises" in fit.why_no_design


@pytest.mark.parametrize("model", ["knee", "random-limit"])
def test_rising_lives_have_no_limit(model):
    with pytest.raises(InsufficientData, match=r"rise with stress.*test at a higher stress"):
        fit_sn(*case("rising"), model)


def test_a_search_that_does_not_converge_is_refused_and_auto_does_without_it(monkeypatch):
    monkeypatch.setattr(Surface, "_climb", lambda *_: None)
    with pytest.raises(NotConverged, match=r"did not converge.*test more specimens"):
        fit_sn(*simulated(2), "knee")
    fit = fit_sn(*simulated(2))
    assert fit.model == "basquin"
    assert ["did not converge" in each.reason for each in fit.candidates] == [False, True, True]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"model": "spline"}, "model must be one of"),
        ({"distribution": "gamma"}, "distribution must be one of"),
        ({"k": -8}, "slope k must be above zero"),
        ({"limit_mpa": math.nan}, "limit must be above zero"),
        ({"limit_mpa": 400}, "Every failure is below the limit"),
        ({"limit_mpa": 250, "model": "basquin"}, "no limit to fix"),
    ],
)
def test_an_impossible_option_is_refused(options, reason):
    with pytest.raises(Refusal, match=reason):
        fit_sn(*case("base"), **options)
