import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analysis.fatigue.distributions import DISTRIBUTIONS
from analysis.fatigue.lives import InsufficientData
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.random_limit import RANDOM_LIMIT
from tests.analysis.fatigue.sn.series import case, codes, simulated
from tests.data import LIBRARY, lives, sample

LN10 = math.log(10)


@pytest.mark.samples
def test_the_laminate_panel_gives_the_fit_of_pascual_and_meeker():
    fit = fit_sn(*lives(sample("sn/laminate-panel.csv")), "random-limit")
    intercept, slope, sigma, limit, scatter = fit.limited.parameters
    # The paper has natural logarithms, and kilocycles.
    assert LN10 * (intercept - 3) == approx(30.272, abs=0.005)
    assert (slope, LN10 * sigma, LN10 * limit, LN10 * scatter) == approx(
        (-5.100, 0.289, 5.366, 0.031), abs=1e-3
    )
    assert fit.limited.log_likelihood - 115 * math.log(LN10) == approx(-86.221, abs=5e-4)
    assert fit.limited.log_likelihood == approx(9.6925, abs=5e-4)
    assert fit.warnings == ()


@pytest.mark.parametrize(
    ("name", "distribution"), [("lognormal", stats.norm), ("weibull", stats.gumbel_l)]
)
@pytest.mark.parametrize(("sigma", "scatter"), [(0.2, 0.005), (0.15, 0.03), (0.03, 0.06)])
def test_the_failed_share_is_the_mean_over_many_limits(name, distribution, sigma, scatter):
    stress, life = np.tile([280.0, 320, 400, 500], 3), np.repeat([4.5, 5.5, 7], 4)
    limits = 300 * 10 ** stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000, 0, scatter)[:, None]
    median = 9.2 - 2 * np.log10(np.maximum(stress - limits, 1e-30))
    parameters = np.array([[9.2, -2, sigma, math.log10(300), scatter]])
    shares = RANDOM_LIMIT.failed_share(parameters, np.log10(stress), life, DISTRIBUTIONS[name])
    assert shares[0] == approx(distribution.cdf(life, median, sigma).mean(axis=0), abs=2e-3)


def test_a_scatter_that_the_tests_cannot_split_is_withheld_with_the_reason():
    tests = lives(LIBRARY / "k536-stress-life.csv", "K536 400 C")
    fit = fit_sn(*tests, "random-limit")
    constants = fit.constants()
    # All ran out at 234 MPa, and all broke at 252.
    assert 234 < constants["fatigue_limit_mpa"].value < 252
    assert not {"curve_sigma", "limit_sigma"} & set(constants)
    assert codes(fit) == {"scatter-not-split"}
    assert "Test several specimens at each level" in fit.warnings[0].message


def test_a_fixed_limit_is_kept():
    fit = fit_sn(*simulated(1), "random-limit", limit_mpa=290)
    assert fit.constants()["fatigue_limit_mpa"].value == approx(290)
    assert fit.limited.parameter_count == 4


def test_lives_that_curve_away_from_a_limit_are_refused():
    stress, cycles = np.repeat([400, 350, 300], 2), [1e4, 2e4, 2e5, 4e5, 5e5, 9e5]
    with pytest.raises(InsufficientData, match=r"do not curve towards a limit\. Test at lower"):
        fit_sn(stress, cycles, [True] * 6, "random-limit")


def test_two_levels_are_too_few_for_a_curve():
    stress, cycles = np.repeat([400, 300], 3), [1e4, 2e4, 3e4, 4e5, 5e5, 9e5]
    with pytest.raises(InsufficientData, match=r"3 or more stress levels\. Test more"):
        fit_sn(stress, cycles, [True] * 6, "random-limit")


def test_there_is_no_slope_to_fix():
    with pytest.raises(InsufficientData, match="Use the knee model"):
        fit_sn(*case("base"), "random-limit", k=8)
