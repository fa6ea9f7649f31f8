"""The nominal stresses of one block: a constant amplitude, a spectrum, or a history."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.fatigue.lives import FloatArray
from analysis.life.request import BadInput, CalculationRequest
from fatiguedb.core.limits import MEAN_STRESS
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution
from testing.formats.history import WhichChannel, read_history

SHOWN_POINTS = 1200
_ONLY_WITH = {
    "mean_mpa": ("amplitude_mpa",),
    "nominal_mean_mpa": ("nominal_amplitude_mpa",),
    "scale_mpa": ("history_mpa", "tensors_mpa", "file"),
    "offset_mpa": ("history_mpa", "file"),
}


@dataclass(frozen=True)
class History:
    stress_mpa: FloatArray
    repeating: bool
    channel: str = ""
    duration_s: float | None = None
    warnings: tuple[Caution, ...] = ()

    def as_json(self) -> dict[str, Any]:
        """With enough of its points to draw it, the peaks among them."""
        stress = self.stress_mpa
        size = -(-2 * stress.size // SHOWN_POINTS)
        parts = np.pad(stress, (0, -stress.size % size), "edge").reshape(-1, size)
        starts = size * np.arange(len(parts))
        shown = np.union1d(starts + parts.argmin(axis=1), starts + parts.argmax(axis=1))
        return {
            "points": stress.size,
            "channel": self.channel,
            "repeating": self.repeating,
            "min_mpa": float(stress.min()),
            "max_mpa": float(stress.max()),
            "shown_points": (shown + 1).tolist(),
            "shown_mpa": stress[shown].tolist(),
        }


def the_one_load(request: CalculationRequest, *names: str) -> str:
    """Which of these inputs, or "file", holds the load."""
    given = [name for name in names if request.inputs.get(name) is not None]
    if request.path:
        given.append("file")
    if len(given) != 1:
        raise BadInput((given or names)[0], f"Give exactly one load: {', '.join(names)} or a file.")
    # Ignoring one of these would answer another question.
    for name, loads in _ONLY_WITH.items():
        if request.inputs.get(name) and given[0] not in loads:
            raise BadInput(name, f"This goes only with {' or '.join(loads)}.")
    return given[0]


def history_of(request: CalculationRequest) -> History:
    """From its file or its `history_mpa`, times `scale_mpa` and plus `offset_mpa`."""
    inputs, scale = request.inputs, request.inputs.get("scale_mpa")
    channel, duration, warnings = "", None, tuple[Caution, ...]()
    if request.path:
        try:
            read = read_history(
                request.path, inputs.get("channel", ""), lambda s: request.progress(0.7 * s)
            )
        except WhichChannel as refusal:
            raise BadInput("channel", str(refusal)) from None
        if scale is None and not read.mpa_per_unit:
            cause = f"“{read.channel}” is not a stress in a stated unit."
            raise BadInput("scale_mpa", f"{cause} Give the stress for one unit of it.")
        values, scale = read.values, read.mpa_per_unit if scale is None else scale
        channel, duration, warnings = read.channel, read.duration_s, read.warnings
    else:
        values = np.asarray(inputs["history_mpa"], np.float64)
    stress = values * (1 if scale is None else scale) + (inputs.get("offset_mpa") or 0)
    if (peak := float(np.abs(stress).max())) > MEAN_STRESS.high:
        cause = f"The history reaches {unit_of('_mpa').text(peak)}, more than any material takes."
        raise BadInput("scale_mpa", f"{cause} Check its unit and its scale.")
    return History(stress, inputs.get("repeating", True), channel, duration, warnings)
