"""How a machine's export lies against the readings that its test already has.

A log that has grown begins with readings that an earlier import stored, and those are left out.
Other readings over the same cycles or time are stored, with a warning.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.verdicts import Caution
from testing.formats.readings.channels import ChannelFile
from testing.models import Chunk, Import, ImportState, Recording, Test
from testing.readings.codec import RECEIVED, Columns, rows_of, size, unpack

# Two runs may begin alike, at rest. So fewer readings than this repeat an earlier import only if
# they reach its end.
LEAST_REPEAT = 20
# How many stored readings that equal a file's next one are tried as the start of a repeat.
MOST_STARTS = 8
# An import works these out for a file that lacks them.
_DERIVED = {"cycles", "time_s"}


@dataclass
class _Run:
    """A place in an earlier import's readings, up to which the file has repeated them."""

    source: Import
    at: int

    @property
    def is_spent(self) -> bool:
        return self.at > (self.source.last_reading or 0)

    def follow(self, block: Columns, own: set[str]) -> int:
        """Move past the stored readings that the block begins with, and count them."""
        count = 0
        while count < size(block) and not self.is_spent:
            chunk = self.source.chunks.filter(first__lte=self.at).latest("first")
            start = self.at - chunk.first
            length = min(chunk.count - start, size(block) - count)
            stored = rows_of(unpack(chunk.channels, chunk.data), slice(start, start + length))
            same = _same(rows_of(block, slice(count, count + length)), stored, own)
            matched = length if same.all() else int(same.argmin())
            count, self.at = count + matched, self.at + matched
            if matched < length:
                break
        return count


def _same(block: Columns, stored: Columns, own: set[str]) -> NDArray[np.bool_]:
    """Which stored readings have the block's channels, and its values in the file's `own`."""
    names = own & set(block)
    if set(block) - _DERIVED != set(stored) - _DERIVED - {RECEIVED} or names - set(stored):
        return np.zeros(size(stored), dtype=bool)
    same = np.ones(size(stored), dtype=bool)
    for name in names:
        same &= (block[name] == stored[name]) | (np.isnan(block[name]) & np.isnan(stored[name]))
    return same


class Overlap:
    """Takes a file's blocks in order, with their cycles counted. It holds one chunk at a time."""

    def __init__(self, file: ChannelFile, test: Test) -> None:
        self.file, self.test = file, test
        finished = test.imports.filter(state=ImportState.DONE).exclude(first_reading=None)
        self.earlier = {each.pk: each for each in finished}
        self.times = [span for each in finished if (span := _time_span(each))]
        recording = Recording.objects.filter(test=test).first()
        self.highest_count = recording.cycles if recording else 0
        # The leading readings that are stored already: how many, by whom, and to which cycle.
        self.repeated = 0
        self.sources: list[Import] = []
        self.last_cycle = -1.0
        self.is_repeating, self.has_warned = bool(self.earlier), False
        self.run: _Run | None = None

    def new_in(self, block: Columns) -> Columns:
        """The block without the readings that are stored already."""
        while self.is_repeating and size(block):
            count = self.run.follow(block, self._own) if self.run else 0
            if count := count or self._begin_run(block):
                self.repeated += count
                self.last_cycle = float(block["cycles"][count - 1])
                block = rows_of(block, slice(count, None))
            else:
                self.is_repeating = False
        if size(block) and not self.has_warned:
            self._warn_if_covered(block)
        return block

    @property
    def _own(self) -> set[str]:
        return {channel.name for channel in self.file.channels}

    def _begin_run(self, block: Columns) -> int:
        best, most = None, 0
        for _, run in zip(range(MOST_STARTS), self._starts(block), strict=False):
            count = run.follow(block, self._own)
            is_sure = count >= min(LEAST_REPEAT, size(block)) or run.is_spent
            if is_sure and count > most:
                best, most = run, count
        if best:
            self.run = best
            if best.source not in self.sources:
                self.sources.append(best.source)
        return most

    def _starts(self, block: Columns) -> Iterator[_Run]:
        """The stored readings that equal the block's first, past any that it has repeated."""
        first, past = rows_of(block, slice(1)), self.run.at if self.run else 0
        cycle = float(first["cycles"][0])
        chunks = Chunk.objects.filter(
            test=self.test,
            imported_from__in=list(self.earlier),
            cycles_min__lte=cycle,
            cycles_max__gte=cycle,
        )
        for pk in list(chunks.order_by("first").values_list("pk", flat=True)):
            chunk = Chunk.objects.get(pk=pk)
            same = _same(first, unpack(chunk.channels, chunk.data), self._own | {"cycles"})
            for at in chunk.first + np.flatnonzero(same):
                if at >= past and chunk.imported_from_id:
                    yield _Run(self.earlier[chunk.imported_from_id], int(at))

    def _warn_if_covered(self, block: Columns) -> None:
        if covered := self._covered(block):
            self.has_warned = True
            message = (
                f"{self.test} already has other readings over the same {covered}. The file's go "
                "after them, and both are kept. Check that the file is of this test."
            )
            self.file.warn(Caution("overlapping-readings", message))

    def _covered(self, block: Columns) -> str:
        """Which of "cycles" and "time" the block shares with stored readings, or ""."""
        if self.highest_count:
            low, high = float(block["cycles"].min()), float(block["cycles"].max())
            chunks = self.test.chunks.filter(cycles_max__gt=low, cycles_min__lte=high)
            if low < self.highest_count and chunks.exists():
                return "cycles"
        span = _span(block) if self.times else None
        if span and any(span[0] < end and start < span[1] for start, end in self.times):
            return "time"
        return ""

    def has_loop(self, cycle: float, samples: int) -> bool:
        """Whether the loop is of repeated readings. One that a log ended in is stored whole."""
        if cycle != np.floor(self.last_cycle):
            return cycle < self.last_cycle
        stored = self.test.loops.filter(imported_from__in=self.sources, cycle=cycle)
        return stored.filter(count__gte=samples).exists()

    def report(self, *, is_whole: bool = True) -> None:
        """Name what was left out. Unless the file `is_whole`, more of it may repeat."""
        if not self.repeated:
            return
        part = f"the first {self.repeated:,} readings" if self.repeated > 1 else "the first reading"
        if self.is_repeating and not is_whole:
            part = f"at least {part}"
        origin = f"from {', '.join(map(str, self.sources))}"
        self.file.account.left_out(part, f"already stored, {origin}")
        self.file.warn(Caution("repeats", f"Already stored, {origin}, and left out: {part}."))


def _span(*parts: Columns) -> tuple[float, float] | None:
    times = np.concatenate([part.get("time_s", np.empty(0)) for part in parts])
    times = times[np.isfinite(times)]
    return (float(times.min()), float(times.max())) if times.size else None


def _time_span(record: Import) -> tuple[float, float] | None:
    ends = record.chunks.earliest("first"), record.chunks.latest("first")
    return _span(*(unpack(chunk.channels, chunk.data) for chunk in ends))
