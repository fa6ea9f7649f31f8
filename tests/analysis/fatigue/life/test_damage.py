import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.life import rainflow_matrix
from analysis.fatigue.life.damage import Miner
from analysis.fatigue.life.mean_stress import MeanStress
from analysis.fatigue.life.rainflow import Cycles
from analysis.fatigue.life.woehler import RULES, Woehler, of_fit
from analysis.fatigue.limits.estimate import estimate_limit
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.design import log_lives
from fatiguedb.core.verdicts import Refusal
from tests.data import lives, sample

LINE = Woehler.line(200, 1e6, 5)
GOODMAN = MeanStress("goodman", 800)


def life(miner, *rows):
    return 1 / miner.damage(Cycles.of(rows)).total


@pytest.mark.parametrize(
    ("rule", "below"), [("original", 0), ("elementary", 2**-5), ("haibach", 2**-9)]
)
def test_the_three_rules_differ_only_below_the_knee(rule, below):
    expected = 1e6 / (10 * 2**5 + 1 + 1e5 * below)
    assert life(Miner(LINE, rule), (400, 0, 10), (200, 0, 1), (100, 0, 1e5)) == approx(expected)


@pytest.mark.parametrize(("mean", "cycles"), [(0, 271_928), (100, 111_148), (-100, 620_227)])
def test_morrow_on_the_basquin_line_of_sae_1045(mean, cycles):
    sigma_f, b = 178 * 6.894757, -0.095
    miner = Miner(
        Woehler.line(sigma_f * 2e6**b, 1e6, -1 / b), "elementary", MeanStress("morrow", sigma_f)
    )
    assert life(miner, (350, mean, 1)) == approx(cycles, rel=1e-5)


@pytest.mark.parametrize(
    ("miner", "rows", "outcome", "total"),
    [
        (Miner(LINE, "original"), [(199, 0, 1)], "infinite", 0),
        (Miner(LINE), [], "no-damage", 0),
        (Miner(LINE), [(0, 50, 1)], "no-damage", 0),
        (Miner(LINE, "haibach", MeanStress("swt")), [(300, -300, 1)], "no-damage", 0),
        (Miner(LINE, "haibach", GOODMAN), [(1, 800, 1)], "static-failure", math.inf),
        (Miner(LINE, "haibach", GOODMAN, 0.1), [(1, 900, 1)], "static-failure", math.inf),
        (Miner(LINE, ultimate_mpa=500), [(300, 200, 1)], "static-failure", math.inf),
        (Miner(LINE), [(9000, 0, 1)], "static-failure", math.inf),
    ],
)
def test_what_is_not_a_finite_life_has_a_name(miner, rows, outcome, total):
    damage = miner.damage(Cycles.of(rows))
    assert (damage.outcome, damage.total) == (outcome, total)


def test_a_curve_at_another_ratio_is_read_through_the_model():
    miner = Miner(LINE, "haibach", GOODMAN, r_ratio=0)
    assert life(miner, (250, 250, 1)) == approx(1e6 * 0.8**5, rel=1e-5)
    assert life(miner, (100, 100, 1)) == approx(1e6 * 2**9, rel=1e-5)
    # By Goodman, 200 about 200 is as harmful as 200/0.75 reversed.
    assert life(miner, (200 / 0.75, 0, 1)) == approx(1e6, rel=1e-5)


def test_factors_give_the_line_that_the_estimate_from_tensile_strength_does():
    bare = estimate_limit(900, "steel")
    part = estimate_limit(900, "steel", typed={"surface": 0.7, "temperature": 0.9})
    curve = Woehler.line(bare.fatigue_limit_mpa, 1e6, bare.k).modified(0.9, 0.63)
    assert (curve.knee_mpa, curve.k) == approx((part.fatigue_limit_mpa, part.k))
    assert curve.log_life_at(part.strength_1e3_mpa, "haibach") == approx(3)
    with pytest.raises(Refusal, match="rises"):
        Woehler.line(200, 1e6, 30).modified(1, 2)


@pytest.mark.samples
@pytest.mark.parametrize("grade", [ReliabilityLevel(0.5, None), ReliabilityLevel(0.9, 0.9)])
@pytest.mark.parametrize("model", ["basquin", "knee", "random-limit"])
def test_a_fits_points_follow_its_own_extended_curve(model, grade):
    fit = fit_sn(*lives(sample("sn/pylife-main.csv")), model=model)
    curve, stress = of_fit(fit, grade), np.array([150, 250, 345, 380, 440])
    own = log_lives(fit, np.log10(stress), replace(grade, extension="haibach"))
    assert curve.log_life_at(stress, "haibach") == approx(own, abs=0.01)
    if model == "knee" and not grade.confidence:
        # pyLife's limit, and the slope of a separate plain calculation.
        assert (curve.knee_mpa, curve.k) == approx((333.571, 6.94525), rel=3e-3)


def test_the_safety_factor_scales_means_too():
    cycles, miner = Cycles.of([(100, 200, 1)]), Miner(LINE, "haibach", GOODMAN)
    assert miner.safety_factor(cycles) == approx(1 / (100 / 200 + 200 / 800))
    assert Miner(LINE).safety_factor(Cycles.of([(500, 0, 1)]), 1e6 / 32) == approx(0.8)
    assert miner.safety_factor(Cycles.of([])) is None


@given(
    st.lists(st.tuples(st.floats(1, 300), st.floats(-200, 200), st.floats(0.5, 9)), min_size=1),
    st.sampled_from([*RULES]),
)
def test_the_matrix_and_the_worst_cycles_account_for_everything(rows, rule):
    cycles = Cycles.of([*rows, (310, 0, 1), (310, 0, 1)])
    damage = Miner(LINE, rule, GOODMAN).damage(cycles)
    matrix, worst = (
        rainflow_matrix.matrix(cycles, damage),
        rainflow_matrix.worst(cycles, damage, 1000),
    )
    shares = [row["damage_share"] for _, row in worst]
    assert np.sum(matrix["counts"]) == approx(sum(row[2] for row in rows) + 2)
    assert (np.sum(matrix["damage_shares"]), sum(shares)) == approx((1, 1))
    assert shares == sorted(shares, reverse=True)
    assert [row["count"] for _, row in worst if row["amplitude_mpa"] == 310] == [2]
