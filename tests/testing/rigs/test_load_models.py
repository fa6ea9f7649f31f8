"""Expected values are hand calculations from each model's formula, unless a test says otherwise."""

import csv
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from testing.rigs import inertial
from testing.rigs.cycle import Cycle, stress_cycle
from testing.rigs.linkage import Linkage
from testing.rigs.load_models import drive_of
from testing.rigs.presets import PRESETS
from testing.rigs.section import CrossSection, RigError, von_mises_mpa
from tests.data import LIBRARY

ROUND, TUBE, FLAT = CrossSection(10), CrossSection(10, 8), CrossSection(width_mm=10, thickness_mm=3)
LINKAGE = {
    "inertia_kgm2": 7.907e-3,
    "ground_mm": 120,
    "crank_mm": 30,
    "coupler_mm": 110,
    "rocker_mm": 55,
    "reduction": 9.89,
    "gear_ratio": 50 / 17,
}
CASES = [
    ("axial", {}, ROUND, {"force_n": 10_000}, 127.324),
    ("axial", {}, TUBE, {"force_n": 10_000}, 353.678),
    ("axial", {}, FLAT, {"force_n": 10_000}, 333.333),
    ("rotating-beam", {"arm_mm": 100}, CrossSection(7.62), {"weight_n": 300}, 345.324),
    ("rotating-cantilever", {"arm_mm": 100}, ROUND, {"weight_n": 100}, 101.859),
    ("rotating-cantilever", {}, TUBE, {"moment_nm": 10}, 172.526),
    ("plane-bending", {}, FLAT, {"moment_nm": 3}, 200),
    ("torsion", {}, ROUND, {"torque_nm": 10}, 50.9296),
    (
        "inertial-torsion",
        PRESETS["inertial-torsion"]["parameters"],
        CrossSection(4.7),
        {"motor_rpm": 1289},
        154.670,
    ),
]


@pytest.mark.parametrize(("model", "parameters", "section", "setting", "stress"), CASES)
def test_each_model_converts_both_ways(model, parameters, section, setting, stress):
    drive = drive_of(model, parameters)
    assert drive.stress(setting, section).amplitude == approx(stress, rel=4e-6)
    assert drive.setting_for(Cycle(stress), section) == approx(setting, rel=4e-6)


def test_the_published_inertial_rig_gives_the_librarys_stresses():
    drive = drive_of("inertial-torsion", PRESETS["inertial-torsion"]["parameters"])
    assert drive.load({"motor_rpm": 1289}).amplitude == approx(3.1530, abs=5e-5)
    assert drive.frequency_hz({"motor_rpm": 1289}) == approx(1289 / 9.89 / 60)
    for row in csv.DictReader((LIBRARY / "aisi1045-torsion.csv").read_text().splitlines()):
        stress = drive.stress({"motor_rpm": float(row["motor_rpm"])}, CrossSection(4.7))
        assert stress.amplitude == approx(float(row["stress_amplitude_mpa"]), abs=5e-4)
        assert stress.r_ratio == approx(-0.915)
    assert von_mises_mpa(154.670) == approx(267.896, abs=1e-3)
    assert von_mises_mpa(100, kf=2) == approx(346.410, abs=1e-3)


@pytest.mark.parametrize(
    ("crossed", "extremes"), [(False, (-290.514, 470.875)), (True, (-470.875, 290.514))]
)
def test_the_linkage_matches_a_separate_calculation(crossed, extremes):
    parameters = LINKAGE | {"crossed": crossed}
    alpha = inertial.acceleration(parameters) * 1289**2
    assert (alpha.min(), alpha.max()) == approx(extremes, abs=1e-3)
    torque = drive_of("inertial-torsion", parameters).load({"motor_rpm": 1289})
    assert (torque.minimum, torque.maximum) == approx([7.907e-3 * a for a in extremes], rel=1e-5)


@given(st.floats(10, 40), st.floats(70, 150), st.floats(70, 150), st.floats(0, 6.28))
def test_the_vector_loops_agree_with_differencing_the_rockers_angle(crank, coupler, rocker, angle):
    assume(abs(coupler - rocker) + 5 < 100 - crank and 100 + crank + 5 < coupler + rocker)

    def rocker_angle(at):
        tip = crank * np.exp(1j * at)
        ground = np.angle(tip - 100) % (2 * math.pi)
        gap = lambda phi: abs(100 + rocker * np.exp(1j * phi) - tip) - coupler  # noqa: E731
        return brentq(gap, ground - math.pi, ground, xtol=1e-14)

    h = 1e-3
    expected = (rocker_angle(angle + h) - 2 * rocker_angle(angle) + rocker_angle(angle - h)) / h**2
    (found,) = Linkage(100, crank, coupler, rocker).rocker_acceleration(np.array([angle]))
    assert found == approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "parameters", "field"),
    [
        ("inertial-torsion", LINKAGE | {"crank_mm": 50}, "crank_mm"),
        ("inertial-torsion", LINKAGE | {"crank_mm": 45}, "crank_mm"),
        ("inertial-torsion", LINKAGE | {"acceleration_coefficient": 1}, "acceleration_coefficient"),
        ("rotating-beam", {}, "arm_mm"),
        ("rotating-beam", {"arm_mm": 0}, "arm_mm"),
        ("rotating-beam", {"arm_mm": "100"}, "arm_mm"),
        ("axial", {"arm_mm": 100}, "arm_mm"),
    ],
)
def test_impossible_parameters_are_named(model, parameters, field):
    with pytest.raises(RigError) as refusal:
        drive_of(model, parameters)
    assert refusal.value.field == field


def test_a_flat_specimen_cannot_rotate():
    with pytest.raises(RigError, match="not flat"):
        drive_of("rotating-cantilever", {}).stress({"moment_nm": 1}, FLAT)


@pytest.mark.parametrize(
    "stated",
    [
        {"stress_amplitude_mpa": 180, "r_ratio": 0.1},
        {"stress_amplitude_mpa": 180, "stress_mean_mpa": 220},
        {"stress_range_mpa": 360, "r_ratio": 0.1},
        {"stress_max_mpa": 400, "r_ratio": 0.1},
        {"stress_max_mpa": 400, "stress_min_mpa": 40},
    ],
)
def test_every_way_of_stating_a_cycle_agrees(stated):
    cycle = stress_cycle(**stated)
    assert (cycle.amplitude, cycle.mean, cycle.r_ratio) == approx((180, 220, 0.1))


def test_a_cycle_in_compression_has_an_r_above_one():
    assert stress_cycle(stress_max_mpa=-40, r_ratio=10) == Cycle(180, -220)
    with pytest.raises(RigError, match="minimum at or above"):
        stress_cycle(stress_max_mpa=40, r_ratio=10)
