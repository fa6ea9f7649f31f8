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
from testing.models import Chunk, Import, Loop, Recording, Test
from testing.readings.codec import RECEIVED, Columns, pack, size
from testing.readings.store import chunks_of


@dataclass
class StagedReadings:
    """The totals of what an import has written, but not yet given to its test."""

    readings: int = 0
    loops: int = 0
    channels: dict[str, None] = field(default_factory=dict)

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
        ]
        staged.loops += len(picked)
        return picked

    for block, done in checked_blocks(file, storing=True):
        block = counter.counted(block)
        staged.channels |= dict.fromkeys(block)
        chunks = chunks_of(
            None, staged.readings, block | {RECEIVED: np.full(size(block), round(time.time(), 3))}
        )
        for chunk in chunks:
            chunk.imported_from = record
        picked = loops(block)
        with transaction.atomic():
            Chunk.objects.bulk_create(chunks)
            Loop.objects.bulk_create(picked)
        staged.readings += size(block)
        progress(done)
    Loop.objects.bulk_create(loops(None))
    return staged


def publish(record: Import, staged: StagedReadings, test: Test) -> None:
    """Append them after whatever the test has by now."""
    test.lock()
    recording = Recording.objects.filter(test=test).first() or Recording(test=test)
    record.into, record.first_reading = test, recording.readings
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
