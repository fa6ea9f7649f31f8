import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from analysis.fatigue.distributions import WEIBULL
from analysis.fatigue.lives import InsufficientData
from analysis.fatigue.sn.basquin import fit_basquin
from fatiguedb.core.verdicts import Refusal
from tests.analysis.fatigue.sn.series import codes
from tests.data import CASES, LIBRARY, lives, sample


def case(name):
    return fit_basquin(*lives(CASES / "sn" / f"{name}.csv"))


def line(fit):
    return fit.intercept, fit.slope, fit.sigma


@pytest.mark.parametrize(
    ("file", "series", "expected"),
    [
        ("aisi1045-torsion.csv", None, (9.45468, -2.95576, 0.319545, -6.67396)),
        ("k536-stress-life.csv", "K536 600 C", (49.51921, -18.62713, 0.41911, -11.66489)),
    ],
)
def test_published_data_gives_the_separately_calculated_line(file, series, expected):
    fit = fit_basquin(*lives(LIBRARY / file, series))
    assert (*line(fit), fit.log_likelihood) == approx(expected, abs=1e-5)


@pytest.mark.samples
@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("laminate-panel.csv", (46.1508, -16.0508, 0.22693, -3.5303)),
        ("pylife-main.csv", (54.6265, -18.9891, 0.72866, -34.6102)),
    ],
)
def test_real_data_gives_the_line_of_r_survreg(file, expected):
    fit = fit_basquin(*lives(sample(f"sn/{file}")))
    assert (*line(fit), fit.log_likelihood) == approx(expected, abs=6e-5)


@pytest.mark.samples
def test_weibull_life_gives_the_line_of_r_survreg():
    fit = fit_basquin(*lives(sample("sn/laminate-panel.csv")), WEIBULL)
    assert (*line(fit), fit.log_likelihood) == approx(
        (46.9729, -16.3375, 0.2053, -9.4965), abs=6e-5
    )


def test_a_weibull_slope_unlike_that_of_least_squares_is_not_blamed_on_runouts():
    tests = lives(LIBRARY / "k536-stress-life.csv", "K536 400 C")
    failures = [np.compress(tests[2], column) for column in tests]
    assert "runouts-bend-line" not in codes(fit_basquin(*failures, WEIBULL))


@pytest.mark.parametrize("name", ["base", "far-low-runout", "early-stop-high"])
def test_a_censored_test_far_below_the_line_does_not_move_it(name):
    assert line(case(name)) == approx((25.001, -7.7721, 0.1897), rel=2e-5)
    assert case(name).warnings == ()


def test_runouts_are_censored_not_dropped():
    fit = case("runouts")
    assert line(fit) == approx((28.1772, -9.0103, 0.20455), rel=1e-5)
    assert (fit.failures, fit.runouts) == (7, 2)


def test_a_line_that_runouts_have_bent_says_so():
    fit = case("one-mixed-level")
    assert fit.slope == approx(-11.46, abs=0.005)
    assert "7.68 from the failures alone" in fit.warnings[0].message
    assert codes(case("bracketed")) == {"runouts-bend-line"}


def test_a_rising_line_is_warned_of_and_has_no_other_spellings():
    fit = case("rising")
    assert "rising" in codes(fit)
    assert set(fit.constants()) == {"intercept", "slope", "sigma"}


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("same-level", "second level"),
        ("one-failure-level", "second level"),
        ("all-runouts", "no failures"),
        ("two-points", "three failures"),
    ],
)
def test_a_refusal_says_what_is_missing(name, missing):
    with pytest.raises(InsufficientData, match=missing):
        case(name)


def test_stresses_that_differ_only_by_digitising_are_one_level():
    with pytest.raises(InsufficientData, match="one stress level"):
        fit_basquin([278.9, 278.7, 278.48], [44111, 68174, 79738], [True] * 3)


def test_calculated_lives_are_refused_rather_than_given_no_scatter():
    with pytest.raises(InsufficientData, match="exactly on one line"):
        fit_basquin([100, 200, 400, 50], [64e4, 8e4, 1e4, 1e5], [True, True, True, False])


@pytest.mark.parametrize("bad", [0, -1, math.nan, math.inf])
def test_an_impossible_life_is_named(bad):
    with pytest.raises(Refusal, match="life of test 2"):
        fit_basquin([400, 350, 300], [1e4, bad, 1e6], [True] * 3)


def test_without_runouts_the_intervals_are_the_textbook_exact_ones():
    stress, cycles, failed = lives(LIBRARY / "aisi1045-torsion.csv")
    constants = fit_basquin(stress, cycles, failed).constants()
    x, y = np.log10(stress), np.log10(cycles)
    peer = stats.linregress(x, y)
    squares = np.sum((y - peer.intercept - peer.slope * x) ** 2)
    assert constants["slope"].interval == approx(
        stats.t.interval(0.95, 22, peer.slope, peer.stderr)
    )
    assert constants["intercept"].interval == approx(
        stats.t.interval(0.95, 22, peer.intercept, peer.intercept_stderr)
    )
    assert constants["sigma"].interval == approx(
        np.sqrt(squares / stats.chi2.ppf([0.975, 0.025], 22))
    )


def test_the_spellings_describe_one_line():
    # Residuals of ±0.2 about k = 5: a sigma of 0.2 gives TN = 10^(2 × 1.28155 × 0.2) = 3.2555.
    stress = np.array([200, 200, 400, 400])
    cycles = 0.5 * (stress / 2000) ** -5.0 * 10 ** np.array([0.2, -0.2, 0.2, -0.2])
    constants = fit_basquin(stress, cycles, [True] * 4).constants()
    values = [constants[name].value for name in ("k", "b", "sigma_f_mpa", "tn", "ts")]
    assert values == approx([5, -0.2, 2000, 3.2555, 3.2555**0.2], rel=2e-5)


def simulated(seed):
    random = np.random.default_rng(seed)
    stress = random.uniform(200, 500, random.integers(8, 30))
    scatter = random.uniform(0.05, 0.6) * random.standard_normal(stress.size)
    cycles = 10 ** (6 - random.uniform(3, 15) * np.log10(stress / 250) + scatter)
    limit = np.quantile(cycles, random.uniform(0.6, 1))
    return stress, np.minimum(cycles, limit), cycles <= limit


seeds = st.integers(0, 2**32)


@given(seeds)
def test_no_general_optimiser_finds_a_likelier_line(seed):
    stress, cycles, failed = simulated(seed)
    fit = fit_basquin(stress, cycles, failed)

    def cost(p):
        z = (np.log10(cycles) - p[0] - p[1] * np.log10(stress)) / math.exp(p[2])
        return -np.where(failed, -z * z / 2 - p[2] - 0.9189385332046727, stats.norm.logsf(z)).sum()

    start = [fit.intercept, fit.slope, math.log(fit.sigma)]
    assert -cost(start) == approx(fit.log_likelihood, abs=1e-7)
    assert optimize.minimize(cost, start).fun > cost(start) - 1e-7


@given(seeds, st.floats(0.01, 100))
def test_neither_order_nor_unit_changes_the_fit(seed, scale):
    stress, cycles, failed = simulated(seed)
    fit = fit_basquin(stress, cycles, failed)
    other = fit_basquin(stress[::-1] * scale, cycles[::-1], failed[::-1])
    moved = fit.intercept - fit.slope * math.log10(scale)
    assert line(other) == approx((moved, fit.slope, fit.sigma), rel=1e-6, abs=1e-6)
