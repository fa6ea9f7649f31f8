"""One column's cells as numbers, whether they are bare, labelled, carry a unit or show a clock."""

import re
from dataclasses import replace

import numpy as np

from fatiguedb.core.sheets.labels import common_label, split_label
from fatiguedb.core.sheets.problems import Answer, FileQuestion, Unclear
from fatiguedb.core.sheets.spellings import SpeltUnit, unit_spelt
from fatiguedb.core.sheets.table import MISSING, BrokenCell, Percentage, Row, numbers_in
from fatiguedb.core.units import NO_UNIT
from testing.formats.choices import TAKE_NUMBERS
from testing.formats.headers import split_unit
from testing.formats.readings.channels import Channel, ChannelFile
from testing.formats.readings.clocks import Clock, has_two_fields, is_date, is_time
from testing.formats.readings.meanings import AS_IT_IS, IGNORE, Heading, Strength, claim_of
from testing.formats.readings.questions import is_about_units, leave_out

TEXT, EMPTY = "it is text", "it has no header, and no values in its first rows"
# What a user may say that a word among the numbers means.
NO_READING = "missing"
MOST_WORDS = 5
_DEAD = {"inf": np.inf, "-inf": -np.inf, "+inf": np.inf}
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]{1,40}(?:[eE][-+]?\d+)?) ?([^\d\s.,].{0,18})")


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def split_cell(cell: str) -> tuple[str, SpeltUnit] | None:
    """The number and the unit of "12.5 kN"."""
    if isinstance(cell, Percentage) and (percent := unit_spelt("%")):
        return cell.shown, percent
    parts = _WITH_UNIT.fullmatch(cell)
    spelt = unit_spelt(parts[2]) if parts else None
    return (parts[1], spelt) if parts and spelt and numbers_in(parts[1]) else None


def is_value(cell: str) -> bool:
    """Whether it stands where a reading would."""
    if isinstance(cell, BrokenCell) or numbers_in(cell) or cell.casefold() in _DEAD:
        return True
    return is_time(cell) or split_cell(cell) is not None


class CellReader:
    """Reads the column at position `at`, as learnt from a `sample` of rows.

    Its `heading` says what the cells add to the header, or why the column is left out.
    """

    def __init__(
        self, file: ChannelFile, heading: Heading, at: int, sample: list[Row], mark: str
    ) -> None:
        self.file, self.at, self.mark = file, at, mark
        self.clock: Clock | None = None
        self.date_at: int | None = None
        self.unit_at: int | None = None
        self.label: str | None = None  # "" takes the number from any label.
        self.cell_unit: SpeltUnit | None = None
        self.channel: Channel | None = None
        self.unit = NO_UNIT
        self.causes: dict[str, Unclear] = {}
        words = file.choices.words.items()
        self.gaps = {word.casefold() for word, meaning in words if meaning == NO_READING}
        self.cells = [
            cell
            for row in sample
            if not is_missing(cell := row.cell(at)) and cell.casefold() not in self.gaps
        ]
        self.heading = replace(heading, examples=tuple(self.cells[:3]))
        self.said = file.said_of(heading)
        if self.cells and self.said != IGNORE:
            self._learn()

    @property
    def is_bare(self) -> bool:
        """Whether its cells are numbers and nothing more."""
        return not self.clock and self.label is None and self.unit_at is None

    def _most(self, count: int) -> bool:
        return 2 * count >= len(self.cells)

    def _learn(self) -> None:
        cells = self.cells
        if any(map(is_time, cells)) and self._most(sum(is_time(c) or is_date(c) for c in cells)):
            self._learn_clock()
        elif not self._most(sum(map(is_value, cells))):
            self._learn_text()
        elif self._most(len(units := [parts[1] for c in cells if (parts := split_cell(c))])):
            self.cell_unit = units[0]
            own = split_unit(self.heading.header)[1]
            # Against a header of another dimension, the cells are at fault, and are named.
            if not own or own.dimension == units[0].dimension:
                self.heading = replace(self.heading, unit=units[0])

    def _learn_clock(self) -> None:
        header, last_field_s = self.heading.header, 1.0
        if all(map(has_two_fields, self.cells)):
            claim = claim_of(replace(self.heading, header=split_unit(header)[0]), self.said)
            if not claim or claim.quantity != "time":
                self.heading = replace(self.heading, left_out=TEXT)
                return
            last_field_s = claim.unit.size if claim.unit else 1
            if not claim.unit:
                self.file.ask(_which_fields(header, self.cells[0]))
        self.clock = Clock(self.file.choices.settings.get("dates"), last_field_s)
        self.heading = replace(self.heading, unit=unit_spelt("s"))

    def join(self, beside: "CellReader") -> None:
        """Read the neighbouring column with this one, if it holds its dates or its units."""
        if beside.heading.left_out != TEXT or beside.said or self.heading.left_out:
            return
        header, units = self.heading.header, list(map(unit_spelt, beside.cells))
        dates = [cell.removesuffix("T00:00:00") for cell in beside.cells]
        if self.clock and not is_date(self.cells[0]) and not has_two_fields(self.cells[0]):
            if len(dates) >= len(self.cells) and all(is_date(d) and ":" not in d for d in dates):
                self.date_at = beside.at
                beside.heading = replace(beside.heading, serves=f"the dates of “{header}”")
        elif beside.at > self.at and is_about_units(beside.heading.header) and all(units):
            own = split_unit(header)[1]
            if self.is_bare and units[0] and (not own or own.dimension == units[0].dimension):
                self.unit_at, self.cell_unit = beside.at, units[0]
                self.heading = replace(self.heading, unit=units[0])
                beside.heading = replace(beside.heading, serves=f"the units of “{header}”")

    def _learn_text(self) -> None:
        """Text is left out, unless it is numbers with a label, in a column that is wanted."""
        label = common_label(self.cells)
        labelled = self._most(sum(bool(split_label(c) or numbers_in(c)) for c in self.cells))
        heading = replace(self.heading, label=label)
        if self.said == AS_IT_IS:
            claim = None
        else:
            claim = claim_of(self.heading, self.said) or claim_of(heading, self.said)
        # "Cycle 10" is a count under any header. Under "Cycle type", "Type 1" is none.
        counts = any(
            each and each.quantity == "cycles" and each.plain and each.strength >= Strength.NAMED
            for each in (claim_of(self.heading), claim_of(Heading(label, 0)))
        )
        wanted = bool(claim and (claim.strength == Strength.CHOSEN or counts))
        if labelled and claim and self.file.choices.settings.get("labels") == "number":
            self.label, self.heading = "", heading
        elif label and wanted:
            self.label, self.heading = label, heading
        elif not (self.said and any(map(is_value, self.cells))):
            self.heading = replace(self.heading, left_out=TEXT)

    def question(self, quantities: set[str | None]) -> FileQuestion | None:
        """For text under the header of a quantity that no channel gives."""
        header = self.heading.header
        if self.heading.left_out != TEXT or self.said in (AS_IT_IS, IGNORE):
            return None
        claim = claim_of(self.heading, self.said)
        labelled = any(map(split_label, self.cells))
        if not claim or (claim.quantity in quantities and not (self.said or claim.unit)):
            return None
        stated = split_unit(header)[1]
        named = claim.strength >= Strength.NAMED and (claim.plain or labelled)
        if not (self.said or stated or (named and claim.quantity not in quantities)):
            return None
        return FileQuestion(
            code="text-column",
            text=f"It should give the {claim.meaning}, but holds text: “{self.cells[0][:40]}”.",
            answers=(TAKE_NUMBERS, leave_out(header)) if labelled else (leave_out(header),),
            column=header,
            assumed="It is left out.",
        )

    def first_values(self, sample: list[Row]) -> Heading:
        """Its heading, with the sample's numbers as the file gives them."""
        if self.heading.left_out or self.said == IGNORE:
            return self.heading
        values = np.full(len(sample), np.nan)
        for n, row in enumerate(sample):
            try:
                values[n] = self.stored(row)
            except Unclear:
                continue
        self.causes.clear()
        self.restart()
        return replace(self.heading, values=values)

    def restart(self) -> None:
        self.unit = self.channel.unit if self.channel else NO_UNIT
        if self.clock:
            self.clock.restart()

    def could_be_in(self, spelt: SpeltUnit) -> bool:
        own = unit_spelt(self.channel.unit.symbol) if self.channel else None
        return own is not None and own.dimension == spelt.dimension

    def take_unit(self, spelt: SpeltUnit) -> bool:
        """Read on in this unit, if it is one of the channel's dimension."""
        if not (self.channel and self.could_be_in(spelt)):
            return False
        rise = self.channel.meaning.endswith("rise")
        self.unit = replace(spelt.unit, zero=0) if rise else spelt.unit
        return True

    def stored(self, row: Row) -> float:
        """Its cell in this row, in stored units; NaN if it is empty. Raises Unclear."""
        cell = row.cell(self.at)
        if (word := cell.casefold()) in MISSING or word in _DEAD or word in self.gaps:
            return _DEAD.get(word, np.nan)
        if self.clock:
            date = "" if self.date_at is None else f"{row.cell(self.date_at)[:10]} "
            if (seconds := self.clock.elapsed(date + cell)) is None:
                raise self._unclear(cell, "a time")
            return seconds
        if self.unit_at is not None and (spelt := unit_spelt(row.cell(self.unit_at))):
            if numbers_in(cell) and (value := self._own_unit(cell, spelt)) is not None:
                return value
            raise self._unclear(cell, "a number in a unit of this column")
        if by_mark := numbers_in(cell):
            return self.unit.stored(self._by_mark(by_mark))
        if self.label is not None and (parts := split_label(cell)):
            if self.label not in ("", parts[0]):
                raise Unclear(f"its label is not “{self.label}”, as above.", TAKE_NUMBERS)
            if by_mark := numbers_in(parts[1]):
                return self.unit.stored(self._by_mark(by_mark))
        if (with_unit := split_cell(cell)) and (value := self._own_unit(*with_unit)) is not None:
            return value
        if self.channel and not (self.cells or self.channel.quantity or is_value(cell)):
            # A column that starts empty may well be one of notes.
            part = f"the text in {self.file.part_named(self.heading.header)}"
            self.file.account.left_out(part, "only its numbers are kept", self.file.sheet)
            return np.nan
        raise self._unclear(cell, "a number" if not with_unit else "in a unit of this column")

    def _by_mark(self, by_mark: dict[str, float]) -> float:
        return by_mark[self.mark] if self.mark in by_mark else next(iter(by_mark.values()))

    def _own_unit(self, number: str, spelt: SpeltUnit) -> float | None:
        value, usual = self._by_mark(numbers_in(number)), self.unit
        if not (self.channel and self.channel.quantity):
            return value if spelt == self.cell_unit else None
        stored = self.unit.stored(value) if self.take_unit(spelt) else None
        self.unit = usual
        return stored

    def _unclear(self, cell: str, expected: str) -> Unclear:
        """Cells of one kind share a cause, so that it is said once, with its rows."""
        is_word = not any(map(str.isdigit, cell)) and len(self.causes) < MOST_WORDS
        out = leave_out(self.heading.header)
        if isinstance(cell, BrokenCell):
            kind = "=" if cell.startswith("=") else cell
            unclear = Unclear(f"{cell.fault}.", out)
        elif is_word or cell in self.causes:
            gap = Answer("word", cell, NO_READING, f"“{cell[:40]}” means no reading")
            kind, unclear = cell, Unclear(f"“{cell[:40]}” is not {expected}.", gap, out)
        else:
            kind, unclear = "", Unclear(f"a cell such as “{cell[:40]}” is not {expected}.", out)
        first = self.causes.setdefault(kind, unclear)
        return Unclear(str(first), *first.answers)


def _which_fields(header: str, example: str) -> FileQuestion:
    answers = (
        Answer("column", header, "time [s]", "Minutes and seconds"),
        Answer("column", header, "time [min]", "Hours and minutes"),
    )
    text = f"“{example}” may be minutes and seconds, or hours and minutes."
    return FileQuestion("clock", text, answers, header, "It is read as minutes and seconds.")
