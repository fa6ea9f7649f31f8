"""A machine's conversions between setting and stress, for its page and its API routes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fatiguedb.core.plots import STYLES, Plot, axis, figure, heading
from fatiguedb.core.units import unit_of
from testing.models import Machine
from testing.rigs import inertial
from testing.rigs.cycle import Cycle, mean_at, stress_cycle
from testing.rigs.drive import MEANS, SETTINGS
from testing.rigs.section import DIMENSIONS, CrossSection, RigError, von_mises_mpa


@dataclass(frozen=True)
class Conversion:
    """A rig's setting, with the stress that it gives.

    `load` is a force, moment or torque, in the unit that `load_name` ends in.
    """

    setting: dict[str, float]
    stress: Cycle
    load: Cycle
    load_name: str
    frequency_hz: float | None
    von_mises_mpa: float | None
    overload: str


def convert(machine: Machine, given: Mapping[str, Any]) -> Conversion:
    """Convert either way. `given` has a section's dimensions, and an amplitude or a setting."""
    drive = machine.drive()
    section = CrossSection(*map(given.get, DIMENSIONS))
    setting = {name: given[name] for name in (*SETTINGS, *MEANS) if given.get(name) is not None}
    amplitude, r_ratio = given.get("stress_amplitude_mpa"), given.get("r_ratio")
    if bool(setting) == bool(amplitude):
        raise RigError("stress_amplitude_mpa", "Give either the stress amplitude or the setting.")
    if amplitude:
        mean = given.get("stress_mean_mpa")
        wanted = stress_cycle(stress_amplitude_mpa=amplitude, stress_mean_mpa=mean, r_ratio=r_ratio)
        setting = drive.setting_for(wanted, section)
    elif drive.mean_setting and (mean := mean_at(drive.load(setting).amplitude, r_ratio)):
        setting[drive.mean_setting] = mean
    stress, twists = drive.stress(setting, section), drive.action == "torsion"
    return Conversion(
        setting=setting,
        stress=stress,
        load=drive.load(setting),
        load_name={"axial": "force_n", "torsion": "torque_nm"}.get(drive.action, "moment_nm"),
        frequency_hz=drive.frequency_hz(setting),
        von_mises_mpa=von_mises_mpa(stress.amplitude, given.get("kf") or 1) if twists else None,
        overload=machine.overload(drive, setting),
    )


def turn_plot(machine: Machine, conversion: Conversion) -> Plot:
    """An inertial rig's shear stress over one turn of its crank."""
    alpha, unit = inertial.acceleration(machine.parameters), unit_of("_mpa")
    stress = alpha * 2 * conversion.stress.amplitude / np.ptp(alpha)
    measured = inertial.has_linkage(machine.parameters)
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": np.degrees(inertial.ONE_TURN[::20]).tolist(),
        "y": [unit.shown(value) for value in stress[::20].tolist()],
        "line": {"color": STYLES[0][0], "dash": "solid" if measured else "dash"},
        "hovertemplate": f"%{{x:.0f}}°: %{{y:.3r}} {unit.symbol}<extra></extra>",
    }
    title = f"Stress over one turn: R = {conversion.stress.r_ratio:.3f}".replace("-", "−")
    x = axis("Crank angle (°)", dtick=90)
    y = axis(unit.label("Shear stress"), zeroline=True, zerolinecolor="#55616e")
    shown = heading(title if measured else f"{title} (shape assumed)")
    return Plot("turn", title, figure([trace], x, y, title=shown))
