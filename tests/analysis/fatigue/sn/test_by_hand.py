"""A slope or a limit that was typed is marked so, has no interval, and is checked on the tests."""

import json

import numpy as np
import pytest
from scipy import stats

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.lives import Lives
from analysis.fatigue.sn.by_hand import warnings_on_fixed
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.design import life_at, strength_at
from analysis.fatigue.sn.storage import pack, unpack
from analysis.fatigue.sn.summary import summarise, with_fixed_marked
from analysis.fits.constants import constants_of
from tests.analysis.fatigue.sn.series import case, codes

# Every specimen broke, from 300 to 400 MPa.
BROKEN = (
    [400, 400, 360, 360, 330, 330, 300, 300],
    [4e4, 9e4, 1e5, 2.2e5, 2e5, 4.5e5, 3.5e5, 9e5],
    [True] * 8,
)


@pytest.fixture(scope="module")
def limit_at_350():
    return fit_sn(*BROKEN, limit_mpa=350)


def test_a_typed_limit_has_no_interval_and_failures_below_it_are_named(limit_at_350):
    result = summarise(limit_at_350, Lives.of(*BROKEN))
    assert result["fixed_by_hand"] == ["fatigue_limit_mpa"]
    assert result["intervals"]["fatigue_limit_mpa"] is None
    warnings = {each.code: each.message for each in limit_at_350.warnings}
    assert "fixed-by-hand" in warnings
    assert "down to 300" in warnings["limit-contradicted"]


def test_where_specimens_broke_a_typed_limit_does_not_say_that_most_outlast(limit_at_350):
    answer = life_at(unpack(pack(limit_at_350)), 330, ReliabilityLevel())
    assert {"below-limit", "limit-contradicted"} <= codes(answer)
    assert not any("most specimens" in each.message for each in answer.warnings)


def test_a_strength_at_the_typed_limit_has_no_interval(limit_at_350):
    answer = strength_at(limit_at_350, 1e7, ReliabilityLevel())
    assert (round(answer.median), answer.median_interval) == (350, None)
    assert {"at-typed-limit", "limit-contradicted"} <= codes(answer)
    assert strength_at(limit_at_350, 5e4, ReliabilityLevel()).median_interval


def test_a_typed_limit_below_every_failure_is_not_contradicted():
    assert "limit-contradicted" not in codes(fit_sn(*case("bracketed"), limit_mpa=280))


@pytest.mark.parametrize(("model", "name"), [("basquin", "base"), ("knee", "bracketed")])
@pytest.mark.parametrize("share", [-1.02, -0.98, 0.98, 1.02])
def test_a_typed_slope_is_rejected_outside_students_interval(model, name, share):
    # The two cases have the same six failures.
    peer = stats.linregress(*np.log10(case("base")[:2]))
    fit = fit_sn(*case(name), model, k=-peer.slope + share * stats.t.ppf(0.975, 4) * peer.stderr)
    assert ("slope-contradicted" in codes(fit)) == (abs(share) > 1)
    result = summarise(fit, Lives.of(*case(name)))
    assert result["fixed_by_hand"] == ["slope", "k", "b"]
    assert [result["intervals"][key] for key in ("slope", "k", "b")] == [None] * 3


def test_a_fit_with_nothing_typed_is_not_marked():
    fit, lives = fit_sn(*case("bracketed")), Lives.of(*case("bracketed"))
    assert warnings_on_fixed(fit.line, fit.limited, lives) == []
    result = summarise(fit, lives)
    assert result.pop("fixed_by_hand") == with_fixed_marked(result)["fixed_by_hand"] == []


def test_the_warnings_follow_from_a_stored_model_and_its_tests(limit_at_350):
    stored = unpack(json.loads(json.dumps(pack(limit_at_350))))
    warnings = warnings_on_fixed(stored.line, stored.limited, Lives.of(*BROKEN))
    assert [each.code for each in warnings] == ["fixed-by-hand", "limit-contradicted"]


def test_a_stored_interval_of_no_width_is_shown_as_fixed_by_hand(limit_at_350):
    result = summarise(limit_at_350, Lives.of(*BROKEN))
    del result["fixed_by_hand"]
    result["intervals"]["fatigue_limit_mpa"] = [349.99999999999994, 350.0]
    constants = constants_of(result)
    limit = constants["fatigue_limit_mpa"]
    assert (limit.fixed_by_hand, limit.interval) == (True, "")
    assert constants["k"].interval and not constants["k"].fixed_by_hand
