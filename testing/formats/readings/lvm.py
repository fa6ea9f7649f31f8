"""LabVIEW's text measurement files: a header for the file, then one for each segment."""

import math
import re
from pathlib import Path

from fatiguedb.core.numbers import format_number
from fatiguedb.core.sheets.problems import Answer, BadFile, FileQuestion, Problem
from fatiguedb.core.sheets.spellings import labview_unit, unit_spelt
from fatiguedb.core.sheets.table import ExactNumber, Row, numbers_in
from fatiguedb.core.sheets.text import decode
from testing.formats.choices import Choices
from testing.formats.headers import split_unit
from testing.formats.readings.blocks import Numbers, Segment, read_blocks
from testing.formats.readings.channels import ChannelFile, with_unit
from testing.formats.readings.clocks import Clock
from testing.formats.readings.header import NAME_THE_HEADER
from testing.formats.readings.rows import ChannelColumns
from testing.formats.readings.table import read_as_table

X = "X_Value"
# The rows of its headers that are used, or that say only how the file was written.
_TAGS = {
    *("LabVIEW Measurement", "Writer_Version", "Reader_Version", "***End_of_Header***"),
    *("Separator", "Decimal_Separator", "Multi_Headings", "X_Columns", "Time_Pref"),
    *("Channels", "Samples", "Date", "Time", "Y_Unit_Label", "X_Dimension", "X0", "Delta_X", X),
}
_NO_ROW = Row(0, [])


def is_lvm(text: str) -> bool:
    return text.startswith("LabVIEW Measurement")


def read_lvm(path: Path, head: bytes, choices: Choices) -> ChannelFile:
    """`Samples` is not trusted: the rows are counted."""
    if choices.header_rows is not None:
        return read_as_table(path, choices)
    text, encoding = decode(head, whole=False, encoding=choices.settings.get("encoding", ""))
    separator = "," if re.search(r"^Separator.Comma", text, re.MULTILINE) else "\t"
    mark = re.search(r"^Decimal_Separator.([.,])", text, re.MULTILINE)
    file = ChannelFile("a LabVIEW .lvm file", choices)
    layouts: dict[tuple[object, ...], ChannelColumns] = {}
    file.blocks = lambda: read_blocks(
        file, path, encoding, separator, _Headers(file, layouts, mark[1] if mark else None)
    )
    return file


class _Headers:
    """Follows the segments' headers through one reading of the file."""

    def __init__(
        self, file: ChannelFile, layouts: dict[tuple[object, ...], ChannelColumns], mark: str | None
    ) -> None:
        self.file, self.layouts, self.mark = file, layouts, mark
        self.tags: dict[str, Row] = {}
        self.clock = Clock()
        self.first_x: float | None = None
        self.last: Segment | None = None

    def open(self, above: list[Row], numbers: Numbers) -> tuple[Segment | None, list[Row]]:
        tagged = {row.cell(0): row for row in above if row.cell(0) in _TAGS}
        unused = [row for row in above if row.cell(0) not in _TAGS]
        if self.last and not tagged:
            return None, unused
        self.tags = tagged if {"Channels", X} <= set(tagged) else self.tags | tagged
        if X not in self.tags:
            cause = "This .lvm file has no row of channel names. It may be cut off."
            raise BadFile([Problem(cause, answers=(NAME_THE_HEADER,))])
        self.file.account.used("the headers of its segments", "names, units and times")
        first = numbers.first_cells[0].strip()
        # With no X column the first is empty, and time comes from X0 and Delta_X.
        timed = self._tag("X_Dimension", 1).casefold() in ("", "time")
        at, left_out = (1, {}) if first else self._chosen_rate()
        step_s = None
        if not first:
            step_s = self.file.choices.number("time_step_s") or self._number("Delta_X", at)
        columns = self._columns(numbers, bool(first), step_s, timed, left_out)
        x = self._value(first) if first else self._number("X0", at)
        start_s = self._start(x or 0, at, step_s) if timed else x or 0
        if first:
            start_s -= x or 0
        self.last = Segment(columns, start_s=start_s if first or step_s else 0, step_s=step_s)
        return self.last, unused

    def _tag(self, name: str, at: int) -> str:
        return self.tags.get(name, _NO_ROW).cell(at)

    def _value(self, cell: str) -> float | None:
        by_mark = numbers_in(cell)
        return by_mark.get(self.mark or ".", next(iter(by_mark.values()), None))

    def _number(self, name: str, at: int) -> float | None:
        return self._value(self._tag(name, at))

    def _start(self, x: float, at: int, step_s: float | None) -> float:
        """A segment starts at its own X. If each one's is the same, its date and time say when."""
        since_s = self.clock.elapsed(f"{self._tag('Date', at)} {self._tag('Time', at)}")
        if self.first_x is None or self.last is None:
            self.first_x = x
            return x
        if x != self.first_x:
            return x
        start_s = x + (since_s or 0)
        if not step_s:
            return start_s
        return max(start_s, self.last.start_s + self.last.count * (self.last.step_s or 0))

    def _names(self) -> list[str]:
        units = self.tags.get("Y_Unit_Label", _NO_ROW)
        return [
            with_unit(name, "" if name == X or split_unit(name)[1] else units.cell(at))
            for at, name in enumerate(self.tags[X].cells)
        ]

    def _chosen_rate(self) -> tuple[int, dict[int, str]]:
        """A channel whose times are read, and the channels that were taken at other times."""
        names, steps = self.tags[X].cells, self.tags.get("Delta_X", _NO_ROW).cells
        rates = {at: self._value(s) for at, s in enumerate(steps[: len(names)]) if at and s}
        groups = {
            names[at]: at for at in rates if at == min(n for n in rates if rates[n] == rates[at])
        }
        if len(groups) < 2:
            return 1, {}
        chosen = groups.get(self.file.choices.settings.get("group", ""))
        if not chosen:
            answers = tuple(
                Answer("set", "group", name, f"“{name}”, every {format_number(rates[at] or 0)} s")
                for name, at in groups.items()
            )
            text = "Its channels were sampled at different rates. One rate is read at a time."
            self.file.ask(FileQuestion("group", text, answers, assumed="The first is read."))
            chosen = min(groups.values())
        others = [at for at, rate in rates.items() if rate != rates[chosen]]
        return chosen, dict.fromkeys(others, "it was sampled at another rate")

    def _columns(
        self,
        numbers: Numbers,
        has_x: bool,
        step_s: float | None,
        timed: bool,
        left_out: dict[int, str],
    ) -> ChannelColumns:
        labels = self.tags.get("Y_Unit_Label", _NO_ROW).cells
        key = (*self.tags[X].cells, None, *labels, has_x, bool(step_s), timed, *left_out)
        if key in self.layouts:
            return self.layouts[key]
        headers, rows, line = self._names(), numbers.rows(), self.tags[X].number
        self.file.header_rows = self.file.header_rows or range(line, line + 1)
        units = {at: labview_unit(label) for at, label in enumerate(labels) if at}
        units = {
            at: unit
            for at, unit in units.items()
            if unit and not split_unit("".join(headers[at : at + 1]))[1]
        }
        if not timed:
            headers = [with_unit(X, self._tag("X_Dimension", 1)) if h == X else h for h in headers]
        elif has_x or step_s:
            units |= {at: unit_spelt("s") for at, header in enumerate(headers) if header == X}
        if step_s and math.isfinite(step_s):
            for n, row in enumerate(rows):
                row.cells[0] = ExactNumber(repr(n * step_s))
        elif not has_x:
            left_out = left_out | {0: "it is empty, and the file gives no time step"}
        commented = headers[-1] == "Comment"
        if commented and not any(row.cell(len(headers) - 1) for row in rows):
            left_out = left_out | {len(headers) - 1: "it is for text"}
        columns = ChannelColumns(
            self.file,
            headers,
            rows,
            numbers.separator,
            self.mark,
            units=units,
            left_out=left_out,
            supplied=bool(step_s),
        )
        if commented:
            columns.least = min(columns.least, len(headers) - 1)
        self.layouts[key] = columns
        return columns
