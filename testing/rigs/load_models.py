"""The table of load models, and of the parameters that they take."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from fatiguedb.core.limits import POSITIVE, SIZE, Limits
from fatiguedb.core.units import unit_of
from testing.rigs.drive import Drive
from testing.rigs.inertial import LINKS, inertial_torsion
from testing.rigs.section import RigError


@dataclass(frozen=True)
class RigParameter:
    """A constant of a load model. One without limits is a yes or no."""

    label: str
    limits: Limits | None
    help: str = ""


@dataclass(frozen=True)
class LoadModel:
    """A kind of rig: its formula as shown, and how its parameters make a Drive."""

    label: str
    relation: str
    drive: Callable[[Mapping[str, Any]], Drive]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


def _rotating_beam(parameters: Mapping[str, Any]) -> Drive:
    gain = parameters["arm_mm"] / 2 / 1000
    return Drive("rotating-bending", "weight_n", gain, r_ratio=-1, motor_turns=1)


def _rotating_cantilever(parameters: Mapping[str, Any]) -> Drive:
    arm = parameters.get("arm_mm")
    setting, gain = ("weight_n", arm / 1000) if arm else ("moment_nm", 1)
    return Drive("rotating-bending", setting, gain, r_ratio=-1, motor_turns=1)


_RATIO = Limits(1e-6, 1e6)
PARAMETERS = {
    "arm_mm": RigParameter(
        "Arm",
        SIZE,
        "Beam: from a support to the nearer loading point. Cantilever: from the weight to the "
        "test section; leave it empty if the moment is set directly.",
    ),
    "inertia_kgm2": RigParameter("Flywheel's inertia", POSITIVE),
    "acceleration_coefficient": RigParameter(
        "Calibration coefficient c",
        POSITIVE,
        "Amplitude of α in rad/s² = c·rpm². Or give the links.",
    ),
    "r_ratio": RigParameter("R of the calibration", Limits(-100, -0.01), "−1 if empty."),
    "reduction": RigParameter("Reduction", _RATIO, "Motor turns per crank turn."),
    "gear_ratio": RigParameter("Gear ratio", _RATIO, "Specimen's angle over the rocker's."),
    **{name: RigParameter(f"{name[:-3].capitalize()} link", SIZE) for name in LINKS},
    "crossed": RigParameter("Crossed linkage", None, "The rocker is below the ground line."),
}

LOAD_MODELS = {
    "axial": LoadModel("Axial", "σ = F/A", lambda _: Drive("axial", "force_n")),
    "rotating-beam": LoadModel(
        "Rotating beam, two loading points",
        "M = W·a/2, σ = 32M/(πd³)",
        _rotating_beam,
        required=("arm_mm",),
    ),
    "rotating-cantilever": LoadModel(
        "Rotating cantilever", "M = W·L, σ = 32M/(πd³)", _rotating_cantilever, optional=("arm_mm",)
    ),
    "plane-bending": LoadModel(
        "Plane bending", "σ = 6M/(bh²)", lambda _: Drive("plane-bending", "moment_nm")
    ),
    "torsion": LoadModel("Torsion", "τ = 16T/(πd³)", lambda _: Drive("torsion", "torque_nm")),
    "inertial-torsion": LoadModel(
        "Inertial torsion",
        "T = I·α, τ = 16T/(πd³)",
        inertial_torsion,
        required=("inertia_kgm2",),
        optional=(
            "acceleration_coefficient",
            "r_ratio",
            "reduction",
            "gear_ratio",
            *LINKS,
            "crossed",
        ),
    ),
}


def load_model_choices() -> list[tuple[str, str]]:
    return [(name, model.label) for name, model in LOAD_MODELS.items()]


def drive_of(load_model: str, parameters: Mapping[str, Any]) -> Drive:
    """The model with these parameters. Raises RigError, naming the one at fault."""
    if load_model not in LOAD_MODELS:
        raise RigError("load_model", "The machine has no load model to convert with.")
    model = LOAD_MODELS[load_model]
    for name, value in parameters.items():
        if name not in model.required + model.optional:
            takes = ", ".join(model.required + model.optional) or "none"
            raise RigError(name, f"This load model has no such parameter. It takes: {takes}.")
        limits = PARAMETERS[name].limits
        if type(value) not in ((int, float) if limits else (bool,)):
            raise RigError(name, f"This must be {'a number' if limits else 'true or false'}.")
        if limits and (fault := limits.fault(value, unit_of(name))):
            raise RigError(name, f"This {fault}.")
    for name in model.required:
        if name not in parameters:
            raise RigError(name, f"The load model needs the {PARAMETERS[name].label.lower()}.")
    return model.drive(parameters)
