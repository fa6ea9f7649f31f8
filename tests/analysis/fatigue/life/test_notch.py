"""SAE 1045 at 225 HB. The expected lives come from a separate plain calculation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from analysis.fatigue.life.local_strain import Notch, log_cycles
from analysis.fatigue.life.notch import branch_starts, follow, loop_between, notch_factor
from analysis.fatigue.life.rainflow import reversals
from analysis.fatigue.strain.laws import StrainLife, StressStrain

KSI = 6.894757
E, K, N = 29_000 * KSI, 195 * KSI, 0.18
CYCLIC, CURVE = StressStrain(E, K, N), StrainLife(178 / 29_000, -0.095, 1.0, -0.66)


def notch(history, model="morrow", repeating=True):
    return Notch(CURVE, CYCLIC, 2.5, model, reversals(history, repeating))


def path(elastic):
    points = reversals(elastic, False)
    return points, follow(CYCLIC, points, branch_starts(points))


def root(elastic):
    """Neuber's stress and strain on the cyclic curve, by bisection."""
    stress = brentq(lambda s: s * (s / E + (s / K) ** (1 / N)) - elastic**2 / E, 0, 5000)
    return np.array([stress, stress / E + (stress / K) ** (1 / N)])


@pytest.mark.parametrize(
    ("nominal", "expected"),
    [(200, (397.829, 0.00314287, 20_439)), (300, (483.369, 0.00582005, 3097.6))],
)
def test_neubers_rule_at_constant_amplitude(nominal, expected):
    loops = notch([nominal, -nominal]).loops()
    computed = loops.stress.amplitude[0], loops.strain[0], 1 / loops.damage.total
    assert computed == approx(expected, rel=3e-5)


@pytest.mark.parametrize(
    ("model", "cycles"), [("none", 8816.6), ("morrow", 7579.4), ("swt", 7051.7)]
)
def test_a_mean_of_100_mpa_at_a_strain_of_0_004(model, cycles):
    log_life = log_cycles(CURVE, E, model, 0.004, CYCLIC.stress_at(0.004), 100)
    assert 10**log_life == approx(cycles, rel=2e-5)


def test_the_notch_factor():
    assert (notch_factor(3), notch_factor(3, 0.8)) == approx((3, 2.6))


def test_a_closed_loop_is_forgotten_and_a_larger_peak_rejoins_the_cyclic_curve():
    _, local = path([600, -200, 300, -400, 700, -900])
    top = root(600)
    expected = [top, top - 2 * root(400), top - 2 * root(400) + 2 * root(250), top - 2 * root(500)]
    expected += [root(700), -root(900)]
    assert approx(np.array(expected)) == np.array([local.stress_mpa, local.strain]).T


@given(st.lists(st.integers(-9, 9), min_size=2, max_size=40))
def test_the_path_is_that_of_springs_and_sliders(steps):
    """Iwan's model has Masing's branches and memory by its nature, and keeps no list of loops."""
    points, local = path(100.0 * np.array(steps))
    slips = 100.0 * np.arange(19) / 2
    slopes = np.diff([root(each) for each in [*slips, 950]], axis=0) / 50
    weights, sliders = np.diff(slopes, axis=0, prepend=0), np.zeros(19)
    for at, load in enumerate(points):
        sliders = np.clip(sliders, load - slips, load + slips)
        assert (local.stress_mpa[at], local.strain[at]) == approx(sliders @ weights, abs=1e-7)


def test_the_order_of_an_overload_decides_the_small_loops_mean():
    after_pull = notch([-300, 300, 0, 100, 0, 100, 0]).loops()
    after_push = notch([300, -300, 100, 0, 100, 0, 100]).loops()
    assert after_pull.stress.mean[0] < 0 < after_push.stress.mean[0]
    assert after_pull.damage.each[0] < after_push.damage.each[0]


def test_named_results_and_the_safety_factor():
    assert notch([-100, -140], "swt").loops().damage.outcome == "no-damage"
    assert notch([7, 7]).loops().damage.outcome == "no-damage"
    assert notch([9000, 8990]).loops().damage.outcome == "static-failure"
    assert notch([200, -200]).safety_factor(3097.6) == approx(1.5, rel=1e-5)


def test_a_drawn_loop_encloses_the_energy_of_masings_loop():
    stress, strain = root(750)
    x, y = loop_between(CYCLIC, (-strain, -stress), (strain, stress), 400)
    energy = (1 - N) / (1 + N) * 2 * stress * 2 * (strain - stress / E)
    assert np.trapezoid(y, x) == approx(energy, rel=1e-3)
