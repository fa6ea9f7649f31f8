"""Splitting a continuous record of strain and stress into loops, a block at a time."""

from collections.abc import Iterable, Iterator

import numpy as np

from analysis.fatigue.strain.loops import Table, measure
from analysis.fatigue.turning_points import gated

BLOCK = 250_000
# A reversal smaller than this share of the strain range is noise, as is any below LEAST_GATE.
GATE, LEAST_GATE = 0.1, 1e-4
# A loop that has not closed after this many samples is a pause, and is dropped.
LONGEST = 1_000_000


def split(parts: Iterable[Table], nominal_amplitude: float | None = None) -> Iterator[Table]:
    """Tables of the measured loops in a continuous record.

    Each part has finite `strain`, `stress_mpa`, `cycles` and `reading`, its samples' numbers. A
    loop runs from a peak of strain to the next. Its row has the `cycle`, and its `first` and `last`
    readings. One that spans a jump in the count is of two cycles, and has no row.
    """
    held: list[Table] = []
    fresh, opens_at_peak = 0, False
    for part in parts:
        held.append(part)
        fresh += part["strain"].size
        if fresh >= BLOCK:
            table, rest = _loops_in(_joined(held), nominal_amplitude, opens_at_peak, last=False)
            if table:
                opens_at_peak = True
                yield table
            held, fresh = [rest], 0
    if held:
        table, _ = _loops_in(_joined(held), nominal_amplitude, opens_at_peak, last=True)
        if table:
            yield table


def _joined(parts: list[Table]) -> Table:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _loops_in(
    block: Table, nominal: float | None, opens_at_peak: bool, *, last: bool
) -> tuple[Table, Table]:
    """The whole loops, and the samples from the last peak on."""
    strain = block["strain"]
    if strain.size < 3:
        return {}, block
    span = float(np.ptp(np.quantile(strain, [0.005, 0.995])))
    reversals = gated(strain, max(GATE * min(span, 5 * (nominal or np.inf)), LEAST_GATE))
    values = strain[reversals]
    first_peak = int(values.size > 1 and values[0] < values[1])
    peaks = reversals[first_peak::2]
    if peaks.size > 1 and peaks[-1] == reversals[-1]:
        # The strain has not yet turned there. At the record's end it counts if the loop closes.
        closes = last and values[-1] >= values[-3] - 0.05 * (values[-3] - values[-2])
        peaks = peaks if closes else peaks[:-1]
    if peaks.size > 1 and not (first_peak or opens_at_peak):
        # A record that opens on its way down has no first peak.
        peaks = peaks[int(values[0] < values[2] - 0.05 * (values[2] - values[1])) :]
    if peaks.size < 2:
        return {}, {name: each[-LONGEST:] for name, each in block.items()}

    start, end = peaks[0], peaks[-1]
    readings, cycles = block["reading"][peaks], block["cycles"]
    missing = np.diff(readings) > 1.1 * np.diff(peaks)
    table = measure(strain[start:end], block["stress_mpa"][start:end], peaks[:-1] - start, missing)
    middle = cycles[(peaks[:-1] + peaks[1:]) // 2]
    table |= {"cycle": np.maximum(np.ceil(middle), 1), "first": readings[:-1], "last": readings[1:]}
    whole = np.abs(np.diff(cycles[peaks])) <= 1.6
    rest = {name: each[end:].copy() for name, each in block.items()}
    return {name: each[whole] for name, each in table.items()}, rest
