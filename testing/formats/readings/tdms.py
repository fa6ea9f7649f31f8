"""LabVIEW's binary TDMS files."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from fatiguedb.core.sheets.problems import Answer, BadFile, FileQuestion, Problem
from fatiguedb.core.sheets.spellings import labview_unit, unit_spelt
from testing.formats.choices import Choices
from testing.formats.readings.channels import (
    MOST_CHANNELS,
    Block,
    ChannelFile,
    channel_named,
    converted,
    with_unit,
)
from testing.formats.readings.meanings import Heading, Strength, claim_of
from testing.formats.readings.tdms_tracks import Burst, Track, bursts_by_path, merged

SIGNATURE = b"TDSm"
PART_VALUES = 2**21
EVERY_GROUP = "all"
MOST_OFFERED = 20
# The header of the time that the channels' properties give.
WAVEFORM_TIME = "Waveform time (s)"


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)
    try:
        with path.open("rb") as handle, TdmsFile.open(handle) as source:
            yield source
    except BadFile:
        raise
    except Exception:  # The library raises whatever the damage happens to cause.
        raise BadFile("This TDMS file is damaged or cut off.") from None


def read_tdms(path: Path, _: bytes, choices: Choices) -> ChannelFile:
    file = ChannelFile("a LabVIEW .tdms file", choices, part_named=channel_named)
    with _opened(path) as source, path.open("rb") as handle:
        lengths = (len(channel) for group in source.groups() for channel in group.channels())
        if max(lengths, default=0) > path.stat().st_size:
            raise ValueError
        bursts = bursts_by_path(handle)
        channels = file.add_layout(_Record(file, source, bursts).headings)
        cut_off = source.file_status.incomplete_final_segment

    def blocks() -> Iterator[tuple[Block, float]]:
        if cut_off:
            file.bad_rows.append(Problem("The file is cut off: its last segment is incomplete."))
        with _opened(path) as source:
            for table, done in _Record(file, source, bursts).tables():
                yield converted(channels, table), done

    file.blocks = blocks
    return file


class _Record:
    """The groups that are read, as one table. What is left out goes into the file's account.

    Each of its `runs` holds tracks that follow one another, and so fill the same columns.
    """

    def __init__(
        self, file: ChannelFile, source: Any, bursts: dict[str, tuple[Burst, ...]]
    ) -> None:
        self.file = file
        tracks = [t for group in self._groups(source) for t in self._tracks(group, bursts)]
        if not tracks:
            raise BadFile("This TDMS file has no channels of numbers.")
        moments = [moment for track in tracks if (moment := track.moment) is not None]
        self.origin = min(moments, default=None)
        self.runs = self._related(_in_runs(tracks, self.origin))
        first, *others = (track for run in self.runs for track in run)
        # One plain waveform needs no column of time, nor does a track that has its own.
        self.has_time = first.is_timed and (bool(others) or len(first.bursts) > 1)
        if first.bursts and first.bursts[0].offset_s:
            self.has_time = True
        if first.bursts and not self.has_time:
            file.time_step_s = first.bursts[0].step_s
        self.headings = self._headings()

    def _groups(self, source: Any) -> list[Any]:
        groups = source.groups()
        if names := list(source.properties):
            self.file.account.left_out("the file's properties", ", ".join(names[:MOST_OFFERED]))
        chosen = self.file.choices.settings.get("group", EVERY_GROUP)
        if any(group.name == chosen for group in groups):
            for group in groups:
                if group.name != chosen:
                    self.file.account.left_out(f"group “{group.name}”", "another was chosen")
            return [group for group in groups if group.name == chosen]
        if chosen != EVERY_GROUP:
            self.file.ask(_which_group(f"There is no group “{chosen}”.", [g.name for g in groups]))
        return list(groups)

    def _tracks(self, group: Any, bursts: dict[str, tuple[Burst, ...]]) -> list[Track]:
        """A channel that says nothing of its time goes with the others of its length."""
        if names := list(group.properties):
            part = f"the properties of group “{group.name}”"
            self.file.account.left_out(part, ", ".join(names[:MOST_OFFERED]))
        channels = []
        for channel in group.channels():
            if len(channel) and channel.dtype.kind in "iufbM":
                channels.append(channel)
            else:
                reason = "it holds no numbers" if len(channel) else "it is empty"
                self.file.account.left_out(channel_named(f"{group.name}/{channel.name}"), reason)
        step_s = self.file.choices.number("time_step_s")
        clocks = {len(c): (c, size) for c in reversed(channels) if (size := _clock_s(c))}
        tracks: dict[object, Track] = {}
        for channel in sorted(channels, key=lambda each: each.path not in bursts):
            own = bursts.get(channel.path, ())
            own = tuple(replace(burst, step_s=step_s or burst.step_s) for burst in own)
            if len(channel) in clocks:
                clock, size = clocks[len(channel)]
                track = tracks.setdefault(
                    len(channel), Track(group.name, clock=clock, clock_s=size)
                )
            else:
                alike = [t for t in tracks.values() if t.length == len(channel) or len(tracks) == 1]
                waveforms = [t for t in alike if t.bursts and not own]
                track = (
                    waveforms[0] if waveforms else tracks.setdefault(own, Track(group.name, own))
                )
            track.channels.append(channel)
        for track in tracks.values():
            track.channels.sort(key=channels.index)
        return list(tracks.values())

    def _related(self, runs: list[list[Track]]) -> list[list[Track]]:
        """Asks about groups that may be of different tests, or whose times can't be matched."""
        groups = list(dict.fromkeys(track.group for run in runs for track in run))
        timed = [run for run in runs if run[0].is_timed]
        names = Counter(c.name for run in runs for c in run[0].channels if c is not run[0].clock)
        lengths = {run[0].length for run in runs}
        untimed = [run[0] for run in runs if timed and not run[0].is_timed]
        doubt = ""
        if max(names.values(), default=0) > 1:
            doubt = "Several groups have the same channels, and may be of different tests."
        elif untimed or (not timed and len(lengths) > 1):
            doubt = "Its groups do not all say when their readings were taken."
        if doubt and groups[1:] and "group" not in self.file.choices.settings:
            label = "All that have times" if untimed else "All, side by side"
            question = _which_group(doubt, groups, Answer("set", "group", EVERY_GROUP, label))
            self.file.ask(replace(question, assumed=f"{label}, are read."))
        for track in untimed:
            for channel in track.channels:
                part = channel_named(f"{track.group}/{channel.name}")
                self.file.account.left_out(part, "the time of its values is not stated")
        return timed or runs

    def _headings(self) -> list[Heading]:
        tracks = [track for run in self.runs for track in run]
        for track in tracks:
            self.file.account.used(f"group “{track.group}”", self._when(track))
            if self.has_time and track.clock is not None and len(track.channels) > 1:
                part = channel_named(f"{track.group}/{track.clock.name}")
                self.file.account.used(part, "its group's time")
                track.channels = [each for each in track.channels if each is not track.clock]
        channels = [channel for run in self.runs for channel in run[0].channels]
        if len(channels) > MOST_CHANNELS:
            raise BadFile(f"The file has more than {MOST_CHANNELS} channels, the limit.")
        names = Counter(channel.name for channel in channels)
        headers = [
            _header(c, f"{c.group_name}/{c.name}" if names[c.name] > 1 else c.name)
            for c in channels
        ]
        first = 0
        for run in self.runs:
            order = [channel.name for channel in run[0].channels]
            for track in run:
                track.places = [first + order.index(channel.name) for channel in track.channels]
            first += len(order)
        headings = self.file.headings_for(headers + [WAVEFORM_TIME] * self.has_time)
        if self.file.headings:
            return headings
        described = [_described(*each) for each in zip(headings, channels, strict=False)]
        if self.has_time:
            times = tracks[0].times(0, min(tracks[0].length, 500), self.origin)
            described.append(replace(headings[-1], values=times))
        return described

    def _when(self, track: Track) -> str:
        if not track.is_timed:
            return f"{track.length:,} readings"
        start_s, end_s = track.span(self.origin)
        return f"{track.length:,} readings, from {start_s:,.8g} to {end_s:,.8g} s"

    def tables(self) -> Iterator[tuple[Any, float]]:
        width = len(self.headings)
        rows = max(PART_VALUES // (width * len(self.runs)), 1)
        total, done = sum(track.length for run in self.runs for track in run), 0
        sources = [
            chain.from_iterable([track.parts(rows, width, self.origin) for track in run])
            for run in self.runs
        ]
        for (times, table), count in merged(sources):
            if self.has_time:
                table[:, -1] = times
            done += count
            yield table, done / total


def _in_runs(tracks: list[Track], origin: np.datetime64 | None) -> list[list[Track]]:
    """Groups with the same channels are one run, if each starts after the last has ended."""
    alike: dict[frozenset[str], list[Track]] = defaultdict(list)
    for track in tracks:
        alike[frozenset(_header(c, c.name) for c in track.channels)].append(track)
    runs = []
    for group in alike.values():
        if len(group) > 1 and all(track.is_timed for track in group):
            ordered = sorted(group, key=lambda track: track.span(origin))
            if all(a.span(origin)[1] < b.span(origin)[0] for a, b in pairwise(ordered)):
                runs.append(ordered)
                continue
        runs += [[track] for track in group]
    return runs


def _unit_text(channel: Any) -> str:
    return str(channel.properties.get("unit_string", ""))


def _header(channel: Any, name: str) -> str:
    return with_unit(name, _unit_text(channel)).replace("\0", "")


def _described(heading: Heading, channel: Any) -> Heading:
    values = channel.read_data(0, 500)
    examples = tuple(map(str, values[:3]))
    unit = labview_unit(_unit_text(channel))
    if channel.dtype.kind == "M":
        values, unit = (values - values[0]) / np.timedelta64(1, "s"), unit_spelt("s")
    with np.errstate(invalid="ignore"):
        return replace(heading, values=values.astype(np.float64), examples=examples, unit=unit)


def _clock_s(channel: Any) -> float | None:
    """The seconds in one of its units, if the channel gives its group's time."""
    if channel.dtype.kind == "M":
        return 1
    claim = claim_of(Heading(_header(channel, channel.name), 0))
    named = claim and claim.quantity == "time" and claim.strength >= Strength.NAMED
    return claim.unit.size if claim and claim.unit and named else None


def _which_group(text: str, names: list[str], *more: Answer) -> FileQuestion:
    answers = [Answer("set", "group", name, f"Group “{name}”") for name in names[:MOST_OFFERED]]
    if names[MOST_OFFERED:]:
        answers.append(Answer("set", "group", label="Another group's name"))
    return FileQuestion("group", text, (*answers, *more))
