import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from analysis.fatigue.sn.choice import fit_sn
from tests.analysis.fatigue.sn.series import case, codes, series_in, simulated
from tests.data import lives, sample

SCATTER = {"lognormal": stats.norm, "weibull": stats.gumbel_l}


def log_likelihood(parameters, tests, distribution):
    intercept, slope, sigma, limit, scatter = parameters
    x, y = np.log10(tests[:2])
    life = SCATTER[distribution](intercept + slope * x, sigma)
    finite = stats.norm.cdf(x, limit, scatter)
    shares = np.where(tests[2], finite * life.pdf(y), 1 - finite * life.cdf(y))
    return np.log(np.maximum(shares, 1e-300)).sum()


@pytest.mark.samples
def test_real_data_gives_pylifes_limit_and_the_separately_calculated_line():
    fit = fit_sn(*lives(sample("sn/pylife-main.csv")), "knee")
    constants = fit.constants()
    values = [
        constants[name].value for name in ("fatigue_limit_mpa", "limit_sigma", "slope", "sigma")
    ]
    assert values == approx([333.571, 0.026786, -6.94525, 0.262153], rel=2e-5)
    assert fit.curve.log_likelihood == approx(-13.70260, abs=1e-5)
    assert all(each.interval[0] < each.value < each.interval[1] for each in constants.values())
    assert fit.warnings == ()


@pytest.mark.parametrize("distribution", SCATTER)
def test_no_general_optimiser_finds_a_likelier_knee(distribution):
    tests = simulated(2)
    curve = fit_sn(*tests, "knee", distribution).limited
    assert log_likelihood(curve.parameters, tests, distribution) == approx(curve.log_likelihood)
    peer = optimize.minimize(
        lambda p: -log_likelihood(p, tests, distribution), curve.parameters, method="Nelder-Mead"
    )
    assert -peer.fun < curve.log_likelihood + 1e-6


@pytest.mark.samples
def test_a_search_that_stalls_on_a_ridge_is_taken_up_again():
    series = series_in(sample("databases/FatigueData-CMA2022.xlsx"))
    tests = next(each for name, each in series.items() if name.endswith("S-N 97)"))
    # Specimens both broke and ran out at 162 and at 171 MPa.
    assert 160 < fit_sn(*tests, "knee").constants()["fatigue_limit_mpa"].value < 171


@pytest.mark.samples
def test_the_limits_interval_is_that_of_a_posterior_summed_on_a_grid():
    stress, cycles, failed = lives(sample("sn/pylife-main.csv"))
    estimate = fit_sn(stress, cycles, failed, "knee").constants()["fatigue_limit_mpa"]
    # The run-outs lie so far past the line that the limit's posterior is a probit's.
    limit = np.linspace(2.4, 2.6, 501)
    scatter = np.geomspace(0.005, 0.08, 80)[:, None, None]
    z = (np.log10(stress) - limit[:, None]) / scatter
    mass = np.exp(stats.norm.logcdf(np.where(failed, z, -z)).sum(axis=2)).sum(axis=0).cumsum()
    assert estimate.interval == approx(
        10 ** np.interp([0.025, 0.975], mass / mass[-1], limit), abs=1.5
    )


def test_a_limit_between_the_runouts_and_the_failures_is_only_bracketed():
    fit = fit_sn(*case("bracketed"), "knee")
    assert fit.limited.bracket_mpa == (260, 300)
    assert not {"fatigue_limit_mpa", "knee_cycles", "limit_sigma"} & set(fit.constants())
    assert "by the staircase rule" in fit.warnings[-1].message


def test_one_mixed_level_gives_a_limit_but_not_its_scatter():
    fit = fit_sn(*case("one-mixed-level"), "knee")
    # One of the two specimens at 270 MPa broke.
    assert fit.constants()["fatigue_limit_mpa"].value == approx(270, abs=0.01)
    assert "limit_sigma" not in fit.constants() and codes(fit) == {"limit-scatter-unknown"}


@pytest.mark.parametrize("name", ["base", "far-low-runout", "early-stop-high"])
def test_where_no_limit_is_seen_the_curve_is_the_line(name):
    fit = fit_sn(*case(name), "knee")
    assert fit.limited is None and codes(fit) == {"limit-not-seen"}
    assert fit.constants()["slope"].value == approx(-7.7721, abs=1e-4)


def test_a_limit_that_may_not_exist_has_no_interval():
    fit = fit_sn(*case("runouts"), "knee")
    assert fit.constants()["fatigue_limit_mpa"].interval is None
    assert "limit-unbounded" in codes(fit)


@pytest.mark.parametrize("fixed", [{"k": 6}, {"limit_mpa": 310}, {"k": 6, "limit_mpa": 310}])
def test_a_fixed_slope_or_limit_is_kept_and_the_rest_is_the_likeliest(fixed):
    tests = simulated(2)
    fit = fit_sn(*tests, "knee", **fixed)
    held = {1: -6} if "k" in fixed else {}
    held |= {3: math.log10(310)} if "limit_mpa" in fixed else {}
    assert {index: fit.limited.parameters[index] for index in held} == approx(held)

    def cost(p):
        return -log_likelihood([held.get(*each) for each in enumerate(p)], tests, "lognormal")

    peer = optimize.minimize(cost, fit.limited.parameters, method="Nelder-Mead")
    assert fit.limited.log_likelihood == approx(-peer.fun, abs=1e-6)
    assert fit.limited.parameter_count == 5 - len(fixed) and "fixed-by-hand" in codes(fit)
