"""Taking in a rig's readings: cycles from its counter, repeats dropped, the suspect flagged."""

import time
from dataclasses import dataclass

import numpy as np
from django.core.exceptions import ValidationError
from numpy.typing import NDArray

from fatiguedb.core import limits
from testing.models import Machine, Recording, Test
from testing.readings import pace, store
from testing.readings.codec import Columns, rows_of
from testing.readings.counters import Unwrapped, unwrap


@dataclass(frozen=True)
class Place:
    """Where a numbered post stands: `late` if a later one is stored, and after which count."""

    late: bool = False
    position: float | None = None


def take(
    machine: Machine, test: Test, recording: Recording, posted: Columns, place: Place | None
) -> float:
    """Store the readings, and return their last count. With no `place`, equal ones repeat."""
    unwrapped, cycles = derive(test, recording, posted, place)
    columns = {"cycles": cycles} | posted
    suspects = {"reset": unwrapped.dropped & (not place or not place.late)}
    wrap = None if "cycles" in posted else test.ran_with.get("counter_wrap")
    if wrap:
        suspects["past-wrap"] = posted["counter"] >= wrap
    top_hz = pace.top_frequency_hz(machine, test)
    if top_hz:
        suspects["too-fast"] = pace.too_fast(test, recording, columns, top_hz)

    fresh = (
        np.ones(cycles.size, bool) if place else ~_repeats(test, recording, columns, wrap, top_hz)
    )
    if not fresh.any():
        return float(unwrapped.counts[-1])
    for code, suspect in suspects.items():
        store.flag(recording, suspect[fresh], code, MESSAGES[code])
    counts, was = unwrapped.counts[fresh], recording.counter.get("position", 0)
    is_latest = not place.late if place else counts[-1] >= was
    if is_latest:
        step = counts[-1] - (counts[-2] if counts.size > 1 else was)
        recording.counter |= {"position": float(counts[-1]), "step": float(step)}
        pace.update(recording, rows_of(columns, fresh))
    store.append(recording, rows_of(columns, fresh))
    return float(unwrapped.counts[-1])


MESSAGES = {
    "reset": "The count fell back, as after a reset. Nothing was added to make up for it.",
    "past-wrap": "The counter is past the value at which the machine's record says it wraps.",
    "too-fast": "The count rose faster than the machine can run.",
}


def derive(
    test: Test, recording: Recording, posted: Columns, place: Place | None
) -> tuple[Unwrapped, NDArray[np.float64]]:
    """The post's unwrapped counts, and the cycles that they stand for."""
    state = recording.counter
    position = place.position if place and place.position is not None else state.get("position", 0)
    in_order = bool(place and (not place.late or place.position is not None))
    if "cycles" in posted:
        return unwrap(posted["cycles"], position, 0, None, in_order=in_order), posted["cycles"]
    wrap, ratio = test.ran_with.get("counter_wrap"), test.ran_with.get("counter_ratio") or 1
    unwrapped = unwrap(posted["counter"], position, state.get("step", 0), wrap, in_order=in_order)
    cycles = np.maximum(unwrapped.counts * ratio + state.get("offset", 0), 0)
    if fault := limits.CYCLES.fault(cycles.max()):
        raise ValidationError({"counter": f"The cycles that this stands for {fault}."})
    return unwrapped, cycles


def _repeats(
    test: Test, recording: Recording, columns: Columns, wrap: int | None, top_hz: float | None
) -> NDArray[np.bool_]:
    """Which readings are stored already.

    A wrapping counter shows each value again. It is new only once a lap could have passed.
    """
    repeated = store.already_stored(recording, columns)
    if wrap:
        lap = wrap * (test.ran_with.get("counter_ratio") or 1)
        since = time.time() - (lap / top_hz / pace.MARGIN if top_hz else 60)
        for laps in range(1, min(int(columns["cycles"].max() // lap), 8) + 1):
            earlier = columns | {"cycles": columns["cycles"] - laps * lap}
            repeated |= store.already_stored(recording, earlier, since)
    return repeated


def set_counter(test: Test, recording: Recording, counter: float, cycles: float) -> None:
    """From now on, this value of the raw counter stands for this many cycles."""
    offset = cycles - counter * (test.ran_with.get("counter_ratio") or 1)
    recording.counter = {"position": counter, "step": 0, "offset": offset}
