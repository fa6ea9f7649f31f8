"""The nominal stresses of one block: a constant amplitude, a spectrum, or a history."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from analysis.fatigue.lives import FloatArray
from analysis.life import bounds
from analysis.life.request import BadInput, CalculationRequest, Inputs
from fatiguedb.core.limits import MEAN_STRESS
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.spellings import SpeltUnit, unit_spelt
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution
from testing.formats.loads.history import WhichChannel, read_history
from testing.formats.loads.remarks import mpa_per
from testing.formats.loads.spectrum import LoadSpectrum, read_spectrum

SHOWN_POINTS = 1200
_ONLY_WITH = {
    "mean_mpa": ("amplitude_mpa",),
    "nominal_mean_mpa": ("nominal_amplitude_mpa",),
    "scale_mpa": ("history_mpa", "tensors_mpa", "file"),
    "offset_mpa": ("history_mpa", "file"),
    "column": ("file",),
    "set": ("file",),
}


@dataclass(frozen=True)
class Scaling:
    """How a table's numbers become stresses. `unit` is the one that it states for them."""

    scale_mpa: float
    offset_mpa: float
    is_typed: bool
    unit: SpeltUnit | None

    @classmethod
    def of(cls, inputs: Inputs, unit: SpeltUnit | None, load: str) -> Self:
        typed = inputs.get("scale_mpa")
        scale = mpa_per(unit) if typed is None else typed
        if scale is None:
            cause = f"{load} is not a stress in a stated unit."
            raise BadInput("scale_mpa", f"{cause} Give the stress for one unit of it.")
        return cls(scale, inputs.get("offset_mpa") or 0, typed is not None, unit)

    def warnings(self) -> tuple[Caution, ...]:
        own = mpa_per(self.unit)
        if not (self.unit and own) or np.isclose(self.scale_mpa, own, rtol=1e-3):
            return ()
        message = (
            f"The file's stresses are in {self.unit.unit.symbol}, but the scale that was given "
            f"makes each {self.scale_mpa / own:.4g} times as large."
        )
        return (Caution("scale-overrides-unit", message),)

    def as_json(self) -> dict[str, Any]:
        return {
            "scale_mpa": self.scale_mpa,
            "offset_mpa": self.offset_mpa,
            "typed": self.is_typed,
            "unit": self.unit and self.unit.unit.symbol,
        }


@dataclass(frozen=True)
class Spectrum:
    levels: list[dict[str, float]]
    scaling: Scaling
    warnings: tuple[Caution, ...]


@dataclass(frozen=True)
class History:
    stress_mpa: FloatArray
    repeating: bool
    scaling: Scaling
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
    """From its file or its `history_mpa`, times `scale_mpa` and plus `offset_mpa`.

    Raises NotAHistory for a file that is a spectrum.
    """
    inputs, channel, duration, warnings = request.inputs, "", None, tuple[Caution, ...]()
    if request.path:
        try:
            read = read_history(
                request.path,
                inputs.get("channel", ""),
                lambda share: request.progress(0.7 * share),
                request.choices,
            )
        except WhichChannel as refusal:
            raise BadInput("channel", str(refusal)) from None
        request.account.add(*read.account)
        values, scaling = read.values, Scaling.of(inputs, read.unit, f"“{read.channel}”")
        channel, duration, warnings = read.channel, read.duration_s, read.warnings
    else:
        values = np.asarray(inputs["history_mpa"], np.float64)
        scaling = Scaling.of(inputs, unit_spelt("MPa"), "The history")
    stress = values * scaling.scale_mpa + scaling.offset_mpa
    if (peak := float(np.abs(stress).max())) > MEAN_STRESS.high:
        cause = f"The history reaches {unit_of('_mpa').text(peak)}, more than any material takes."
        raise BadInput("scale_mpa", f"{cause} Check its unit and its scale.")
    if request.path:
        warnings += scaling.warnings()
    return History(stress, inputs.get("repeating", True), scaling, channel, duration, warnings)


def spectrum_of(request: CalculationRequest) -> Spectrum:
    """From its file, scaled as a history is."""
    if not request.path:
        raise BadInput("file", "There is no file to read a spectrum from.")
    read = read_spectrum(request.path, request.choices)
    request.account.add(*read.account)
    scaling = Scaling.of(request.inputs, read.unit, "The spectrum's load")
    return Spectrum(levels_of(read, scaling), scaling, (*read.warnings, *scaling.warnings()))


def levels_of(read: LoadSpectrum, scaling: Scaling) -> list[dict[str, float]]:
    """As the input `spectrum` holds them. A level that is counted no times is none."""
    amplitudes = read.amplitude * abs(scaling.scale_mpa)
    means = read.mean * scaling.scale_mpa + scaling.offset_mpa
    levels, problems = [], []
    for row, amplitude, mean, count in zip(read.rows, amplitudes, means, read.count, strict=True):
        if bounds.AMPLITUDE.fault(amplitude) or MEAN_STRESS.fault(mean):
            problems.append(Problem("it is more than any material takes. Check its unit.", row))
        elif count >= bounds.COUNT.low:
            level = {"amplitude_mpa": amplitude, "mean_mpa": mean, "count": count}
            levels.append({name: float(value) for name, value in level.items()})
    if problems or not levels:
        raise BadFile(problems or "Every count is zero.")
    return levels
