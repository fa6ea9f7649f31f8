"""What each channel of a machine's export is, and the name that it is stored under."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.account import Account
from fatiguedb.core.sheets.problems import Answer, BadFile, FileQuestion, Problem
from fatiguedb.core.sheets.spellings import SpeltUnit, symbols_of, unit_spelt
from fatiguedb.core.units import NO_UNIT, Unit, stored_unit
from fatiguedb.core.verdicts import Caution
from testing.formats.choices import Choices
from testing.formats.columns import recognise
from testing.formats.headers import split_unit
from testing.formats.vocabulary import plain_words

Block = dict[str, NDArray[np.float64]]
MOST_CHANNELS = 256

# Each quantity's dimension, the ending of its stored name, and the stems of its words.
QUANTITIES = {
    "time": ("time", "_s", r"time|zeit|tiempo|temps\b|tempo|x value|^t$"),
    "cycles": ("count", "", r"cycle|zykl|ciclo|cicli|spiel|lastwechsel|count|zahler|segment|^n$"),
    "frequency": ("frequency", "_hz", r"freq|frecuencia"),
    "temperature": ("temperature", "_c", r"temperat|\btemp\b"),
    "strain": ("strain", "", r"strain|dehnung|deforma|\beps|^e (true|eng)"),
    "stress": ("stress", "_mpa", r"stress|spannung|esfuerzo|contrainte|tensao|sforzo|sigma"),
    "torque": ("torque", "_nm", r"torque|moment|couple|coppia"),
    "force": ("force", "_n", r"force|load|kraft|last\b|fuerza|carga|charge|forca|forza|carico"),
    "displacement": (
        "length",
        "_mm",
        r"displ|position|weg\b|despla|deplac|desloc|spost|stroke|exten|travers|defle",
    ),
}
_SET_POINT = re.compile(
    r"command|\bcmd\b|soll|set ?point|consign|comando|demand|target|error|fehler|mando"
    r"|referen|riferi"
)
# These look like a quantity by their unit or a word, but are not the test's own.
_NOT_IT = re.compile(
    r"pres|druck|modul|duration|elapsed cycles|cycle elapsed|cycle time|verstrichene|abgelaufene"
    r"|(cycles|ciclos|cicli) (ecoul|transcurr|decorr|trascors)|ambient|umgebung|chamber|kammer"
    r"|temperat.*\bmin|\bmin.*temperat"
)
_PARTS = {
    "range": r"\brange\b|schwingbreite",
    "max": r"\bmax|massim|\bpeak\b",
    "min": r"\bmin|\bvalley\b",
    "amplitude": r"amplit",
    "mean": r"\bmean\b|mittel|moyen|\bmedi[ao]\b",
}
_RISE = re.compile(r"rise|delta|differen|anstieg|erhohung|aumento|elevation")
_RESERVED = {"time", "received_at", "reading", "flagged", "void", "simulated", "cycles"}


@dataclass(frozen=True)
class Channel:
    """One column of a machine's export.

    `unit` turns the file's numbers into stored ones. With no `quantity`, they are as given.
    """

    header: str
    name: str
    quantity: str | None
    unit: Unit = NO_UNIT
    index: int = -1


@dataclass
class ChannelFile:
    """A machine's export. `blocks` reads it afresh, in parts, telling the share that is done.

    A file with several layouts adds to `channels` as it is read, and to `bad_rows` and `rows`.
    """

    format: str
    choices: Choices
    channels: list[Channel] = field(default_factory=list)
    questions: list[FileQuestion] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    bad_rows: list[Problem] = field(default_factory=list)
    refusals: list[Problem] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    time_step_s: float | None = None
    blocks: Callable[[], Iterator[tuple[Block, float]]] = lambda: iter(())

    def ask(self, *questions: FileQuestion) -> None:
        self.questions += [each for each in questions if each not in self.questions]

    def warn(self, *warnings: Caution) -> None:
        self.warnings += [each for each in warnings if each not in self.warnings]

    def channel(
        self, header: str, beside: list[Channel] | None = None, index: int | None = None
    ) -> Channel:
        """The channel under this header, which includes its unit; named when first met.

        Its name differs from those `beside` it in one layout, so that a later block that gives
        the same quantity in other words or units carries it on.
        """
        for existing in self.channels:
            if existing.header == header:
                return existing
        if len(self.channels) >= MOST_CHANNELS:
            raise BadFile(f"The file has more than {MOST_CHANNELS} channels, the limit.")
        channel = self._named(header, self.channels if beside is None else beside)
        self.channels.append(replace(channel, index=len(self.channels) if index is None else index))
        return self.channels[-1]

    def _named(self, header: str, beside: list[Channel]) -> Channel:
        chosen = self.choices.meaning_of(header)
        text, spelt = split_unit(chosen or header)
        if chosen and not spelt:
            spelt = split_unit(header)[1]
        words = " ".join(plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
        quantity = (
            None if chosen == "other" else _quantity(words, spelt.dimension if spelt else None)
        )
        if chosen and chosen != "other" and not quantity:
            raise BadFile(f"“{chosen}” is no kind of channel. Use: {', '.join(QUANTITIES)}, other.")
        if quantity and not spelt:
            plain = quantity == "strain" and (chosen or header) in (
                "strain",
                "strain_max",
                "strain_min",
            )
            if quantity in ("cycles", "frequency") or plain or header.startswith("X_Value"):
                spelt = unit_spelt(symbols_of(QUANTITIES[quantity][0])[0])
            elif not header.endswith((")", "]")) or chosen:  # A bracket holds a unit of some kind.
                spelt = self._ask_unit(header, quantity)
        taken = {each.name for each in beside}
        if (
            quantity in ("cycles", "time")
            and {"cycles": "cycles", "time": "time_s"}[quantity] in taken
        ):
            quantity = None
        if not (quantity and spelt):
            stem = (
                "_".join(w for w in plain_words(header) if w.isascii() and w.isalnum())[:50]
                or "channel"
            )
            stem = stem if stem[0].isalpha() and stem not in _RESERVED else f"file_{stem}"
            # A name must not pass for a quantity's, or end in a unit that its header did not name.
            misleads = stem in QUANTITIES or (stored_unit(stem).symbol and not spelt)
            return Channel(header, _free(stem, "_raw" if misleads else "", taken), None)
        part = next((f"_{p}" for p, stems in _PARTS.items() if re.search(stems, words)), "")
        part, unit = "" if quantity in ("cycles", "time", "temperature") else part, spelt.unit
        if quantity == "temperature" and _RISE.search(words):
            part, unit = "_rise", replace(unit, zero=0)
        if quantity == "cycles":
            unit = replace(unit, size=unit.size * recognise(chosen or header).scale)
        return Channel(
            header, _free(quantity, part + QUANTITIES[quantity][1], taken), quantity, unit
        )

    def _ask_unit(self, header: str, quantity: str) -> SpeltUnit | None:
        """Returns the unit that may be assumed meanwhile, where one is usual."""
        units = symbols_of(QUANTITIES[quantity][0])[:2]
        answers = [Answer("column", header, f"{quantity} [{u}]", f"It is in {u}") for u in units]
        answers.append(Answer("column", header, "other", "Keep it as it is"))
        text = f"The unit of this {quantity} is not stated."
        usual = quantity in ("stress", "strain")
        assumed = f"It is read as {units[0]}." if usual else "It is left as it is."
        self.questions.append(FileQuestion("no-unit", text, tuple(answers), header, assumed))
        return unit_spelt(units[0]) if usual else None


def _quantity(words: str, dimension: str | None) -> str | None:
    if _SET_POINT.search(words) or _NOT_IT.search(words):
        return None
    for quantity, (own, _, stems) in QUANTITIES.items():
        by_unit = dimension == own and quantity not in ("strain", "displacement", "frequency")
        if by_unit or (dimension in (own, None) and re.search(stems, words)):
            return quantity
    return None


def _free(stem: str, ending: str, taken: set[str]) -> str:
    """A name that is not taken: a second load cell is force_2_n."""
    name, number = f"{stem}{ending}", 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}{ending}"
    return name


def with_unit(name: str, unit: str) -> str:
    unit = unit.strip("[]() ")
    return f"{name} ({unit})" if unit and not name.endswith(f"({unit})") else name


def converted(channels: list[Channel], table: NDArray[np.float64]) -> Block:
    """The columns of `table`, by stored name and in stored units."""
    with np.errstate(over="ignore", invalid="ignore"):
        return {c.name: (table[:, at] - c.unit.zero) * c.unit.size for at, c in enumerate(channels)}
