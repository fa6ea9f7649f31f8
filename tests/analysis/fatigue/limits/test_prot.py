"""Prot's method with other exponents. The peer is scipy's general nonlinear least squares."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from analysis.fatigue.limits.prot import fit_prot
from fatiguedb.core.verdicts import Refusal

RATES = np.array([1, 1, 4, 4, 9, 9, 16, 16]) * 1e-4
FRACTURES = np.array([262, 258, 279, 283, 298, 303, 322, 317])


def curve(rate, limit, coefficient, exponent):
    return limit + coefficient * rate**exponent


def test_the_fitted_exponent_is_that_of_nonlinear_least_squares():
    peer = optimize.curve_fit(curve, RATES, FRACTURES, (240, 2000, 0.5))[0]
    fit = fit_prot(RATES, FRACTURES, None)
    computed = fit.fatigue_limit_mpa, fit.details["coefficient"], fit.details["exponent"]
    assert computed == approx(peer, rel=1e-4)


def test_a_given_exponent_is_a_straight_line_on_that_power():
    peer, fit = stats.linregress(RATES**0.37, FRACTURES), fit_prot(RATES, FRACTURES, 0.37)
    assert fit.details == approx({"coefficient": peer.slope, "exponent": 0.37})
    assert fit.interval_mpa == approx(
        stats.t.interval(0.95, 6, peer.intercept, peer.intercept_stderr)
    )


def test_the_interval_allows_for_the_exponent_and_ends_where_the_f_test_does():
    def squares(limit):
        search = optimize.least_squares(
            lambda p: curve(RATES * 1e4, limit, *p) - FRACTURES, (20, 0.5)
        )
        return 2 * search.cost

    fit, fixed = fit_prot(RATES, FRACTURES, None), fit_prot(RATES, FRACTURES)
    assert fit.interval_mpa[0] < fixed.interval_mpa[0] < fixed.interval_mpa[1] < fit.interval_mpa[1]
    for end in fit.interval_mpa:
        ratio = 5 * (squares(end) / squares(fit.fatigue_limit_mpa) - 1)
        assert ratio == approx(stats.f.ppf(0.95, 1, 5), rel=0.005)


@pytest.mark.parametrize(
    "columns", [([1e-4, 4e-4, 9e-4], [260, 281, 300]), (RATES, FRACTURES + [9, -9, -9, 9] * 2)]
)
def test_an_exponent_that_is_hardly_fixed_gives_no_interval_and_says_so(columns):
    fit = fit_prot(*columns, None)
    assert fit.interval_mpa is None
    assert [each.code for each in fit.warnings] == ["no-interval", "exponent-undetermined"]


@pytest.mark.parametrize(
    ("rates", "fractures", "exponent", "reason"),
    [
        ([1, 1.001, 4, 4], [262, 258, 279, 283], None, "three or more"),
        ([1, 4, 9, 16], [260, 300, 301, 302], None, "don't determine it"),
        ([1, 4, 9, 16], [260, 260, 261, 320], None, "don't determine it"),
        (RATES, FRACTURES[::-1], None, "Faster loading"),
        (RATES, FRACTURES, 0, "must be from"),
        (RATES, FRACTURES, np.nan, "must be from"),
    ],
)
def test_a_refusal_says_why(rates, fractures, exponent, reason):
    with pytest.raises(Refusal, match=reason):
        fit_prot(rates, fractures, exponent)


@pytest.mark.parametrize("exponent", [0.2, 0.71, 1.3])
def test_exact_points_give_back_their_exponent(exponent):
    fit = fit_prot(RATES, curve(RATES * 1e4, 240, 20, exponent), None)
    assert (fit.fatigue_limit_mpa, fit.details["exponent"]) == approx((240, exponent), rel=1e-4)


@given(st.permutations(range(8)), st.floats(0.01, 100))
def test_neither_order_nor_unit_moves_the_exponent(order, scale):
    from_rows = fit_prot(RATES[order] * scale, FRACTURES[order] * scale, None)
    assert from_rows.details["exponent"] == approx(0.44105, abs=1e-4)  # curve_fit's
