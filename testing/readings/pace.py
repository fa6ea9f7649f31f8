"""How fast a test is running, and whether that is faster than its machine can."""

import time

import numpy as np
from django.utils import timezone
from numpy.typing import NDArray

from testing.loads.rig_setting import drive_used
from testing.models import Machine, Recording, Test
from testing.readings.codec import TIME, Columns

# A rate is taken over at least this long, once there has been that long.
WINDOW_S = 10
MARGIN = 1.5


def update(recording: Recording, columns: Columns) -> None:
    """Move `recording.pace` on: by the rig's clock if it has one, else by the server's."""
    cycles, stamps = columns["cycles"], columns.get(TIME)
    timed = stamps is not None and bool(np.isfinite(stamps[[0, -1]]).all())
    start, now = stamps[[0, -1]].tolist() if stamps is not None and timed else [time.time()] * 2
    pace = recording.pace
    if pace.get("timed") != timed or now < pace["since"] or cycles[-1] < pace["from"]:
        pace = {"timed": timed, "since": start, "from": float(cycles[0 if timed else -1])}
    elapsed = now - pace["since"]
    if elapsed >= (WINDOW_S if "hz" in pace else 1):
        rate = (cycles[-1] - pace["from"]) / elapsed
        pace |= {"hz": float(rate), "since": now, "from": float(cycles[-1])}
    recording.pace = pace | {"last": [now, float(cycles[-1])]}


def top_frequency_hz(machine: Machine, test: Test) -> float | None:
    """The fastest that the machine can cycle, as stated or by its motor; None if unknown."""
    if machine.frequency_max_hz:
        return machine.frequency_max_hz
    if not machine.speed_max_rpm:
        return None
    drive = drive_used(test)
    return machine.speed_max_rpm / drive.motor_turns / 60 if drive and drive.motor_turns else None


def too_fast(
    test: Test, recording: Recording, columns: Columns, top_hz: float
) -> NDArray[np.bool_]:
    cycles, one_count = columns["cycles"], test.ran_with.get("counter_ratio") or 1
    if TIME not in columns:
        # A rig may hold readings back, so only the test's whole age says anything.
        age = (timezone.now() - (test.started_at or test.created_at)).total_seconds()
        return cycles > MARGIN * top_hz * (age + 3600) + one_count
    then, count = recording.pace["last"] if recording.pace.get("timed") else (np.nan, np.nan)
    with np.errstate(invalid="ignore", over="ignore"):
        elapsed, gained = np.diff(columns[TIME], prepend=then), np.diff(cycles, prepend=count)
        return (elapsed >= 0) & (gained > MARGIN * top_hz * (elapsed + 5) + one_count)
