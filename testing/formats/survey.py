"""Reading a machine's export right through, to say what is in it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.verdicts import Caution
from testing.formats.channels import Block, ChannelFile


@dataclass
class Survey:
    rows: int = 0
    extremes: dict[str, tuple[float, float]] = field(default_factory=dict)


def checked_blocks(file: ChannelFile, *, storing: bool) -> Iterator[tuple[Block, float]]:
    """Every block, then a refusal of whatever can't stand. Nothing stored may be assumed."""
    empty = True
    for block, done in file.blocks():
        if storing and file.questions:
            raise BadFile([question.as_problem() for question in file.questions])
        if block and next(iter(block.values())).size:
            empty = False
            yield block, done
    if file.bad_rows and (empty or not file.choices.skip_bad_rows):
        raise BadFile(file.bad_rows)
    if empty:
        raise BadFile("The file has a header but no readings below it.")
    if absent := file.choices.unmatched([channel.header for channel in file.channels]):
        headers = ", ".join(channel.header for channel in file.channels[:40])
        raise BadFile(f"There is no column “{absent[0]}”. There are: {headers}.")
    file.warnings += [question.as_assumption() for question in file.questions]
    file.warnings += [Caution("row-skipped", f"Skipped. {each}") for each in file.bad_rows]


def survey(file: ChannelFile, progress: Callable[[float], None] = lambda _: None) -> Survey:
    summary = Survey()
    for block, done in checked_blocks(file, storing=False):
        summary.rows += next(iter(block.values())).size
        for name, values in block.items():
            if (finite := values[np.isfinite(values)]).size:
                low, high = summary.extremes.get(name, (np.inf, -np.inf))
                summary.extremes[name] = (
                    min(low, float(finite.min())),
                    max(high, float(finite.max())),
                )
        progress(done)
    return summary
