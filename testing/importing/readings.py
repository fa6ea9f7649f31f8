"""Storing a machine's export, as a test's readings and loops."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from django.db import transaction
from django.db.models import F, Max

from testing.formats.readings.channels import ChannelFile
from testing.formats.readings.cycle_counts import CycleCounter, LoopPicker
from testing.formats.readings.survey import checked_blocks
from testing.importing.overlap import Overlap
from testing.models import Chunk, Import, Loop, Recording, Test
from testing.readings.codec import RECEIVED, Columns, pack, size
from testing.readings.store import chunks_of


@dataclass
class StagedReadings:
    """The totals of what an import has written, but not yet given to its test."""

    readings: int = 0
    loops: int = 0
    channels: dict[str, None] = field(default_factory=dict)
    # How many were left out as stored already, and the ids of the imports that hold those.
    repeated: int = 0
    builds_on: list[int] = field(default_factory=list)

    def summary(self, test: Test) -> str:
        if not self.readings:
            return f"Nothing was added to {test}: it has all {self.repeated:,} readings already."
        left_out = f" Left out {self.repeated:,} that it had already." if self.repeated else ""
        return f"Stored {self} in {test}.{left_out}"

    def __str__(self) -> str:
        text = f"{self.readings:,} readings"
        if self.loops:
            text += f" and {self.loops:,} {'loop' if self.loops == 1 else 'loops'}"
        return text


def stage(
    record: Import, file: ChannelFile, test: Test, progress: Callable[[float], None]
) -> StagedReadings:
    """Write them with no test, so that nothing shows until the whole file has been read."""
    counter, picker, staged = (
        CycleCounter(file, test.cycles_per_second),
        LoopPicker(),
        StagedReadings(),
    )
    overlap = Overlap(file, test)

    def loops(block: Columns | None) -> list[Loop]:
        picked = [
            Loop(
                imported_from=record,
                cycle=cycle,
                count=size(each),
                channels=list(each),
                data=pack(each),
            )
            for cycle, each in picker.loops(block)
            if not overlap.has_loop(cycle, size(each))
        ]
        staged.loops += len(picked)
        return picked

    for block, done in checked_blocks(file, storing=True):
        block = counter.counted(block)
        staged.channels |= dict.fromkeys(block)
        new = overlap.new_in(block)
        received = {RECEIVED: np.full(size(new), round(time.time(), 3))}
        chunks = chunks_of(None, staged.readings, new | received) if size(new) else []
        for chunk in chunks:
            chunk.imported_from = record
        picked = loops(block)
        with transaction.atomic():
            Chunk.objects.bulk_create(chunks)
            Loop.objects.bulk_create(picked)
        staged.readings += size(new)
        progress(done)
    if staged.readings:
        Loop.objects.bulk_create(loops(None))
    overlap.report()
    staged.repeated, staged.builds_on = overlap.repeated, [each.pk for each in overlap.sources]
    return staged


def publish(record: Import, staged: StagedReadings, test: Test) -> None:
    """Append them after whatever the test has by now."""
    record.into, record.builds_on = test, staged.builds_on
    if not staged.readings:
        return
    test.lock()
    recording = Recording.objects.filter(test=test).first() or Recording(test=test)
    record.first_reading = recording.readings
    record.last_reading = recording.readings + staged.readings - 1
    recording.cycles = max(
        recording.cycles, record.chunks.aggregate(most=Max("cycles_max"))["most"]
    )
    record.chunks.update(test=test, first=F("first") + recording.readings)
    record.loops.update(test=test)
    recording.readings = recording.sealed = recording.readings + staged.readings
    recording.loose = 0
    recording.channels = list(dict.fromkeys(recording.channels) | staged.channels)
    recording.save()
    test.readings_changed()
