"""A machine's export: its channels, the names that they are stored under, and its account."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.numbers import format_number
from fatiguedb.core.sheets.account import Account, column_named
from fatiguedb.core.sheets.problems import BadFile, FileQuestion, Problem
from fatiguedb.core.sheets.table import Row
from fatiguedb.core.units import NO_UNIT, Unit, stored_unit
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices, position
from testing.formats.headers import split_unit
from testing.formats.readings import questions as asking
from testing.formats.readings.meanings import (
    AS_IT_IS,
    AXES,
    IGNORE,
    PARTS,
    QUANTITIES,
    Claim,
    Heading,
    Strength,
    claim_of,
)
from testing.formats.vocabulary import plain_words

Block = dict[str, NDArray[np.float64]]
MOST_CHANNELS = 256
_RESERVED = {"time", "received_at", "reading", "flagged", "void", "simulated", "cycles"}
_STORED_NAME = re.compile(
    "|".join(
        rf"{quantity}(_({'|'.join(PARTS)}|rise))?({ending})?"
        for quantity, (_, ending, _) in QUANTITIES.items()
    )
)


@dataclass(frozen=True)
class Channel:
    """One column of numbers in a machine's export.

    `unit` turns the file's numbers into stored ones. With no `quantity`, they are as given.
    `index` is its position, from 0, and `meaning` is as a user would say it: "force max".
    """

    header: str
    name: str
    quantity: str | None
    unit: Unit = NO_UNIT
    index: int = -1
    meaning: str = AS_IT_IS


@dataclass
class ChannelFile:
    """A machine's export. `blocks` reads it afresh, in parts, telling the share that is done.

    `headings` are all of its columns, those left out too. A file with several layouts adds to
    them as it is read, and numbers each new column on from the last. `notes` are rows of text
    that may name units. `refusals` are filled in by `survey.glance`.
    """

    format: str
    choices: Choices
    channels: list[Channel] = field(default_factory=list)
    questions: list[FileQuestion] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    bad_rows: list[Problem] = field(default_factory=list)
    refusals: list[Problem] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    headings: list[Heading] = field(default_factory=list)
    header_rows: range | None = None
    notes: list[Row] = field(default_factory=list)
    awaiting_units: set[str] = field(default_factory=set)
    sheet: str = ""
    # What the account calls one of its columns.
    part_named: Callable[[str], str] = column_named
    time_step_s: float | None = None
    blocks: Callable[[], Iterator[tuple[Block, float]]] = lambda: iter(())

    def ask(self, *questions: FileQuestion | None) -> None:
        for question in questions:
            if question and question not in self.questions:
                self.questions.append(question)

    def warn(self, *warnings: Caution) -> None:
        self.warnings += [each for each in warnings if each not in self.warnings]

    def said_of(self, column: Heading | Channel) -> str | None:
        return self.choices.meaning_of(column.header, column.index)

    def headings_for(self, headers: Sequence[str]) -> list[Heading]:
        """Of one layout. A header that comes twice gets its position: "Load #3"."""
        known = {heading.header: heading.index for heading in self.headings}
        headings: dict[str, Heading] = {}
        for at, given in enumerate(headers):
            header = given or position(at)
            while header in headings:
                header = f"{header} #{at + 1}"
            headings[header] = Heading(header, known.setdefault(header, len(known)))
        return list(headings.values())

    def add_layout(self, headings: Sequence[Heading]) -> list[Channel | None]:
        """The channel under each heading, or None if it is left out.

        Names differ within one layout, so that a later one that gives the same quantity in other
        words or units carries it on. The surest claim to a quantity gets its plain name.
        """
        known = {heading.index for heading in self.headings}
        new = [heading for heading in headings if heading.index not in known]
        self.headings += new
        indices = {heading.index for heading in headings}
        taken = {channel.name for channel in self.channels if channel.index in indices}
        read = [h for h in new if not h.left_out and self.said_of(h) != IGNORE]
        if len(self.channels) + len(read) > MOST_CHANNELS:
            raise BadFile(f"The file has more than {MOST_CHANNELS} channels, the limit.")

        made: dict[int, Channel] = {}
        for heading, claim in self._settled(read, taken):
            stem = "_".join(filter(None, (claim.kind, claim.quantity)))
            ending = (f"_{claim.part}" if claim.part else "") + QUANTITIES[claim.quantity][1]
            made[heading.index] = Channel(
                header=heading.header,
                name=_free(stem, ending, taken),
                quantity=claim.quantity,
                unit=claim.unit or NO_UNIT,
                index=heading.index,
                meaning=claim.meaning,
            )
        for heading in read:
            if heading.index not in made:
                name = _own_name(heading, taken)
                made[heading.index] = Channel(heading.header, name, None, index=heading.index)
            self.channels.append(made[heading.index])
        for heading in new:
            self._account_for(heading, made.get(heading.index))
        for note in self.notes:
            self.check_units_against(note)
        by_index = {channel.index: channel for channel in self.channels}
        return [None if h.left_out else by_index.get(h.index) for h in headings]

    def check_units_against(self, note: Row) -> None:
        asked = {question.column for question in self.questions}
        for each in self.channels:
            if each.quantity and each.header not in asked and not self.said_of(each):
                self.ask(asking.other_unit(each.header, each.meaning, each.unit, note))

    def _settled(self, headings: list[Heading], taken: set[str]) -> list[tuple[Heading, Claim]]:
        """The claims that stand, the surest first, each with its unit."""
        claims = []
        for heading in headings:
            said = self.said_of(heading)
            if said != AS_IT_IS and (claim := claim_of(heading, said)):
                claims.append((heading, claim))
            elif said and said != AS_IT_IS:
                self.ask(asking.unknown_meaning(heading, said))
        claims.sort(key=_sureness, reverse=True)

        standing, axes = [], dict[str, tuple[Heading, Claim]]()
        for heading, claim in claims:
            if claim.quantity in AXES:
                if first := axes.get(claim.quantity):
                    if claim.quantity == "time" and first[1].strength != Strength.CHOSEN:
                        self.ask(asking.second_time(first, (heading, claim)))
                    continue
                if claim.quantity + QUANTITIES[claim.quantity][1] in taken:
                    continue
                axes[claim.quantity] = heading, claim
            if not claim.unit and not _is_beaten(claim, [other for _, other in claims]):
                claim = self._ask_unit(heading, claim)
            elif claim.strength != Strength.CHOSEN:
                self.ask(asking.unlikely_values(heading, claim))
            if claim.unit:
                standing.append((heading, claim))
        return standing

    def _ask_unit(self, heading: Heading, claim: Claim) -> Claim:
        noted = [
            spelt.unit.symbol
            for note in self.notes
            for spelt in asking.units_noted(note)
            if spelt.dimension == claim.dimension
        ]
        question, assumed = asking.missing_unit(heading, claim, noted)
        self.ask(question)
        if claim.meaning == claim.quantity:
            self.awaiting_units.add(claim.quantity)
        return replace(claim, unit=asking.unit_named(assumed)) if assumed else claim

    def _account_for(self, heading: Heading, channel: Channel | None) -> None:
        part = self.part_named(heading.header)
        if heading.serves:
            self.account.used(part, heading.serves, self.sheet)
        elif not channel:
            self.account.left_out(part, heading.left_out or "as asked", self.sheet)
        elif not channel.quantity:
            self.account.kept(part, "its numbers, as they are", self.sheet)
        else:
            self.account.used(part, _use_of(channel), self.sheet)


def _use_of(channel: Channel) -> str:
    if channel.quantity != "cycles":
        return f"{channel.meaning}, {asking.in_words(channel.unit.symbol)}"
    if channel.unit.size == 1:
        return "cycles"
    return f"cycles, at {format_number(channel.unit.size, 7)} to each of its counts"


def _sureness(claimed: tuple[Heading, Claim]) -> tuple[bool, ...]:
    """Of two columns of time or cycles, the one that has values and never falls is the file's."""
    heading, claim = claimed
    unsound = claim.quantity in AXES and (heading.falls or not heading.finite.size)
    return (
        claim.strength == Strength.CHOSEN,
        claim.unit is not None,
        claim.strength >= Strength.NAMED,
        not unsound,
        claim.strength == Strength.TOTAL,
    )


def _is_beaten(claim: Claim, claims: list[Claim]) -> bool:
    """With no unit, "Load step" is no force beside "Load (kN)". A plain "Min load" still is."""
    if claim.plain or claim.strength == Strength.CHOSEN:
        return False
    return any(other.quantity == claim.quantity and other.unit for other in claims)


def _own_name(heading: Heading, taken: set[str]) -> str:
    """It must not pass for a quantity's, or end in a unit that its header did not name."""
    header, spelt = heading.header, split_unit(heading.header)[1]
    if heading.unit and not spelt:
        header, spelt = with_unit(header, heading.unit.unit.symbol), heading.unit
    words = [word for word in plain_words(header) if word.isascii() and word.isalnum()]
    stem = "_".join(words)[:50] or "channel"
    if not stem[0].isalpha() or stem in _RESERVED:
        stem = f"file_{stem}"
    passes = _STORED_NAME.fullmatch(stem) and (stem in QUANTITIES or stem not in taken)
    misleads = passes or (stored_unit(stem).symbol and not spelt)
    return _free(stem, "_raw" if misleads else "", taken)


def _free(stem: str, ending: str, taken: set[str]) -> str:
    """Takes a name that is not taken: a second load cell is force_2_n."""
    name, number = f"{stem}{ending}", 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}{ending}"
    taken.add(name)
    return name


def with_unit(name: str, unit: str) -> str:
    unit = unit.strip("[]() ")
    return f"{name} ({unit})" if unit and not name.endswith(f"({unit})") else name


def channel_named(header: str) -> str:
    return f"channel “{header}”"


def converted(channels: Sequence[Channel | None], table: NDArray[np.float64]) -> Block:
    """The columns of `table` that have a channel, by stored name and in stored units."""
    with np.errstate(over="ignore", invalid="ignore"):
        return {
            channel.name: (table[:, at] - channel.unit.zero) * channel.unit.size
            for at, channel in enumerate(channels)
            if channel
        }
