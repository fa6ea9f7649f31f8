import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.fatigue.life.planes import critical_plane, normal_weight
from analysis.fatigue.life.planes_findley import findley_constants, findley_plane
from analysis.fatigue.life.tensors import largest_shear, out_of_line, signed_shear
from tests.analysis.fatigue.life.tensor_cases import (
    TURN,
    history,
    matrices,
    rotations,
    scan,
    turned,
    wandering,
)

WAVE = np.sin(TURN)
seeded = settings(max_examples=30)


def findley_value(stress, k):
    plane = findley_plane(stress, k)
    return np.ptp(plane.shear(stress)) / 2 + k * plane.tension(stress).max()


def test_the_constants_for_a_torsion_limit_of_058_of_the_bending_limit():
    assert normal_weight(0.58) == pytest.approx(0.16)
    assert findley_constants(0.58) == pytest.approx((0.16209, 0.58757), abs=5e-6)


@seeded
@given(rotations, st.floats(0.5, 0.9))
def test_bending_and_torsion_at_their_limits_sit_at_the_limit_in_any_axes(rotation, ratio):
    k, share = findley_constants(ratio)
    for load in (history(xx=400 * WAVE), history(xy=400 * ratio * WAVE)):
        stress = turned(load, rotation)
        plane = critical_plane(stress)
        shear, tension = plane.shear(stress), normal_weight(ratio) * plane.tension(stress)
        worse = max(np.ptp(tension + shear), np.ptp(tension - shear)) / 2
        assert worse == pytest.approx(400 * ratio, rel=1e-9)
        assert findley_value(stress, k) == pytest.approx(400 * share, rel=1e-6)


@seeded
@given(rotations, st.sampled_from(["xx", "yy"]))
def test_of_the_two_planes_in_torsion_the_one_under_tension_is_taken(rotation, pulled):
    stress = turned(history(xy=100 * WAVE, **{pulled: 80}), rotation)
    axis = rotation.apply([1, 0, 0] if pulled == "xx" else [0, 1, 0])
    assert abs(critical_plane(stress).normal @ axis) == pytest.approx(1)


@seeded
@given(rotations)
def test_of_the_cone_of_planes_in_bending_the_one_under_most_tension_is_taken(rotation):
    # At 45° to x the normal stress is at most 200/2, plus half the larger principal stress across.
    stress = turned(history(xx=200 * WAVE, yy=50, zz=-10, yz=40), rotation)
    assert critical_plane(stress).tension(stress).max() == pytest.approx(100 + 70 / 2)


@seeded
@given(rotations)
def test_a_tie_of_all_planes_out_of_phase_survives_an_exports_rounding(rotation):
    # With τ = σ/2 at 90°, every plane square to the surface has the amplitude σ/2.
    stress = turned(history(xx=200 * WAVE, xy=100 * np.cos(TURN)), rotation).round(2)
    plane = critical_plane(stress)
    assert np.ptp(plane.shear(stress)) / 2 == pytest.approx(100, rel=1e-3)
    assert plane.tension(stress).max() == pytest.approx(200, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_no_plane_of_a_scan_beats_the_ones_found(seed):
    rng = np.random.default_rng(seed)
    stress = wandering(rng, 40) if seed % 2 else rng.normal(0, 100, (40, 6))
    computed = np.ptp(critical_plane(stress).shear(stress)) / 2, findley_value(stress, 0.3)
    for ours, scanned in zip(computed, scan(stress, 0.3, 4), strict=True):
        assert scanned * (1 - 1e-3) <= ours <= scanned * 1.01


def test_a_long_history_is_searched_to_its_end():
    stress = np.random.default_rng(1).normal(0, 10, (3000, 6))
    stress[[7, 2990]] = history(yz=np.array([-300, 300]), zz=1)
    assert critical_plane(stress).normal == pytest.approx([0, 0, 1])


@pytest.mark.parametrize(
    "stress", [history(xx=0 * WAVE), history(xx=0 * WAVE + 5), history(xx=WAVE, yy=WAVE, zz=WAVE)]
)
def test_where_no_shear_varies_the_plane_is_still_a_plane(stress):
    for plane in (critical_plane(stress), findley_plane(stress, 0.2)):
        assert np.ptp(plane.shear(stress)) == pytest.approx(0, abs=1e-9)
        assert np.linalg.norm([plane.normal, plane.direction], axis=1) == pytest.approx([1, 1])
        assert plane.normal @ plane.direction == pytest.approx(0, abs=1e-9)


def test_the_largest_shear_is_half_the_spread_of_the_eigenvalues():
    stress = np.random.default_rng(2).normal(0, 100, (200, 6))
    assert largest_shear(stress) == pytest.approx(
        np.ptp(np.linalg.eigvalsh(matrices(stress)), 1) / 2
    )


@seeded
@given(rotations)
def test_the_signed_shear_follows_torsion_through_its_reversal(rotation):
    torque = 30 + 100 * WAVE
    stress = turned(history(xy=torque), rotation)
    assert signed_shear(stress) == pytest.approx(torque)
    assert out_of_line(stress) == pytest.approx(0, abs=1e-6)
