"""One channel of a file as a load history. It must be whole: a gap would hide a cycle."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.account import Account, Fate, column_named
from fatiguedb.core.sheets.files import head_of
from fatiguedb.core.sheets.marks import is_ambiguous, proven_marks
from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.spellings import SpeltUnit
from fatiguedb.core.sheets.table import Percentage, Row, Table, numbers_in
from fatiguedb.core.sheets.text import decode
from fatiguedb.core.verdicts import Caution, Refusal
from testing.formats import rpc3, tdms
from testing.formats.channel_table import (
    find_header,
    parts_of,
    read_channel_sheet,
    read_channel_text,
    rows_in,
)
from testing.formats.channels import Channel, ChannelFile
from testing.formats.choices import DECIMAL_MARKS, Choices, position
from testing.formats.files import FORMATS
from testing.formats.headers import split_unit
from testing.formats.history_gaps import HistoryRows, check_rows, check_start, duration_of
from testing.formats.load_remarks import Remarks, mpa_per, read_remarks, unused_column
from testing.formats.load_table import (
    NAME_HEADER,
    READ_HIDDEN,
    Heading,
    ask,
    heading_of,
    hidden_warnings,
    open_table,
)
from testing.formats.spectrum import AS_HISTORY, has_known_header
from testing.formats.spectrum_columns import is_spectrum, understood

MOST_POINTS = 20_000_000
# What the user may say of a column, each with its label.
MEANINGS = {"time [s]": "Time, in seconds"}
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


def channels_of(path: Path) -> list[str]:
    """The headers of those that could be a load."""
    return [each.header for each in HistoryFile(path, Choices()).loads()]


def read_history(
    path: Path,
    channel: str = "",
    progress: Callable[[float], None] = lambda _: None,
    choices: Choices | None = None,
) -> LoadHistory:
    """`channel` is a header, "column 3" or, from 1, a place among `channels_of`.

    One that is alone needs no name.
    """
    return HistoryFile(path, choices or Choices(), channel).read(progress)


class HistoryFile:
    """An opened history: a machine's own format, or a plain table with its `heading`."""

    def __init__(self, path: Path, choices: Choices, channel: str = "") -> None:
        self.choices, self.channel = choices, channel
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
        if is_spectrum(heading_of(table, choices, understood), choices, channel):
            raise NotAHistory
        self.heading = heading = self._heading_of(table)
        self.choices = self._with_decimal_mark(heading)
        self.warnings += hidden_warnings(table)
        self.file, self.rows = self._opened(path, table, heading)

    def _heading_of(self, table: Table) -> Heading:
        try:
            headers, body = find_header(table)
        except BadFile:
            raise ask(_NO_NUMBERS, NAME_HEADER) from None
        if self.choices.header_rows is None:
            self.warnings += check_start(table, body)
        before = table.rows[: len(table.rows) - len(body)]
        # The header starts at the last row above the values that holds the first column's name.
        starts = [at for at, row in enumerate(before) if _heads(row, headers)]
        first = min(starts[-1:], default=max(len(before) - 1, 0))
        return Heading(before[:first], before[first:], headers, body)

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
                either = " or ".join(f"{each:g}" for each in sorted(numbers_in(unsure[0]).values()))
                cause = f"“{unsure[0]}” could be {either}."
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

    def chosen(self) -> Channel:
        loads, name = self.loads(), self.channel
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

    def remarks_on(self, chosen: Channel) -> Remarks:
        """With the channel's own unit, if it has one. Asks about what stands beside it."""
        said = self.choices.meaning_of(chosen.header, chosen.index) or ""
        own: SpeltUnit | None = split_unit(said)[1] or split_unit(chosen.header)[1]
        # A bracket that is not understood holds a unit of some kind.
        is_bare = not own and not chosen.header.endswith((")", "]"))
        may_be_stress = chosen.quantity == "stress" or (is_bare and not chosen.quantity)
        heading, above = self.heading, list[Row]()
        if heading:
            heading.check_names(self.choices)
            others = (at for at in range(len(heading.headers)) if at != chosen.index)
            if questions := [q for at in others if (q := unused_column(heading, at, self.choices))]:
                raise BadFile(questions)
            heading.add_to(self.account)
            above = heading.above
            if any(isinstance(cell, Percentage) for cell in heading.cells(chosen.index)):
                own, may_be_stress = None, False
        remarks = read_remarks(above, [own], self.choices, self.account, may_be_stress)
        return replace(remarks, unit=own or remarks.unit)

    def read(self, progress: Callable[[float], None] = lambda _: None) -> LoadHistory:
        file, chosen = self.file, self.chosen()
        remarks = self.remarks_on(chosen)
        parts, times, length = [], [], 0
        for block, done in file.blocks():
            size = len(next(iter(block.values()), ()))
            parts.append(block.get(chosen.name, np.full(size, np.nan)))
            times.append(block.get("time_s", np.empty(0)))
            length += size
            if length > MOST_POINTS:
                raise BadFile(f"The history has more than {MOST_POINTS:,} points, the limit.")
            progress(done)
        if file.bad_rows:
            raise BadFile(file.bad_rows)
        check_rows(self.rows, length, any(each.name == "time_s" for each in file.channels))
        if length < 2:
            raise BadFile("A history needs two or more points.")

        values, warnings = np.concatenate(parts), [*self.warnings, *remarks.warnings]
        if head_of(self.rows.path).startswith(tdms.SIGNATURE) and np.isnan(values[-1]):
            values = values[: len(values) - np.isnan(values[::-1]).argmin()]
            message = f"“{chosen.header}” ends after {values.size:,} points, before the file does."
            warnings.append(Caution("short-channel", message))
        if (gaps := np.flatnonzero(~(np.abs(values) < 1e30))).size:
            raise self.rows.problem(int(gaps[0]), "there is no usable number.", chosen.header)
        time, unit = np.concatenate(times), remarks.unit
        is_timed = time.size == values.size
        if is_timed:
            duration_s = duration_of(time, self.rows)
        else:
            duration_s = abs(file.time_step_s or 0) * values.size
        self._account_for(chosen, unit, values.size, is_timed)
        return LoadHistory(
            values=(values / chosen.unit.size + chosen.unit.zero) * remarks.factor,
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
        for at in range(len(heading.headers)):
            if at not in read and any(heading.cells(at)):
                account.left_out(heading.part(at), "it is text")


def _heads(row: Row, headers: list[str]) -> bool:
    names = [" ".join(cell.split()) for cell in row.cells]
    return any(
        name and header.startswith(name) for name, header in zip(names, headers, strict=False)
    )
