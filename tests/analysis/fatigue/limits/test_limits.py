"""Expected values come from a separate plain calculation of each method, unless a peer is named."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from analysis.fatigue.limits.dixon import fit_dixon
from analysis.fatigue.limits.probit import fit_probit
from analysis.fatigue.limits.prot import fit_prot
from analysis.fatigue.limits.staircase import fit_staircase
from analysis.fatigue.limits.thermography import fit_thermography
from analysis.fatigue.lives import InsufficientData


def marks(text):
    return [mark == "X" for mark in text]


STAIRS = [300, 290, 280, 290, 300, 310, 300, 290, 300, 290, 280, 270, 280, 290, 300]
BROKE = marks("XXOOOXXOXXXOOOX")
RATES = np.array([1, 1, 4, 4, 9, 9, 16, 16]) * 1e-4
FRACTURES = [262, 258, 279, 283, 298, 303, 322, 317]
STEPS = list(range(100, 241, 20))
RISES = [0.21, 0.24, 0.31, 0.33, 1.3, 3.4, 5.2, 7.3]


@pytest.mark.parametrize(
    ("method", "columns", "limit", "sd"),
    [
        (fit_staircase, (STAIRS, BROKE), 290.714, 13.694),
        (fit_probit, (STAIRS, BROKE), 290.089, 12.648),
        (fit_dixon, ([100, 110, 100, 110, 100, 90], marks("OXOXXO")), 101.687, None),
        (fit_prot, (RATES, FRACTURES), 240.75, None),
        (fit_thermography, (STEPS, RISES), 166.566, None),
    ],
)
def test_each_method_gives_its_reference_value_within_its_interval(method, columns, limit, sd):
    fit = method(*columns)
    assert (fit.fatigue_limit_mpa, fit.sd_mpa) == (
        approx(limit, abs=6e-4),
        sd and approx(sd, abs=6e-4),
    )
    assert fit.interval_mpa[0] < limit < fit.interval_mpa[1]


def test_the_two_thermal_lines_cross_where_luong_would_put_the_limit():
    assert fit_thermography(STEPS, RISES).details["crossing_mpa"] == approx(170.191, abs=6e-4)


def test_prots_interval_is_scipys_for_the_intercept():
    peer = stats.linregress(np.sqrt(RATES), FRACTURES)
    expected = stats.t.interval(0.95, 6, peer.intercept, peer.intercept_stderr)
    assert fit_prot(RATES, FRACTURES).interval_mpa == approx(expected)


def test_the_thermal_interval_ends_where_the_lines_band_touches_zero():
    x, peer = np.array(STEPS[4:]), stats.linregress(STEPS[4:], RISES[4:])
    for end in fit_thermography(STEPS, RISES).interval_mpa:
        error = peer.stderr * np.sqrt(x.var() + (end - x.mean()) ** 2)
        assert abs(peer.intercept + peer.slope * end) == approx(stats.t.ppf(0.975, 2) * error)


def test_the_probit_interval_ends_where_the_deviance_reaches_chi_squared():
    def deviance(median):
        def cost(sd):
            return -2 * stats.bernoulli.logpmf(BROKE, stats.norm.cdf(STAIRS, median, sd)).sum()

        return optimize.minimize_scalar(cost, bounds=(4, 500), method="bounded").fun

    for end in fit_probit(STAIRS, BROKE).interval_mpa:
        assert deviance(end) - deviance(290.089) == approx(3.8415, abs=1e-3)


def test_a_scatter_that_two_levels_cannot_show_is_warned_of():
    fit = fit_staircase([300, 280, 300, 280], marks("XOXO"))
    assert (fit.fatigue_limit_mpa, fit.sd_mpa) == (290, approx(10.6))
    assert {each.code for each in fit.warnings} == {"scatter-assumed", "few-tests"}


@pytest.mark.parametrize(
    ("method", "columns", "reason"),
    [
        (fit_staircase, ([300, 290, 280, 300], marks("XXOX")), "broken at test 4"),
        (fit_staircase, ([300, 310, 300], marks("XOX")), "broken at test 2"),
        (fit_dixon, ([300, 300, 300], marks("XOX")), "broken"),
        (fit_dixon, ([300, 310], marks("OO")), "higher stress"),
        (fit_probit, ([300, 290], marks("XX")), "lower stress"),
        (fit_probit, ([300, 300, 260], marks("XXO")), "between 260 and 300"),
        (fit_probit, ([300, 280, 280, 260], marks("XXOO")), "near 280"),
        (fit_probit, ([300, 300, 260], marks("OOX")), "no more often"),
        (fit_prot, ([1e-4, 1e-4], [260, 262]), "two or more"),
        (fit_prot, (RATES, FRACTURES[::-1]), "Faster loading"),
        (fit_prot, ([1e-4, 4e-4], [100, 300]), "at or below zero"),
        (fit_thermography, ([211.2, 246.4, 281.6], [0.61, 0.11, 0.17]), "3 in all"),
        (
            fit_thermography,
            (STEPS, np.linspace(0.2, 0.9, 8) + 0.01 * (np.arange(8) % 2)),
            "no clear",
        ),
        (fit_thermography, (STEPS[:6], RISES[:6]), "Only two steps"),
        (fit_thermography, (STEPS, np.array(RISES) + 22), "not a temperature"),
    ],
)
def test_a_refusal_says_why_and_what_to_test(method, columns, reason):
    with pytest.raises(InsufficientData, match=reason):
        method(*columns)


@given(st.lists(st.booleans(), min_size=2, max_size=25), st.floats(0.01, 100))
def test_any_staircase_gives_a_sound_limit_in_any_unit_or_a_refusal(failed, scale):
    stress = 400 + 10 * np.cumsum([0, *np.where(failed[:-1], -1, 1)])
    for method in (fit_staircase, fit_dixon, fit_probit):
        try:
            fit = method(stress, failed)
        except InsufficientData as refusal:
            assert "broken" not in str(refusal)
            continue
        assert (
            stress.min() - np.ptp(stress) <= fit.fatigue_limit_mpa <= stress.max() + np.ptp(stress)
        )
        assert fit.sd_mpa is None or fit.sd_mpa > 0
        scaled = method(stress * scale, failed).fatigue_limit_mpa
        assert scaled == approx(fit.fatigue_limit_mpa * scale, rel=1e-5)


@given(st.permutations(range(8)))
def test_the_order_of_rows_changes_no_method_but_the_staircases(order):
    for method, columns in (
        (fit_prot, (RATES, FRACTURES)),
        (fit_thermography, (STEPS, RISES)),
        (fit_probit, (STAIRS[:8], BROKE[:8])),
    ):
        shuffled = method(*(np.array(column)[order] for column in columns))
        assert shuffled.fatigue_limit_mpa == approx(method(*columns).fatigue_limit_mpa)
