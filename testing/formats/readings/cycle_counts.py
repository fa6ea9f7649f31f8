"""Giving each reading of an export its cycle count, and picking out hysteresis loops."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core import limits
from fatiguedb.core.sheets.problems import Answer, BadFile, FileQuestion
from fatiguedb.core.verdicts import Caution
from testing.formats.readings.channels import Block, ChannelFile
from testing.formats.readings.meanings import QUANTITIES

_SIGNALS = ("strain", "displacement_mm", "stress_mpa", "force_n", "torque_nm")
# A reversal smaller than this share of the signal's range is noise.
GATE = 0.05
# A step of time this many times the usual one is a pause in the record.
PAUSE = 100


class CycleCounter:
    """Counts cycles: by the file's own count, else by time and frequency, else by reversals."""

    def __init__(self, file: ChannelFile, frequency_hz: float | None) -> None:
        self.file, self.rows, self.last = file, 0, 0.0
        self.frequency_hz = file.choices.number("frequency_hz") or frequency_hz
        self.start_s: float | None = None
        self.last_s = np.nan
        self.extreme, self.direction, self.span = np.nan, 0, 0.0

    def questions(self, block: Block) -> list[FileQuestion]:
        """What must be said before the file's cycles can be counted. `block` is its first."""
        file = self.file
        names = {channel.name for channel in file.channels}
        # A channel whose unit is still to be given counts as what it will then be.
        names |= {q + QUANTITIES[q][1] for q in file.awaiting_units}
        timed = bool("time_s" in names or file.choices.number("time_step_s") or file.time_step_s)
        if names & {"cycles", *_SIGNALS} or (timed and self.frequency_hz):
            return []
        counts = [
            Answer("column", channel.header, "cycles", f"“{channel.header}” counts the cycles")
            for channel in file.channels
            if not channel.quantity and _could_count(block.get(channel.name, np.empty(0)))
        ]
        text = "The file has no cycle count, and no load to count cycles in."
        questions = []
        if not self.frequency_hz:
            frequency = Answer("set", "frequency_hz", label="Test frequency (Hz)")
            questions.append(FileQuestion("no-cycles", text, (frequency, *counts)))
            text, counts = "The file does not say when its readings were taken.", []
        if not timed:
            step = Answer("set", "time_step_s", label="Time between readings (s)")
            questions.append(FileQuestion("no-time", text, (step, *counts)))
        return questions

    def counted(self, block: Block) -> Block:
        size = next(iter(block.values())).size
        step = self.file.choices.number("time_step_s") or self.file.time_step_s
        if step and "time_s" not in block:
            block = {
                "time_s": np.arange(self.rows, self.rows + size, dtype=np.float64) * step
            } | block
        if "time_s" in block:
            self._check_steps(block["time_s"], counted="cycles" in block or bool(self.frequency_hz))
        if "cycles" in block:
            cycles = block["cycles"]
        elif any(channel.name == "cycles" for channel in self.file.channels):
            cycles = np.full(size, np.nan)
        elif "time_s" in block and self.frequency_hz:
            if self.start_s is None:
                self.start_s = float(np.nan_to_num(block["time_s"][0]))
                self._note(f"time at {self.frequency_hz:g} Hz")
            cycles = (block["time_s"] - self.start_s) * self.frequency_hz
        else:
            cycles = self._by_reversals(block)
        # A reading without a count of its own belongs to the last one given.
        last_counted = np.maximum.accumulate(np.where(np.isnan(cycles), 0, np.arange(1, size + 1)))
        cycles = np.concatenate(([self.last], cycles))[last_counted]
        if fault := limits.CYCLES.fault(cycles.min()) or limits.CYCLES.fault(cycles.max()):
            raise BadFile(f"After {self.rows:,} readings, a cycle count {fault}.")
        self.rows, self.last = self.rows + size, float(cycles[-1])
        return {"cycles": cycles} | {name: each for name, each in block.items() if name != "cycles"}

    def _check_steps(self, times: NDArray[np.float64], counted: bool) -> None:
        with np.errstate(invalid="ignore"):
            steps = np.diff(times, prepend=self.last_s)
        self.last_s = float(times[-1])
        if (steps < 0).any():
            message = "The file's time falls in places. Its readings are kept in their order."
            self.file.warn(Caution("time-falls", message))
        forward = np.empty(0) if counted else steps[steps > 0]
        if forward.size and forward.max() > PAUSE * np.median(forward):
            message = (
                "The record has pauses, and any cycles in them are not counted. "
                "Give the test's frequency to count cycles by time."
            )
            self.file.warn(Caution("uncounted-cycles", message))

    def _note(self, basis: str) -> None:
        message = f"The file has no cycle count. Cycles are derived from {basis}."
        self.file.warn(Caution("derived-cycles", message))

    def _by_reversals(self, block: Block) -> NDArray[np.float64]:
        name = next((name for name in _SIGNALS if name in block), None)
        if name is None:
            if questions := self.questions(block):
                raise BadFile([question.as_problem() for question in questions])
            return np.full(next(iter(block.values())).size, np.nan)
        if not self.rows:
            self._note(f"the reversals of {name.split('_')[0]}")
        places = np.flatnonzero(np.isfinite(block[name]))
        signal, halves = block[name][places], np.zeros(block[name].size)
        self.span = max(self.span, float(np.ptp(signal)) if signal.size else 0)
        turning_points = (
            np.flatnonzero(np.diff(np.sign(np.diff(signal)), prepend=9, append=9))
            if signal.size
            else places
        )
        peak_at = 0
        for at, value in zip(
            places[turning_points].tolist(), signal[turning_points].tolist(), strict=True
        ):
            move = value - self.extreme
            if move != move or move * self.direction > 0:
                self.extreme, peak_at = value, at
            elif abs(move) > GATE * self.span:
                if self.direction:
                    halves[peak_at] += 0.5
                self.extreme, self.direction, peak_at = value, 1 if move > 0 else -1, at
        return self.last + np.cumsum(halves)


def _could_count(values: NDArray[np.float64]) -> bool:
    """Whether they climb in whole or half cycles."""
    counts = values[np.isfinite(values)]
    if counts.size < 2 or not 0 <= counts[0] < counts[-1]:
        return False
    return bool((np.diff(counts) >= 0).all() and (counts % 0.5 == 0).all())


class LoopPicker:
    """Every loop of the first hundred cycles, then those 1 % apart. All stay in the readings."""

    LEAST, MOST = 8, 100_000

    def __init__(self) -> None:
        self.held: Block = {}
        self.next = 0.0

    def loops(self, block: Block | None) -> Iterator[tuple[float, Block]]:
        """The loops that this block completes. None stands for the end of the file."""
        names = [name for name in _SIGNALS if name in (block or self.held)]
        if len(names) < 2 or not {"strain", "displacement_mm"} & set(names):
            return
        parts = [part for part in (self.held, block) if part and set(names) <= set(part)]
        joined = {
            name: np.concatenate([part[name] for part in parts]) for name in ("cycles", *names)
        }
        whole = np.floor(joined["cycles"])
        edges = np.concatenate(([0], np.flatnonzero(np.diff(whole)) + 1, [whole.size]))
        if block:
            self.held = {
                name: values[edges[-2] :][-self.MOST - 1 :] for name, values in joined.items()
            }
            edges = edges[:-1]
        for at in np.flatnonzero((np.diff(edges) >= self.LEAST) & (np.diff(edges) <= self.MOST)):
            start, end = edges[at], edges[at + 1]
            if whole[start] >= self.next:
                self.next = whole[start] * 1.01
                yield float(whole[start]), {name: joined[name][start:end] for name in names}
