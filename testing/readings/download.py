"""A test's readings and loops as CSV, streamed, in stored units."""

from collections.abc import Iterator

import numpy as np

from testing.models import Test
from testing.readings.codec import RECEIVED, Columns, size, unpack
from testing.readings.retrieval import in_order, voids_of, within


def readings_csv(test: Test) -> Iterator[str]:
    """Every reading in the order received, numbered from 1, with whether it is flagged or void."""
    recording = getattr(test, "recording", None)
    names = ["reading", *(recording.channels if recording else ["cycles"]), RECEIVED]
    names += ["flagged", "void"]
    if test.simulated:
        names.append("simulated")
    flags, voids = list(test.flags.values_list("first", "last")), voids_of(test)
    yield ",".join(names) + "\r\n"
    for first, columns in in_order(test):
        # Later readings may have channels that the header lacks.
        if not recording or first >= recording.readings:
            return
        count = min(size(columns), recording.readings - first)
        marks = {
            "reading": np.arange(first + 1.0, first + count + 1),
            "flagged": within(flags, first, count) * 1.0,
            "void": within(voids, first, count) * 1.0,
            "simulated": np.ones(count),
        }
        yield _lines(columns | marks, names, count)


def loops_csv(test: Test) -> Iterator[str]:
    loops = test.loops.order_by("cycle", "pk")
    channels = (name for names in loops.values_list("channels", flat=True) for name in names)
    names = ["cycle", *dict.fromkeys(channels)]
    if test.simulated:
        names.append("simulated")
    yield ",".join(names) + "\r\n"
    for loop in loops.iterator(100):
        marks = {"cycle": np.full(loop.count, loop.cycle), "simulated": np.ones(loop.count)}
        yield _lines(unpack(loop.channels, loop.data) | marks, names, loop.count)


def _lines(columns: Columns, names: list[str], count: int) -> str:
    cells = [
        ["" if v != v else repr(v).removesuffix(".0") for v in columns[name][:count].tolist()]
        if name in columns
        else [""] * count
        for name in names
    ]
    return "".join(",".join(row) + "\r\n" for row in zip(*cells, strict=True))
