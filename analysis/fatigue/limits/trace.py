"""A channel against cycles, averaged into bins as its readings stream past."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from analysis.fatigue.lives import FloatArray

# A bin is this share of its count wide. So the record's length need not be known beforehand, and
# one wild count coarsens nothing.
RESOLUTION = 1 / 4000
MOST_CYCLES, LARGEST_VALUE = 1e13, 1e15
# No thermometer on a rig is steadier than this, however many readings are averaged.
STEADIEST_C = 0.002
LEAST_SPIKE_C = 0.15


@dataclass(frozen=True)
class Trace:
    """Each bin's mean count, mean value and number of readings, in order of count."""

    cycles: FloatArray
    values: FloatArray
    readings: FloatArray

    @classmethod
    def of(cls, cycles: ArrayLike, values: ArrayLike) -> "Trace":
        bins = Bins()
        bins.add(cycles, values)
        return bins.trace()

    def __len__(self) -> int:
        return self.cycles.size

    def __getitem__(self, which: Any) -> "Trace":
        return Trace(self.cycles[which], self.values[which], self.readings[which])

    def between(self, start: float, end: float) -> "Trace":
        """A reading tells of the cycles before it, so one at `start` is left out."""
        return self[(self.cycles > start) & (self.cycles <= end)]

    def merged(self, edges: FloatArray) -> "Trace":
        """This trace in wider bins, parted at these counts."""
        place = np.searchsorted(edges, self.cycles)
        columns = (self.cycles, self.values, 1)
        return _means(np.array([np.bincount(place, self.readings * each) for each in columns]))

    def less(self, other: "Trace") -> "Trace":
        """The difference from a channel that may have been read at other counts."""
        beside = np.interp(self.cycles, other.cycles, other.values)
        return Trace(self.cycles, self.values - beside, self.readings)

    def noise(self) -> float:
        """One reading's standard deviation, from second differences, which a trend leaves alone."""
        if len(self) < 3:
            return 0.0
        share = 1 / self.readings
        squares = np.diff(self.values, 2) ** 2 / (share[:-2] + 4 * share[1:-1] + share[2:])
        # Not the median, which is zero for a coarse sensor. The least nine tenths of the squares
        # of a standard normal variable have a mean of 0.623.
        return math.sqrt(np.sort(squares)[: math.ceil(0.9 * squares.size)].mean() / 0.623)


class Bins:
    """Running sums from which a `Trace` is made.

    Takes any number of readings in any order, in 3 MB. Those with a NaN are skipped.
    """

    def __init__(self) -> None:
        self._sums = np.zeros((3, int(math.log1p(MOST_CYCLES) / RESOLUTION) + 2))

    def add(self, cycles: ArrayLike, values: ArrayLike) -> None:
        count, value = np.asarray(cycles, dtype=np.float64), np.asarray(values, dtype=np.float64)
        valid = (count >= 0) & (count <= MOST_CYCLES) & (np.abs(value) < LARGEST_VALUE)
        if not valid.any():
            return
        count, value = count[valid], value[valid]
        place = np.ceil(np.log1p(count) / RESOLUTION).astype(np.intp)
        first = place.min()
        for sums, weights in zip(self._sums, (count, value, None), strict=True):
            added = np.bincount(place - first, weights)
            sums[first : first + added.size] += added

    def trace(self) -> Trace:
        return _means(self._sums)


def _means(sums: FloatArray) -> Trace:
    cycles, values, readings = sums[:, sums[2] > 0]
    return Trace(cycles / readings, values / readings, readings)


def cleaned(temperature: Trace) -> Trace:
    """The trace without spikes, or readings taken while the count stood still after the start."""
    if len(temperature) < 7:
        return temperature
    usual = median_filter(temperature.readings, 7, mode="mirror")
    trace = temperature[(temperature.readings <= 3 * usual + 1) | (temperature.cycles == 0)]
    value = trace.values
    allowed = np.maximum(6 * trace.noise() / np.sqrt(trace.readings), LEAST_SPIKE_C)
    sound = np.abs(value - median_filter(value, 7, mode="nearest")) <= allowed
    # The ends may be steep, so each is judged by the slope beside it.
    for end, beside, inner in ((0, 1, 3), (-1, -2, -4)):
        sound[end] = abs(value[end] - value[beside]) <= (
            1.5 * allowed[end] + 5 * abs(value[beside] - value[inner])
        )
    return trace[sound]


def room_covariance(at: FloatArray) -> FloatArray:
    """The covariance of a room's drift of size 1, at these shares of a record.

    It is smooth over half the record (Matérn, 3/2), with a little random walk.
    """
    apart = 2 * math.sqrt(3) * np.abs(at[:, None] - at)
    return (1 + apart) * np.exp(-apart) + 0.02 * np.minimum.outer(at, at)
