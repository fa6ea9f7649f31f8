"""When each value of a TDMS file was taken, and its channels merged into one run of readings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

# Times, and a row of values for each.
Part = tuple[NDArray[np.float64], NDArray[np.float64]]
_WAVEFORM = ("wf_start_time", "wf_start_offset", "wf_increment")
# LabVIEW counts from 1904, and gives a waveform with no date that one.
_NO_DATE = np.datetime64("1905-01-01")


@dataclass(frozen=True)
class Burst:
    """Evenly spaced values, from a channel's value number `first` on.

    They start `offset_s` after `moment`, or after the record's start if they have no date.
    """

    first: int
    moment: np.datetime64 | None
    offset_s: float
    step_s: float

    def start_s(self, origin: np.datetime64 | None) -> float:
        if self.moment is None or origin is None:
            return self.offset_s
        return self.offset_s + float((self.moment - origin) / np.timedelta64(1, "s"))


def bursts_by_path(handle: IO[bytes]) -> dict[str, tuple[Burst, ...]]:
    """A segment may give a channel a new start, of which the library keeps only the last."""
    from nptdms.reader import TdmsReader

    bursts: dict[str, list[Burst]] = defaultdict(list)

    class Watcher(TdmsReader):
        def _update_object_metadata(self, segment: Any, *more: Any) -> None:
            paths = (each.path for each in segment.ordered_objects)
            known = self.object_metadata
            self.before = {path: known[path].num_values for path in paths if path in known}
            super()._update_object_metadata(segment, *more)

        def _update_object_properties(self, properties: Any, *more: Any) -> None:
            super()._update_object_properties(properties, *more)
            for path, pairs in (properties or {}).items():
                if any(name in _WAVEFORM for name, _ in pairs):
                    metadata = self.object_metadata[path]
                    first = self.before.get(path, 0)
                    _add_burst(bursts[path], first, metadata.properties)

    handle.seek(0)
    Watcher(handle).read_metadata()
    return {path: tuple(each) for path, each in bursts.items() if each}


def _add_burst(bursts: list[Burst], first: int, properties: dict[str, Any]) -> None:
    from nptdms.timestamp import TdmsTimestamp

    stamp, offset, step = (properties.get(name) for name in _WAVEFORM)
    if not step or not 0 < float(step) < 1e9:
        return
    moment = stamp.as_datetime64() if isinstance(stamp, TdmsTimestamp) else None
    moment = moment if moment is not None and moment > _NO_DATE else None
    if bursts and bursts[-1].first == first:
        bursts.pop()
    burst = Burst(first if bursts else 0, moment, float(offset or 0), float(step))
    if bursts:
        last = bursts[-1]
        due_s = last.offset_s + (first - last.first) * last.step_s
        late_s = burst.start_s(last.moment) - due_s
        # A start that is repeated, or is no later than was due, only carries the burst on.
        if late_s < last.step_s / 2:
            if burst.step_s == last.step_s:
                return
            burst = Burst(first, last.moment, due_s, burst.step_s)
    bursts.append(burst)


@dataclass
class Track:
    """Channels of one group that were sampled together.

    Their times are in the channel `clock`, or come from `bursts`. They may have neither.
    """

    group: str
    bursts: tuple[Burst, ...] = ()
    clock: Any = None
    channels: list[Any] = field(default_factory=list)
    # Each channel's column among the readings, and the seconds in one unit of the clock.
    places: list[int] = field(default_factory=list)
    clock_s: float = 1

    @property
    def length(self) -> int:
        return max(map(len, self.channels))

    @property
    def is_timed(self) -> bool:
        return bool(self.bursts) or self.clock is not None

    @property
    def moment(self) -> np.datetime64 | None:
        if self.clock is not None:
            first = self.clock.read_data(0, 1)[0]
            return first if self.clock.dtype.kind == "M" and not np.isnat(first) else None
        return self.bursts[0].moment if self.bursts else None

    def times(self, start: int, count: int, origin: np.datetime64 | None) -> NDArray[np.float64]:
        if self.clock is not None:
            times = np.full(count, np.nan)
            values = _numbers(self.clock, start, count, origin)
            times[: len(values)] = values * self.clock_s
            return times
        numbers = np.arange(start, start + count)
        if not self.bursts:
            return numbers.astype(np.float64)
        firsts = np.array([burst.first for burst in self.bursts])
        which = np.searchsorted(firsts, numbers, side="right") - 1
        bursts = self.bursts[which[0] : which[-1] + 1]
        starts = np.array([burst.start_s(origin) for burst in bursts])
        steps = np.array([burst.step_s for burst in bursts])
        own = which - which[0]
        # To the nanosecond, so that the times of two rates coincide where they should.
        return np.round(starts[own] + (numbers - firsts[which]) * steps[own], 9)

    def span(self, origin: np.datetime64 | None) -> tuple[float, float]:
        return float(self.times(0, 1, origin)[0]), float(self.times(self.length - 1, 1, origin)[0])

    def parts(self, rows: int, width: int, origin: np.datetime64 | None) -> Iterator[Part]:
        for start in range(0, self.length, rows):
            count = min(rows, self.length - start)
            table = np.full((count, width), np.nan)
            for place, channel in zip(self.places, self.channels, strict=True):
                values = _numbers(channel, start, count, origin)
                table[: len(values), place] = values
            yield self.times(start, count, origin), table


def _numbers(channel: Any, start: int, count: int, origin: np.datetime64 | None) -> Any:
    if start >= len(channel):
        return np.empty(0)
    values = channel.read_data(start, count)
    if channel.dtype.kind != "M":
        return values
    return (values - (channel.read_data(0, 1)[0] if origin is None else origin)) / np.timedelta64(
        1, "s"
    )


def merged(sources: Sequence[Iterator[Part]]) -> Iterator[tuple[Part, int]]:
    """The sources' rows in order of time, with how many went into them.

    Rows of different sources that have one time become one row. Sources share no column.
    """
    if len(sources) == 1:
        yield from ((part, len(part[0])) for part in sources[0])
        return
    held = {n: part for n, source in enumerate(sources) if (part := next(source, None))}
    while held:
        # A time that is missing, or falls, keeps its place.
        order = {
            n: np.maximum.accumulate(np.nan_to_num(t, nan=-1e300)) for n, (t, _) in held.items()
        }
        horizon = min(times[-1] for times in order.values())
        taken = []
        for n, (times, table) in list(held.items()):
            count = int(np.searchsorted(order[n], horizon, side="right"))
            taken.append((order[n][:count], np.full(count, n), times[:count], table[:count]))
            rest = (times[count:], table[count:]) if count < len(times) else next(sources[n], None)
            if rest:
                held[n] = rest
            else:
                del held[n]
        keys, source, times, table = (np.concatenate(each) for each in zip(*taken, strict=True))
        by_time = np.argsort(keys, kind="stable")
        source, times, table = source[by_time], times[by_time], table[by_time]
        new = np.concatenate(([True], (times[1:] != times[:-1]) | (source[1:] <= source[:-1])))
        starts = np.flatnonzero(new)
        yield (times[starts], np.fmax.reduceat(table, starts)), len(times)
