"""The staircase's interval, and its refusals where a test is left out."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analysis.fatigue.limits.dixon import fit_dixon
from analysis.fatigue.limits.staircase import LeftOut, fit_staircase
from analysis.fatigue.lives import InsufficientData

TWELVE = "297O 312X 297O 312X 297X 282O 297X 282O 297X 282O 297O 312X"
EARLY = "it stopped before the run-out life"


def columns(text):
    return [float(each[:-1]) for each in text.split()], [each[-1] == "X" for each in text.split()]


def test_twelve_advised_tests_keep_dixon_and_moods_figures_and_their_step_is_not_blamed():
    # Three failures at 297 and three at 312: their mean less half a step, and D = 0.25.
    fit = fit_staircase(*columns(TWELVE))
    assert (fit.fatigue_limit_mpa, fit.sd_mpa) == approx((304.5 - 7.5, 0.53 * 15))
    assert [each.code for each in fit.warnings] == ["scatter-assumed", "few-tests"]
    assert "too large" not in fit.warnings[0].message


@pytest.mark.parametrize("text", [TWELVE, "300X 285X 270X 255O 270O 285X 270X 255X 240O"])
def test_the_interval_matches_sampling_from_the_prior_that_the_manual_states(text):
    random = np.random.default_rng(1)
    limit = random.uniform(0, 600, 400_000)
    scatter = 15 * stats.loguniform.rvs(0.1, 6, size=limit.size, random_state=random)
    weight = np.ones(limit.size)
    for stress, failed in zip(*columns(text), strict=True):
        weight *= (stats.norm.cdf if failed else stats.norm.sf)(stress, limit, scatter)
    expected = np.quantile(limit, [0.045, 0.955], weights=weight, method="inverted_cdf")
    assert fit_staircase(*columns(text)).interval_mpa == approx(expected.tolist(), rel=0.005)


@pytest.mark.parametrize("scatter_in_steps", [0.75, 1, 1.5])
def test_twelve_tests_get_an_interval_that_holds_the_true_limit(scatter_in_steps):
    random, held, count = np.random.default_rng(1), [], 600
    for _ in range(count):
        first = 300 * random.lognormal(0, 0.1)
        stress, failed = [first], []
        for strength in 300 * random.lognormal(0, 0.05 * scatter_in_steps, 12):
            failed.append(stress[-1] > strength)
            stress.append(stress[-1] + 0.05 * first * (-1 if failed[-1] else 1))
        if 0 < sum(failed) < 12:
            low, high = fit_staircase(stress[:-1], failed).interval_mpa
            held.append(low <= 300 <= high)
    assert len(held) >= 0.95 * count
    assert 0.90 <= np.mean(held) <= 0.98


@pytest.mark.parametrize("method", [fit_staircase, fit_dixon])
def test_a_gap_is_blamed_on_the_test_that_is_left_out(method):
    with pytest.raises(InsufficientData) as refusal:
        method(*columns("300X 290X 290X 280O"), [LeftOut(3, EARLY, "S3")])
    assert str(refusal.value).startswith(f"Test 3 (S3) is left out: {EARLY}. That leaves a gap")
    assert "order" not in str(refusal.value)


def test_a_move_across_a_gap_does_not_set_the_step():
    with pytest.raises(InsufficientData, match="Test 3 is left out"):
        fit_staircase(*columns("300O 310X 290O"), [LeftOut(3, "it is excluded")])


def test_a_left_out_test_whose_level_was_run_again_changes_nothing():
    assert fit_staircase(*columns(TWELVE), [LeftOut(3, EARLY)]) == fit_staircase(*columns(TWELVE))


def test_a_break_elsewhere_is_numbered_as_the_tests_were_run():
    with pytest.raises(InsufficientData, match="broken at test 6"):
        fit_staircase(*columns("300X 290X 280O 290X 310X"), [LeftOut(2, EARLY)])


def test_a_staircase_whose_runouts_are_all_left_out_says_so():
    with pytest.raises(InsufficientData, match=f"is a run-out. Test 2 is left out: {EARLY}"):
        fit_staircase(*columns("300X 300X"), [LeftOut(2, EARLY)])
