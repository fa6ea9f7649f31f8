"""Rows of numbers under a header: quickly while they are regular, and one by one where not."""

import io
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.account import rows_named
from fatiguedb.core.sheets.marks import is_ambiguous, proven_marks
from fatiguedb.core.sheets.problems import Answer, FileQuestion, Problem, Unclear
from fatiguedb.core.sheets.spellings import SpeltUnit, unit_alone
from fatiguedb.core.sheets.table import BrokenCell, Row, numbers_in
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import DECIMAL_MARKS
from testing.formats.headers import split_unit
from testing.formats.readings.cells import EMPTY, TEXT, CellReader, is_missing, is_value, split_cell
from testing.formats.readings.channels import Block, ChannelFile, converted
from testing.formats.readings.meanings import IGNORE, Heading, claim_of, words_of


def is_data(row: Row) -> bool:
    filled = [cell for cell in row.cells if not is_missing(cell)]
    values = sum(map(is_value, filled))
    return values > 0 and (2 * values > len(filled) or bool(numbers_in(row.cell(0))))


class ChannelColumns:
    """How the rows under one header are read, as learnt from a `sample` of them.

    `mark` is the decimal mark and `units` the columns' units, by position, if the format states
    them. With `supplied`, the first column's numbers come with each call, and not from the rows.
    """

    def __init__(
        self,
        file: ChannelFile,
        headers: Sequence[str],
        sample: list[Row],
        separator: str,
        mark: str | None = None,
        *,
        units: Mapping[int, SpeltUnit | None] = {},
        left_out: Mapping[int, str] = {},
        supplied: bool = False,
    ) -> None:
        self.file, self.separator, self.width = file, separator, len(headers)
        self.supplied, self.ended = supplied, False
        # The rows above the readings, which a long record may repeat.
        self.above: list[list[str]] = []
        sample = [row for row in sample if any(map(str.isdigit, "".join(row.cells)))] or sample
        # A workbook's row may well end early.
        widths = [len(row.cells) for row in sample[:-1] or sample if any(map(is_value, row.cells))]
        self.least = min(widths, default=self.width) if separator else 0
        proven = self._settle_mark(sample, mark)

        readers = []
        for at, heading in enumerate(file.headings_for(headers)):
            heading = replace(heading, unit=units.get(at), left_out=left_out.get(at, ""))
            reader = CellReader(file, heading, at, [] if heading.left_out else sample, self.mark)
            if not (headers[at] or reader.cells or reader.said or heading.left_out):
                reader.heading = replace(heading, left_out=EMPTY)
            readers.append(reader)
        for left, right in pairwise(readers):
            left.join(right)
            right.join(left)
        channels = file.add_layout([reader.first_values(sample) for reader in readers])
        for reader, channel in zip(readers, channels, strict=True):
            reader.channel = channel
        self.readers = [reader for reader in readers if reader.channel]
        self.restart()
        self._question_text([r for r in readers if r.heading.left_out == TEXT])
        for reader in self.readers:
            if reader.channel and reader.channel.quantity == "cycles" and not proven:
                self._question_count(reader)

    def _settle_mark(self, sample: list[Row], stated: str | None) -> bool:
        """Returns whether the mark is sure."""
        cells = [(split_cell(cell) or (cell,))[0] for row in sample for cell in row.cells]
        numbers = {cell: by_mark for cell in cells if (by_mark := numbers_in(cell))}
        proven = proven_marks(numbers.values())
        commas = self.separator != "," and any("," in cell for cell in numbers)
        # Machines group no thousands, so where nothing proves the mark, the one that shows is it.
        shown = "," if commas and not proven else "."
        stated = self.file.choices.decimal or stated
        self.mark = stated or (min(proven) if len(proven) == 1 else shown)
        return bool(stated or proven)

    def _question_count(self, reader: CellReader) -> None:
        """A count of 1.200 may be 1200. Between commas, a point is decimal and a comma is not."""
        if self.separator == "," or not any(is_ambiguous(numbers_in(c)) for c in reader.cells):
            return
        text, assumed = "Its counts may have decimals or thousands.", "They are read as decimals."
        self.file.ask(FileQuestion("decimal", text, DECIMAL_MARKS, reader.heading.header, assumed))

    def _question_text(self, readers: list[CellReader]) -> None:
        quantities, plain = {channel.quantity for channel in self.file.channels}, []
        for reader in readers:
            if reader.heading.serves or reader.said == IGNORE:
                continue
            if question := reader.question(quantities):
                self.file.ask(question)
            else:
                plain.append(f"“{reader.heading.header}”")
        if plain:
            message = f"Columns of text are left out: {', '.join(plain)}."
            self.file.warn(Caution("text-column", message))

    def restart(self) -> None:
        self.ended = False
        for reader in self.readers:
            reader.restart()

    def quickly(self, text: str, first_column: NDArray[np.float64] | None = None) -> Block | None:
        """Whole lines of plain numbers, by NumPy; None if any line is not that.

        `first_column` is added to the first column's numbers, or is them if they are `supplied`.
        """
        readers = [reader for reader in self.readers if reader.at or not self.supplied]
        sep = self.separator
        if self.ended or not readers or not all(r.is_bare for r in readers) or text.isspace():
            return None
        if self.mark == ",":
            if "." in text or sep == ",":
                return None
            text = text.replace(",", ".")
        if not text or '"' in text:
            return None
        # Only when it reads every column does NumPy check that each line has as many.
        whole = sep == " " and len(readers) == self.width
        table = _loaded(text, sep, None if whole else [reader.at for reader in readers])
        if table is not None and table.shape[1] != len(readers):
            return None
        if table is None or (first_column is not None and len(table) != len(first_column)):
            return None
        if sep != " " and text.count(sep) != len(table) * (self.least - 1):
            return None
        # Only a row that lacks its first number can lack them all.
        filled = ~np.isnan(table).all(axis=1) if np.isnan(table[:, 0]).any() else slice(None)
        if first_column is not None and len(readers) < len(self.readers):
            table = np.column_stack((first_column, table))
        elif first_column is not None and readers[0].at == 0:
            table[:, 0] += first_column
        channels = [r.channel and replace(r.channel, unit=r.unit) for r in self.readers]
        return converted(channels, table[filled])

    def slowly(self, rows: Iterable[Row]) -> Block:
        """The rows, read one by one. Bad rows are left out, and added to the file's."""
        table, passed_over = [], defaultdict(list)
        for row in rows:
            if self.ended:
                break
            values, problems = [], []
            for reader in self.readers:
                try:
                    values.append(reader.stored(row))
                except Unclear as unclear:
                    problems.append(self._problem(row, str(unclear), unclear.answers, reader))
            misshapen = len(row.cells) < self.least or any(row.cells[self.width :])
            empty = all(value != value for value in values)
            if (empty or problems or misshapen) and (reason := self._no_reading(row, empty)):
                passed_over[reason].append(row.number)
            elif misshapen:
                usual = self.least or self.width
                cause = f"it has {len(row.cells)} cells, where the others have {usual}."
                if len(row.cells) < self.least:
                    cause += " The file may be cut off."
                self.file.bad_rows.append(self._problem(row, cause))
            elif problems:
                self.file.bad_rows += problems
            else:
                table.append(values)
        for reason, numbers in passed_over.items():
            self.file.account.left_out(rows_named(numbers), reason, self.file.sheet)
        shaped = np.array(table, dtype=np.float64).reshape(len(table), len(self.readers))
        return {r.channel.name: shaped[:, at] for at, r in enumerate(self.readers) if r.channel}

    def _problem(
        self,
        row: Row,
        cause: str,
        answers: tuple[Answer, ...] = (),
        reader: CellReader | None = None,
    ) -> Problem:
        column = reader.heading.header if reader else ""
        return Problem(cause, row.number, column, self.file.sheet, answers)

    def _no_reading(self, row: Row, empty: bool) -> str:
        """What the row is, if it is no reading and no fault. A header may change the units."""
        if row.cells in self.above:
            for reader in self.readers:
                reader.unit = reader.channel.unit if reader.channel else reader.unit
            return "the header again"
        filled = [cell for cell in row.cells if not is_missing(cell)]
        if not filled or any(isinstance(cell, BrokenCell) for cell in filled):
            return ""
        hashed = filled[0].startswith("#") and not filled[0].endswith(("!", "?"))
        prose = len(filled) == 1 < self.width and " " in filled[0] and filled[0][0].isalpha()
        if (hashed and (empty or len(row.cells) != self.least)) or (empty and prose):
            self.file.check_units_against(row)
            return "a comment"
        if not empty or self.width == 1:
            return ""
        if self._takes_units(row):
            return "a header, whose units hold for the rows below it"
        if sum(bool(claim_of(Heading(cell, 0)) or cell in self._names) for cell in filled) > 1:
            self.ended = True
            cause = "another table starts here, and only one can be read."
            answer = Answer("set", "header", str(row.number), "Read the table that starts here")
            self.file.bad_rows.append(self._problem(row, cause, (answer,)))
            return "the header of another table, with all that is below it"
        return ""

    @property
    def _names(self) -> set[str]:
        return {cell for cells in self.above[-2:] for cell in cells}

    def _takes_units(self, row: Row) -> bool:
        """Whether the row names the same columns or only their units, and so takes those."""
        changes = []
        for reader in self.readers:
            cell = row.cell(reader.at)
            if is_missing(cell) or any(cells[reader.at :][:1] == [cell] for cells in self.above):
                continue
            words, spelt = split_unit(cell)
            if alone := unit_alone(cell):
                spelt = alone
            elif words_of(words) != words_of(split_unit(reader.heading.header)[0]):
                return False
            if not (spelt and reader.could_be_in(spelt)):
                return False
            changes.append((reader, spelt))
        for reader, spelt in changes:
            reader.take_unit(spelt)
        return bool(changes)


def _loaded(text: str, sep: str, places: list[int] | None) -> NDArray[np.float64] | None:
    """An empty cell is NaN."""
    for attempt in range(2):
        try:
            delimiter = sep.strip(" ") or None
            return np.loadtxt(
                io.StringIO(text), delimiter=delimiter, usecols=places, ndmin=2, comments=None
            )
        except ValueError:
            if attempt or sep == " ":
                return None
            gap, filled = sep * 2, f"{sep}nan{sep}"
            text = f"\n{text}".replace(gap, filled).replace(gap, filled)
            text = text.replace(f"{sep}\n", f"{sep}nan\n").replace(f"\n{sep}", f"\nnan{sep}")
    return None
