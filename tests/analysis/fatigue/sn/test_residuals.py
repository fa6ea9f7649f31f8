import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from analysis.fatigue.lives import Lives
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.residuals import plotting_positions, residuals
from tests.data import CASES, lives, sample


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_on_a_line_a_residual_is_the_distance_in_sigmas(distribution):
    stress, cycles, failed = lives(CASES / "sn" / "runouts.csv")
    line = fit_sn(stress, cycles, failed, "basquin", distribution).line
    distance = np.log10(cycles) - line.intercept - line.slope * np.log10(stress)
    assert residuals(line, Lives.of(stress, cycles, failed)) == approx(distance / line.sigma)


@pytest.mark.samples
def test_on_a_knee_a_residual_allows_for_specimens_that_never_fail():
    tests = lives(sample("sn/pylife-main.csv"))
    x, y = np.log10(tests[:2])
    share = stats.norm.cdf(x, np.log10(333.571), 0.026786)
    share *= stats.norm.cdf(y, 23.2079 - 6.94525 * x, 0.262153)
    computed = residuals(fit_sn(*tests, "knee").curve, Lives.of(*tests))
    assert computed == approx(stats.norm.ppf(share), abs=1e-3)


def test_without_runouts_the_positions_are_hazens():
    positions = plotting_positions(np.array([0.3, -1, 2, 0]), np.ones(4, bool))
    assert positions == approx([2.5 / 4, 0.5 / 4, 3.5 / 4, 1.5 / 4])


@given(st.lists(st.tuples(st.integers(-50, 50), st.booleans()), min_size=1, unique=True))
def test_a_position_is_the_middle_of_its_step_in_scipys_kaplan_meier(rows):
    scores, failed = map(np.array, zip(*rows, strict=True))
    steps = stats.ecdf(stats.CensoredData.right_censored(scores, ~failed)).cdf.evaluate
    positions = plotting_positions(scores, failed)
    assert positions[failed] == approx((steps(scores - 0.5) + steps(scores))[failed] / 2)
    assert np.isnan(positions[~failed]).all()
