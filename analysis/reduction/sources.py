"""A test's strain and stress, from its continuous record, its posted loops, or its peaks."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from analysis.fatigue.lives import FloatArray
from analysis.fatigue.strain.loops import Table, measure_apart
from analysis.fatigue.strain.splitting import split
from testing.models import Test
from testing.readings.codec import Columns, rows_of, size, unpack
from testing.readings.retrieval import in_order, voids_of, within
from testing.rigs.section import CrossSection, RigError

STRESSES = ("stress_mpa", "force_n")
_PEAKS = {"stress_max_mpa": "force_max_n", "stress_min_mpa": "force_min_n"}
Samples = tuple[FloatArray, FloatArray]


class Sources:
    """One test's stored strains and stresses, read as tables of loops or of peaks."""

    def __init__(self, test: Test) -> None:
        self.test, self.area_mm2 = test, area_of(test)
        self.channels = set(test.recording.channels)
        # Whether a force was met that could not be made a stress.
        self.lacks_area = False

    def _stress(self, columns: Columns, stress: str, force: str) -> FloatArray | None:
        if stress in columns or force not in columns:
            return columns.get(stress)
        self.lacks_area |= not self.area_mm2
        return columns[force] / self.area_mm2 if self.area_mm2 else None

    def _readings(self, wanted: dict[str, str], start: int = 0) -> Iterator[Table]:
        """The readings that are not void and have each wanted channel, or the force for it."""
        if not all({name, force} & self.channels for name, force in wanted.items()):
            return
        voids = voids_of(self.test)
        for first, columns in in_order(self.test, start):
            channels = {name: self._stress(columns, name, force) for name, force in wanted.items()}
            present = {name: values for name, values in channels.items() if values is not None}
            if len(present) == len(wanted):
                kept = ~within(voids, first, size(columns)) & np.isfinite(sum(present.values()))
                numbers = np.arange(first, first + size(columns), dtype=np.float64)
                yield rows_of(present | {"cycles": columns["cycles"], "reading": numbers}, kept)

    def _record(self, start: int = 0) -> Iterator[Table]:
        return self._readings({"strain": "", STRESSES[0]: STRESSES[1]}, start)

    def continuous(self) -> Iterator[Table]:
        for table in split(self._record(), self.test.strain_amplitude):
            yield table | {"loop": np.full(size(table), np.nan)}

    def posted(self, recorded_cycles: FloatArray) -> Iterator[Table]:
        """The loops that a rig posted, measured.

        But for those beside a sorted `recorded_cycles`, which an import stores twice over.
        """
        stored = np.array(self.test.loops.order_by("pk").values_list("pk", "cycle")).reshape(-1, 2)
        after, before = (np.searchsorted(recorded_cycles, stored[:, 1] + d) for d in (-1.5, 2.5))
        wanted = iter(stored[after == before, 0].astype(int).tolist())
        while batch := list(islice(wanted, 200)):
            rows = self.test.loops.filter(pk__in=batch).values_list(
                "pk", "cycle", "channels", "data"
            )
            readable = []
            for pk, cycle, channels, data in rows:
                if samples := self._loop(channels, data):
                    readable.append((pk, cycle, samples))
            if readable:
                ids, cycles, loops = zip(*readable, strict=True)
                blank = np.full(len(ids), np.nan)
                place = {"cycle": np.array(cycles), "first": blank, "last": blank}
                yield measure_apart(loops) | place | {"loop": np.array(ids, np.float64)}

    def _loop(self, channels: Any, data: Any) -> Samples | None:
        columns = unpack(channels, data)
        stress = self._stress(columns, *STRESSES) if "strain" in columns else None
        return None if stress is None else (columns["strain"], stress)

    def peaks(self) -> Iterator[Table]:
        for part in self._readings(_PEAKS):
            yield {"cycle": part["cycles"]} | {name: part[name] for name in _PEAKS}

    def samples_of(self, row: dict[str, float]) -> Samples:
        """The strains and stresses of one row of the table of loops."""
        if np.isfinite(row["loop"]):
            stored = self.test.loops.filter(pk=int(row["loop"])).values_list("channels", "data")
            return next((self._loop(*each) for each in stored), None) or (np.empty(0), np.empty(0))
        parts = [{"strain": np.empty(0), "stress_mpa": np.empty(0)}]
        for part in self._record(int(row["first"])):
            parts.append(rows_of(part, part["reading"] <= row["last"]))
            if size(part) and part["reading"][-1] >= row["last"]:
                break
        strain, stress = (np.concatenate([each[name] for each in parts]) for name in parts[0])
        return strain, stress


def area_of(test: Test) -> float | None:
    """The area in mm² of the section that the test ran with, or else of its specimen's."""
    used = test.ran_with.get("section")
    as_run = CrossSection(**used) if used else None
    as_made = test.specimen.section if test.specimen else None
    for section in (as_run, as_made):
        with suppress(RigError):
            if section:
                return section.load_per_mpa("axial")
    return None


def has_loops_or_peaks(test: Test) -> bool:
    if not hasattr(test, "recording"):
        return False
    channels = set(test.recording.channels)
    if test.strain_amplitude and channels & {"stress_max_mpa", "force_max_n"}:
        return True
    looped = test.loops.values_list("channels", flat=True).last() or ()
    return any("strain" in each and set(STRESSES) & set(each) for each in (channels, looped))
