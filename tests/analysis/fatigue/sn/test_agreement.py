import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analysis.fatigue.lives import Lives
from analysis.fatigue.sn.agreement import Agreement, agreement
from analysis.fatigue.sn.choice import fit_sn

STRESS = np.tile(np.repeat([400.0, 350, 300, 260], 3), 2)
SERIES = np.repeat(["first", "second"], 12)


def simulated(seed, shift=0, end=6.4):
    """Two series with a sigma of 0.2. The second lasts `shift` decades longer."""
    scatter = 0.2 * np.random.default_rng(seed).standard_normal(24)
    life = 25.8 - 8 * np.log10(STRESS) + scatter + shift * (SERIES == "second")
    return STRESS, 10 ** np.minimum(life, end), life < end


def judge(tests, series=SERIES, model="basquin"):
    return agreement(fit_sn(*tests, model).curve, Lives.of(*tests), series)


def test_lines_are_compared_as_by_a_regression_with_a_dummy_variable():
    tests = simulated(1, shift=0.15, end=9)
    (x, y), dummy = np.log10(tests[:2]), SERIES == "second"
    design = np.column_stack((np.ones(24), x, dummy, dummy * x))
    one, two = (np.linalg.lstsq(design[:, :count], y)[1][0] for count in (2, 4))
    assert judge(tests).lines_p == approx(stats.f.sf((one - two) / 2 / (two / 20), 2, 20))


def test_survival_is_compared_by_an_analysis_of_variance_of_log_rank_scores():
    stress, cycles, failed = tests = simulated(2, shift=0.15)
    line = fit_sn(*tests, "basquin").line
    median = line.intercept + line.slope * np.log10(stress)
    scores = failed + stats.norm.logsf(np.log10(cycles), median, line.sigma)
    verdict = judge(tests)
    assert verdict.survival_p == approx(stats.f_oneway(scores[:12], scores[12:]).pvalue)
    assert verdict.p == approx(2 * min(verdict.lines_p, verdict.survival_p))


@pytest.mark.parametrize(("shift", "least", "most"), [(0, 0.01, 0.07), (0.4, 0.85, 1)])
def test_like_series_are_seldom_told_apart_and_unlike_ones_usually(shift, least, most):
    told_apart = np.mean([not judge(simulated(seed, shift)).agree for seed in range(400)])
    assert least <= told_apart <= most


def test_series_that_differ_only_in_their_limit_disagree():
    stress = np.tile([400, 400, 350, 350, *[290] * 8], 2)
    scatter = np.tile([0.15, -0.15], 12)
    failed = (stress > 300) | (SERIES == "first")
    cycles = np.where(failed, 10 ** (25.8 - 8 * np.log10(stress) + scatter), 1e7)
    verdict = judge((stress, cycles, failed), model="knee")
    assert verdict.lines_p > 0.9 and verdict.agree is False


def test_one_series_has_nothing_to_agree_with():
    assert judge(simulated(3), [7] * 24) == Agreement(None, None, None, None)


def test_a_series_of_runouts_alone_is_still_compared():
    tests = simulated(4)
    verdict = judge(tests, tests[2])
    assert verdict.lines_p is None and 0 < verdict.p == verdict.survival_p < 1
