"""One channel of a file as a load history. It must be whole: a gap would hide a cycle."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.account import Account, Fate, column_named
from fatiguedb.core.sheets.files import head_of
from fatiguedb.core.sheets.marks import either, is_ambiguous, proven_marks
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.spellings import SpeltUnit, unit_spelt
from fatiguedb.core.sheets.table import Percentage, Row, Table, numbers_in
from fatiguedb.core.sheets.text import decode
from fatiguedb.core.verdicts import Caution, Refusal
from testing.formats.choices import DECIMAL_MARKS, Choices, position
from testing.formats.files import FORMATS
from testing.formats.headers import split_unit
from testing.formats.loads.history_gaps import HistoryRows, check_rows, check_start, duration_of
from testing.formats.loads.remarks import Remarks, mpa_per, read_remarks, unused_column
from testing.formats.loads.spectrum import has_known_header
from testing.formats.loads.spectrum_columns import is_spectrum, understood
from testing.formats.loads.spectrum_questions import AS_HISTORY
from testing.formats.loads.table import (
    READ_HIDDEN,
    Heading,
    ask,
    heading_of,
    hidden_warnings,
    open_table,
)
from testing.formats.readings import rpc3, tdms
from testing.formats.readings.channels import Channel, ChannelFile
from testing.formats.readings.header import NAME_THE_HEADER, find_channels
from testing.formats.readings.table import (
    parts_of,
    read_channel_sheet,
    read_channel_text,
    rows_in,
)

MOST_POINTS = 20_000_000
# What the user may say of a column, each with its label.
MEANINGS = {"time [s]": "Time, in seconds"}
# Questions whose answer changes only the hours, or which group a channel is of.
_OF_TIME = ("two-times", "clock", "group")
_NO_NUMBERS = "No column of numbers was found in this file."


class WhichChannel(Refusal):
    """The file has several channels, and none or no such one was named."""


class NotAHistory(BadFile):
    """The table's rows are cycles, as a spectrum's are. Counted by rainflow, they would be lost."""

    def __init__(self) -> None:
        cause = "This is a spectrum of cycles. It does not give their order, as a history does."
        super().__init__([Problem(cause, answers=(AS_HISTORY,))])


@dataclass(frozen=True)
class LoadHistory:
    """One channel, in the file's own numbers. They are in `unit`, if one is stated."""

    values: NDArray[np.float64]
    channel: str
    unit: SpeltUnit | None
    duration_s: float | None
    warnings: tuple[Caution, ...]
    account: Account

    @property
    def mpa_per_unit(self) -> float | None:
        return mpa_per(self.unit)


def read_history(
    path: Path,
    channel: str = "",
    progress: Callable[[float], None] = lambda _: None,
    choices: Choices | None = None,
) -> LoadHistory:
    """`channel` is a header, "column 3" or, from 1, a place among those that could be the load.

    One that is alone needs no name.
    """
    choices = choices or Choices()
    # To name a second column says that a line such as 100,5 is two numbers.
    if channel.casefold() in ("2", position(1)):
        choices = replace(choices, has_columns=True)
    return HistoryFile(path, choices, channel).read(progress)


class HistoryFile:
    """An opened history: a machine's own format, or a plain table with its `heading`."""

    def __init__(self, path: Path, choices: Choices, channel: str = "") -> None:
        self.choices, self.channel = choices, channel or choices.settings.get("channel", "")
        self.account, self.warnings = Account(), list[Caution]()
        self.table: Table | None = None
        self.heading: Heading | None = None
        head, encoding = head_of(path), choices.settings.get("encoding", "")
        if read := next((read for announces, read in FORMATS if announces(head)), None):
            binary = read in (tdms.read_tdms, rpc3.read_rpc3)
            self.file = read(path, head, choices)
            self.rows = HistoryRows(path, "" if binary else decode(head, False, encoding)[1])
            return
        self.table = table = open_table(path, choices, self.account, has_known_header)
        if is_spectrum(heading_of(table, choices, understood), choices, self.channel):
            raise NotAHistory
        self.heading = heading = self._heading_of(table)
        self.choices = self._with_decimal_mark(heading)
        self.warnings += hidden_warnings(table)
        self.file, self.rows = self._opened(path, table, heading)

    def _heading_of(self, table: Table) -> Heading:
        try:
            layout = find_channels(table, self.choices.header_rows)
        except BadFile:
            if self.choices.header_rows:
                raise
            raise ask(_NO_NUMBERS, NAME_THE_HEADER) from None
        if not layout.body:
            raise BadFile("There are no rows under the header.")
        if not self.choices.header_rows:
            self.warnings += check_start(table, layout.body)
        heading = Heading(layout.preamble, layout.header, layout.headers, layout.body)
        heading.check_above(self.choices)
        return heading

    def _with_decimal_mark(self, heading: Heading) -> Choices:
        """People, unlike machines, group thousands. 1,200 beside a bare 500 has no decimals."""
        columns = [heading.cells(at) for at in range(len(heading.headers))]
        cells = [cell for column in columns for cell in column]
        if self.choices.decimal or proven_marks(map(numbers_in, cells)):
            return self.choices
        for at, column in enumerate(columns):
            unsure = [cell for cell in column if is_ambiguous(numbers_in(cell))]
            bare = any(cell.lstrip("+-").isdecimal() for cell in column)
            is_grouped = bare and any(cell.endswith("0") for cell in unsure)
            if is_grouped and "," in unsure[0]:
                return replace(self.choices, settings={**self.choices.settings, "decimal": "point"})
            if is_grouped or any("," in cell for cell in unsure):
                cause = f"“{unsure[0]}” could be {either(numbers_in(unsure[0]))}."
                raise ask(cause, *DECIMAL_MARKS, column=heading.name(at))
        return self.choices

    def _opened(
        self, path: Path, table: Table, heading: Heading
    ) -> tuple[ChannelFile, HistoryRows]:
        first = heading.body[0].number
        if not table.separator:
            answers = (READ_HIDDEN,) if table.left_out else ()
            rows = HistoryRows(path, "", first, lambda: iter(heading.body), answers)
            return read_channel_sheet(table, self.choices), rows
        repeated = [row.cells for row in (*heading.above, *heading.rows)]

        def below() -> Iterator[Row]:
            for text, line, _ in parts_of(path, table.encoding, first):
                yield from (
                    r for r in rows_in(text, line, table.separator) if r.cells not in repeated
                )

        file = read_channel_text(path, table, table.encoding, self.choices)
        return file, HistoryRows(path, table.encoding, first, below)

    def loads(self) -> list[Channel]:
        """The channels that could be the load."""
        if not self.file.channels:
            next(self.file.blocks(), None)
        channels = self.file.channels
        return [each for each in channels if each.quantity not in ("time", "cycles")] or channels

    @property
    def clock(self) -> Channel | None:
        return next((each for each in self.file.channels if each.name == "time_s"), None)

    def chosen(self) -> Channel:
        loads, name = self.loads(), self.channel
        if not loads or name not in [each.header for each in loads]:
            # The load may be the column that was taken for text.
            self._ask("text-column")
        if not loads:
            raise BadFile(_NO_NUMBERS)
        by_name = {str(n): each for n, each in enumerate(loads, 1)}
        by_name |= {position(each.index): each for each in self.file.channels}
        by_name |= {each.header: each for each in loads}
        if not name and len(loads) == 1:
            return loads[0]
        if name in by_name:
            return by_name[name]
        cause = f"The file has no channel “{name}”" if name else "The file has several channels"
        raise WhichChannel(f"{cause}. Choose one of: {'; '.join(each.header for each in loads)}.")

    def _ask(self, *codes: str, column: str | None = None) -> None:
        """Those of the file's own questions that bear on a history."""
        asked = [q for q in self.file.questions if q.code in codes and column in (None, q.column)]
        if asked:
            raise BadFile([question.as_problem() for question in asked])

    def _lacks_unit(self, chosen: Channel) -> bool:
        """Whether its header names a quantity, but not that quantity's unit."""
        return any(q.code == "no-unit" and q.column == chosen.header for q in self.file.questions)

    def _unit_of(self, chosen: Channel) -> SpeltUnit | None:
        """The one that is stated for it, and never one that is only usual."""
        if chosen.quantity and not self._lacks_unit(chosen):
            return unit_spelt(chosen.unit.symbol)
        return split_unit(chosen.header)[1]

    def remarks_on(self, chosen: Channel) -> Remarks:
        """With the channel's own unit, if it has one. Asks about what stands beside it."""
        self._ask("unnamed-column", "unknown-meaning")
        self._ask("unit-line", column=chosen.header)
        own = self._unit_of(chosen)
        # A bracket that is not understood holds a unit of some kind.
        is_bare = not own and not chosen.header.endswith((")", "]"))
        is_unnamed = not chosen.quantity and not self._lacks_unit(chosen)
        may_be_stress = chosen.quantity == "stress" or (is_bare and is_unnamed)
        heading, above = self.heading, list[Row]()
        if heading:
            heading.check_names(self.choices, [each.header for each in self.file.headings])
            others = (at for at in range(len(heading.headers)) if at != chosen.index)
            if questions := [q for at in others if (q := unused_column(heading, at, self.choices))]:
                raise BadFile(questions)
            heading.add_to(self.account)
            above = heading.above
            if any(isinstance(cell, Percentage) for cell in heading.cells(chosen.index)):
                own, may_be_stress = None, False
        is_open = may_be_stress and not (own and self.file.said_of(chosen))
        remarks = read_remarks(above, [own], self.choices, self.account, is_open)
        return replace(remarks, unit=own or remarks.unit)

    def read(self, progress: Callable[[float], None] = lambda _: None) -> LoadHistory:
        file, chosen = self.file, self.chosen()
        remarks = self.remarks_on(chosen)
        parts, times, length, on_opening = [], [], 0, set(file.account)
        for block, done in file.blocks():
            size = len(next(iter(block.values()), ()))
            parts.append(block.get(chosen.name, np.full(size, np.nan)))
            times.append(block.get("time_s", np.empty(0)))
            length += size
            if length > MOST_POINTS:
                raise BadFile(f"The history has more than {MOST_POINTS:,} points, the limit.")
            progress(done)
        if file.bad_rows:
            raise BadFile([_as_gap(problem, chosen) for problem in file.bad_rows])
        self._ask("unit-line", column=chosen.header)
        self.account.add(*(entry for entry in file.account if entry not in on_opening))
        check_rows(self.rows, length, self.clock is not None)
        if not length:
            raise BadFile("There are no rows under the header.")

        values, time = np.concatenate(parts), np.concatenate(times)
        warnings = [*self.warnings, *remarks.warnings]
        warnings += [q.as_assumption() for q in file.questions if q.code in _OF_TIME]
        if head_of(self.rows.path).startswith(tdms.SIGNATURE) and np.isnan(values).any():
            values, time = _own_samples(values, time, chosen, warnings)
        if (gaps := np.flatnonzero(~(np.abs(values) < 1e30))).size:
            raise self.rows.problem(int(gaps[0]), "there is no usable number.", chosen.header)
        if values.size < 2:
            raise BadFile("A history needs two or more points.")
        unit, is_timed = remarks.unit, time.size == values.size
        if is_timed and self.clock:
            duration_s = duration_of(time, self.rows, self.clock.header)
        else:
            duration_s = abs(file.time_step_s or 0) * values.size
        self._account_for(chosen, unit, values.size, is_timed)
        values /= chosen.unit.size
        values += chosen.unit.zero
        values *= remarks.factor
        return LoadHistory(
            values=values,
            channel=chosen.header,
            unit=unit,
            duration_s=duration_s or None,
            warnings=tuple(warnings),
            account=self.account,
        )

    def _account_for(
        self, chosen: Channel, unit: SpeltUnit | None, points: int, is_timed: bool
    ) -> None:
        heading, account = self.heading, self.account
        for each in self.file.channels:
            part = heading.part(each.index) if heading else column_named(each.header)
            if each is chosen:
                in_unit = f", in {unit.unit.symbol}" if unit else ""
                account.used(part, f"the load, {points:,} points{in_unit}")
            elif each.name == "time_s" and is_timed:
                account.used(part, "the time")
            else:
                account.left_out(part, "another channel is the load")
        if not heading:
            account.add(*self.file.account.of(Fate.LEFT_OUT))
            return
        read = {each.index for each in self.file.channels}
        for column in self.file.headings:
            if column.serves:
                account.used(heading.part(column.index), column.serves)
            elif column.index not in read and any(heading.cells(column.index)):
                account.left_out(heading.part(column.index), column.left_out or "as asked")


def _as_gap(problem: Problem, chosen: Channel) -> Problem:
    """A bad cell of the load can't be settled by leaving it out."""
    is_load = problem.column == chosen.header
    answers = [
        a for a in problem.answers if a.option == "set" or (a.option == "column" and not is_load)
    ]
    return replace(problem, answers=tuple(answers))


def _own_samples(
    values: NDArray[np.float64], time: NDArray[np.float64], chosen: Channel, warnings: list[Caution]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A TDMS channel may be slower than the others, or end before them."""
    present = ~np.isnan(values)
    if time.size == values.size:
        return values[present], time[present]  # Its times show any gap.
    if not present[-1]:
        values = values[: len(values) - present[::-1].argmax()]
        message = f"“{chosen.header}” ends after {values.size:,} points, before the file does."
        warnings.append(Caution("short-channel", message))
    return values, time
