"""Inertial torsion: a flywheel on the specimen, which a crank-rocker shakes. T = I·α."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from testing.rigs.cycle import mean_at
from testing.rigs.drive import Drive
from testing.rigs.linkage import Linkage
from testing.rigs.section import RigError

LINKS = ("ground_mm", "crank_mm", "coupler_mm", "rocker_mm")
# A twentieth of a degree finds the extremes to better than one part in a million.
ONE_TURN = np.linspace(0, 2 * math.pi, 7201)


def has_linkage(parameters: Mapping[str, Any]) -> bool:
    return any(name in parameters for name in LINKS)


def acceleration(parameters: Mapping[str, Any]) -> NDArray[np.float64]:
    """The specimen's α over ONE_TURN of the crank, in rad/s² per motor rpm squared.

    A calibration gives only the amplitude and R, so its shape is taken as a sine.
    """
    coefficient = parameters.get("acceleration_coefficient")
    if has_linkage(parameters) == bool(coefficient):
        cause = "Give either the calibration coefficient or the four link lengths."
        raise RigError("acceleration_coefficient", cause)
    if coefficient:
        mean = mean_at(coefficient, parameters.get("r_ratio", -1)) or 0
        return mean + coefficient * np.sin(ONE_TURN)
    for name in (*LINKS, "reduction", "gear_ratio"):
        if name not in parameters:
            raise RigError(name, "The linkage needs this too.")
    if "r_ratio" in parameters:
        raise RigError("r_ratio", "The linkage fixes R. Leave this empty.")
    ground, crank, coupler, rocker = (parameters[name] for name in LINKS)
    linkage = Linkage(ground, crank, coupler, rocker, bool(parameters.get("crossed")))
    crank_speed = 2 * math.pi / 60 / parameters["reduction"]
    return parameters["gear_ratio"] * crank_speed**2 * _over_one_turn(linkage)


@lru_cache(maxsize=32)
def _over_one_turn(linkage: Linkage) -> NDArray[np.float64]:
    return linkage.rocker_acceleration(ONE_TURN)


def inertial_torsion(parameters: Mapping[str, Any]) -> Drive:
    alpha = acceleration(parameters)
    least, most = float(alpha.min()), float(alpha.max())
    return Drive(
        "torsion",
        "motor_rpm",
        gain=parameters["inertia_kgm2"] * (most - least) / 2,
        power=2,
        r_ratio=least / most,
        motor_turns=parameters.get("reduction"),
    )
