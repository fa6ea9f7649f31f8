"""A test's temperature and stress amplitude against cycles, from one pass over its readings."""

import re
from dataclasses import dataclass

import numpy as np

from analysis.fatigue.limits.trace import Bins, Trace
from fatiguedb.core import limits
from fatiguedb.core.verdicts import Caution, Refusal
from testing.models import Test
from testing.readings.codec import Columns, size
from testing.readings.retrieval import in_order, voids_of, within

RISE = "temperature_rise_c"
TEMPERATURES = (RISE, "temperature_c")
# An import stores such a channel as the file gave it, so its name may end in any unit; ° becomes o.
_AMBIENT = re.compile(r"(.*_)?(ambient|room|chamber|dummy|umgebung|kammer).*_(deg|o)?[cfk]", re.I)
_SECOND = re.compile(r"temperature_\d+(_rise)?_c")
# The ways to an amplitude, the best first: each channel with its weight.
_AMPLITUDES = (
    {"stress_amplitude_mpa": 1.0},
    {"stress_range_mpa": 0.5},
    {"stress_max_mpa": 0.5, "stress_min_mpa": -0.5},
)


class NoTemperature(Refusal):
    def __init__(self) -> None:
        super().__init__(
            "This test has no temperature readings. Import them, or post them from its rig as "
            "temperature_c."
        )


@dataclass(frozen=True)
class ThermalRecord:
    """A test's temperature and stress amplitude against cycles.

    `temperature` is that of `channel`, less that of `ambient_channel` if there is one.
    """

    temperature: Trace
    amplitude: Trace
    channel: str
    ambient_channel: str | None
    warnings: tuple[Caution, ...]

    @property
    def is_difference(self) -> bool:
        return self.channel == RISE or self.ambient_channel is not None


def is_simulated(test: Test) -> bool:
    return test.simulated or bool(test.series and test.series.simulated)


def temperature_channel(test: Test) -> str | None:
    stored = test.recording.channels if hasattr(test, "recording") else ()
    return next((name for name in TEMPERATURES if name in stored), None)


def read_record(test: Test) -> ThermalRecord:
    channel = temperature_channel(test)
    if not channel:
        raise NoTemperature
    stored = test.recording.channels
    ambient = next(filter(_AMBIENT.fullmatch, stored), None) if channel != RISE else None
    amplitude = next((way for way in _AMPLITUDES if set(way) <= set(stored)), {})
    in_celsius = {ambient: 5 / 9 if ambient[-1] in "fF" else 1.0} if ambient else {}
    temperature, room, stress = _traces(
        test,
        ({channel: 1.0}, limits.TEMPERATURE),
        (in_celsius, limits.TEMPERATURE),
        (amplitude, limits.MEAN_STRESS),
    )
    if not len(temperature):
        raise NoTemperature
    warnings = []
    if any(map(_SECOND.fullmatch, stored)):
        text = f"There are several temperature channels, and {channel} is taken as the specimen's."
        warnings.append(Caution("several-temperatures", text))
    if ambient and _spans(room, temperature):
        temperature = temperature.less(room)
    elif ambient:
        text = f"{ambient} was read during only part of the test, so it is not subtracted."
        warnings.append(Caution("ambient-incomplete", text))
        ambient = None
    return ThermalRecord(
        temperature=temperature,
        amplitude=stress,
        channel=channel,
        ambient_channel=ambient,
        warnings=tuple(warnings),
    )


def _traces(test: Test, *sums: tuple[dict[str, float], limits.Limits]) -> list[Trace]:
    """Each weighted sum of channels, without void readings or a sensor's impossible values."""
    voids, binned = voids_of(test), [Bins() for _ in sums]
    for first, columns in in_order(test):
        kept = ~within(voids, first, size(columns))
        for bins, (weights, possible) in zip(binned, sums, strict=True):
            if weights and set(weights) <= set(columns):
                values = _weighted(columns, weights)
                sound = kept & (values > possible.low) & (values <= possible.high)
                bins.add(columns["cycles"][sound], values[sound])
    return [bins.trace() for bins in binned]


def _weighted(columns: Columns, weights: dict[str, float]) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.sum([weight * columns[name] for name, weight in weights.items()], axis=0)


def _spans(room: Trace, temperature: Trace) -> bool:
    start, end = temperature.cycles[[0, -1]]
    return len(room) > 1 and bool(np.ptp(room.cycles) >= 0.9 * (end - start))
