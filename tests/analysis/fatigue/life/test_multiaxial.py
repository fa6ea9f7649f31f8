import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial.transform import Rotation

from analysis.fatigue.life.damage import Miner
from analysis.fatigue.life.mean_stress import MeanStress
from analysis.fatigue.life.multiaxial import Criteria
from analysis.fatigue.life.woehler import Woehler
from tests.analysis.fatigue.life.tensor_cases import TURN, history, rotations, turned, wandering

WAVE = np.sin(TURN)
# σl is 400 MPa.
CURVE = Woehler.line(232, 1e6, 8)
PLAIN = Criteria(Miner(CURVE, "elementary"))
GOODMAN = Criteria(Miner(CURVE, "elementary", MeanStress("goodman", 600, shear=True), -1, 600))


def blocks(criteria, stress):
    return {name: 1 / each.damage.total for name, each in criteria.assess(stress).items()}


@settings(max_examples=20)
@given(rotations)
def test_bending_and_torsion_at_their_limits_last_to_the_knee_in_any_axes(rotation):
    at_knee = {"critical-plane": 1e6, "findley": 1e6, "maximum-shear": 1e6}
    twisted, bent = (
        turned(history(**s), rotation) for s in ({"xy": 232 * WAVE}, {"xx": 400 * WAVE})
    )
    assert blocks(GOODMAN, twisted) == pytest.approx(at_knee, rel=1e-5)
    tresca = {"maximum-shear": 1e6 * (232 / 200) ** 8}
    assert blocks(GOODMAN, bent) == pytest.approx(at_knee | tresca, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_no_life_depends_on_the_axes_under_any_load(seed):
    stress = wandering(np.random.default_rng(seed), 90)
    other = turned(stress, Rotation.random(rng=seed))
    assert blocks(GOODMAN, other) == pytest.approx(blocks(GOODMAN, stress), rel=0.005)


@pytest.mark.parametrize("sense", [1, -1])
def test_the_worse_sign_of_the_shear_is_kept(sense):
    # Equal stresses in all directions add 50 to σn on every plane, and nothing to τ.
    stress = history(xy=sense * 200 * WAVE, **dict.fromkeys(("xx", "yy", "zz"), 50 * WAVE))
    assert PLAIN.assess(stress)["critical-plane"].cycles.amplitude == pytest.approx([208] * 2)


def test_findley_takes_the_mean_stress_from_its_plane():
    # In bending, σa·sin 2θ/2 + k·σmax·(1 + cos 2θ)/2 peaks at (√(σa² + (k·σmax)²) + k·σmax)/2.
    pull = 0.16209 * 500
    value = (np.hypot(300, pull) + pull) / 2
    life = blocks(GOODMAN, history(xx=200 + 300 * WAVE))["findley"]
    assert life == pytest.approx(1e6 * (0.58757 * 400 / value) ** 8, rel=2e-4)


def test_the_crankshaft_at_1200_rpm_has_one_life_by_maximum_shear_and_critical_plane():
    miner = Miner(
        Woehler.line(327.12, 1e6, 7.893659), "elementary", MeanStress("goodman", 872, shear=True)
    )
    lives = blocks(Criteria(miner), history(yz=76 + 76 * WAVE))
    assert [lives["maximum-shear"], lives["critical-plane"]] == pytest.approx(
        [4.91047e10] * 2, 1e-5
    )


def test_small_cycles_within_a_block_add_their_damage():
    stress = history(xy=np.array([0, 300, 50, 250, -300.0]))
    # Findley's plane is tilted by tan 2θ = k, so the small cycle feels the large one's tension.
    small = np.array([100, 100, (100 + 300 * 0.16209**2) / (1 + 0.16209**2)])
    damage = ((300 / 232) ** 8 + (small / 232) ** 8) / 1e6
    assert list(blocks(PLAIN, stress).values()) == pytest.approx(1 / damage, rel=1e-5)


@pytest.mark.parametrize(
    ("stress", "outcome"),
    [
        (history(xx=0 * WAVE + 300), "no-damage"),
        (history(xx=0 * WAVE + 1200), "static-failure"),
        (history(xy=WAVE, zz=1300), "static-failure"),
        (history(xy=100 * WAVE), "infinite"),
    ],
)
def test_every_criterion_names_a_life_that_is_no_number(stress, outcome):
    criteria = Criteria(Miner(CURVE, "original", MeanStress("none", shear=True), -1, 600))
    assert {each.damage.outcome for each in criteria.assess(stress).values()} == {outcome}


def test_a_steady_stress_bounds_the_safety_factor():
    stress = history(xx=0 * WAVE + 800)
    assert GOODMAN.safety_factor(stress, GOODMAN.assess(stress)["findley"], None) == pytest.approx(
        1.5
    )
