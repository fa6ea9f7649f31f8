"""Reference cases of the load models."""

from analysis.verification.case import Case, Figure
from testing.rigs import inertial
from testing.rigs.load_models import drive_of
from testing.rigs.presets import PRESETS
from testing.rigs.section import CrossSection, von_mises_mpa

_LINKAGE = {
    "inertia_kgm2": 7.907e-3,
    "ground_mm": 120,
    "crank_mm": 30,
    "coupler_mm": 110,
    "rocker_mm": 55,
    "reduction": 9.89,
    "gear_ratio": 50 / 17,
    "crossed": False,
}


def _beam() -> list[float]:
    drive = drive_of("rotating-beam", {"arm_mm": 100})
    return [drive.stress({"weight_n": 300}, CrossSection(7.62)).amplitude]


def _flywheel() -> list[float]:
    drive = drive_of("inertial-torsion", PRESETS["inertial-torsion"]["parameters"])
    shear = drive.stress({"motor_rpm": 1289}, CrossSection(4.7)).amplitude
    return [drive.load({"motor_rpm": 1289}).amplitude, shear, von_mises_mpa(shear)]


def _linkage() -> list[float]:
    alpha = inertial.acceleration(_LINKAGE) * 1289**2
    return [alpha.min(), alpha.max()]


CASES = [
    Case(
        "Rotating beam: 300 N, arm 100 mm, diameter 7.62 mm",
        _beam,
        [Figure("Stress", "345.324", "MPa")],
    ),
    Case(
        "Inertial torsion: 7.907e-3 kg·m², α = 2.4e-4·rpm², 1289 rpm, diameter 4.7 mm",
        _flywheel,
        [
            Figure("Torque", "3.1530", "N·m"),
            Figure("Shear stress", "154.670", "MPa"),
            Figure("Von Mises stress", "267.896", "MPa"),
        ],
    ),
    Case(
        "An invented four-bar linkage: 120, 30, 110 and 55 mm, 1289 rpm over 9.89, gear 50/17",
        _linkage,
        [Figure("Least α", "-290.514", "rad/s²"), Figure("Greatest α", "470.875", "rad/s²")],
    ),
]
