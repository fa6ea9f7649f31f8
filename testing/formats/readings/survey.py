"""Reading a machine's export right through, to say what is in it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fatiguedb.core.sheets.account import rows_named
from fatiguedb.core.sheets.problems import BadFile, gathered
from fatiguedb.core.verdicts import Caution
from testing.formats.readings.channels import Block, ChannelFile
from testing.formats.readings.cycle_counts import CycleCounter


@dataclass
class Survey:
    rows: int = 0
    extremes: dict[str, tuple[float, float]] = field(default_factory=dict)


_NO_READINGS = "The file has a header but no readings below it."


def glance(file: ChannelFile, frequency_hz: float | None = None) -> Block:
    """The first block, with no more of the file read. `frequency_hz` is its test's.

    It refuses nothing. What an import would ask is left in the file's `questions`, what would
    stop one in its `refusals`, and the rows that one could skip in its `bad_rows`.
    """
    block: Block = {}
    file.bad_rows.clear()
    try:
        block = next((each for each, _ in file.blocks() if _size(each) or file.bad_rows), {})
        _check_names(file)
        counter = CycleCounter(file, frequency_hz)
        file.ask(*counter.questions(block))
        if not (_size(block) or file.questions):
            raise BadFile(file.bad_rows or _NO_READINGS)
        if not file.questions:
            counter.counted(block)
    except BadFile as refusal:
        file.refusals = refusal.problems
    file.bad_rows[:] = [each for each in gathered(file.bad_rows) if each not in file.refusals]
    return block


def checked_blocks(file: ChannelFile, *, storing: bool) -> Iterator[tuple[Block, float]]:
    """Every block, then a refusal of whatever can't stand. Nothing stored may be assumed."""
    empty = True
    file.bad_rows.clear()
    for block, done in file.blocks():
        _check_settled(file, storing)
        if _size(block):
            empty = False
            yield block, done
    _check_settled(file, storing)
    if file.bad_rows and (empty or not file.choices.skip_bad_rows):
        raise BadFile(file.bad_rows)
    if empty:
        raise BadFile(_NO_READINGS)
    _check_names(file)
    file.warn(*(question.as_assumption() for question in file.questions))
    for problem in gathered(file.bad_rows):
        file.warn(Caution("row-skipped", f"Skipped. {replace(problem, answers=())}"))
        if problem.row:
            rows = rows_named((problem.row, *problem.later_rows))
            file.account.left_out(rows, f"skipped: {problem.cause.rstrip('.')}", problem.sheet)


def _check_settled(file: ChannelFile, storing: bool) -> None:
    if unsettled := [each for each in file.questions if storing or not each.assumed]:
        raise BadFile([question.as_problem() for question in unsettled])


def _size(block: Block) -> int:
    return next(iter(block.values())).size if block else 0


def _check_names(file: ChannelFile) -> None:
    file.choices.check_names([heading.header for heading in file.headings])


def survey(file: ChannelFile, progress: Callable[[float], None] = lambda _: None) -> Survey:
    summary = Survey()
    for block, done in checked_blocks(file, storing=False):
        summary.rows += _size(block)
        for name, values in block.items():
            if (finite := values[np.isfinite(values)]).size:
                low, high = summary.extremes.get(name, (np.inf, -np.inf))
                summary.extremes[name] = (
                    min(low, float(finite.min())),
                    max(high, float(finite.max())),
                )
        progress(done)
    return summary
