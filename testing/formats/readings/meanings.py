"""What a column of a machine's export measures: by its header, its unit and its values."""

import re
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.spellings import SpeltUnit, symbols_of, unit_spelt
from fatiguedb.core.units import Unit
from testing.formats.columns import recognise
from testing.formats.headers import split_unit
from testing.formats.vocabulary import ideas_in, plain_words

# What a user may say of a column, besides a quantity: keep its numbers, or leave it out.
AS_IT_IS, IGNORE = "other", "ignore"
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
# A file has one of each. The other quantities may be measured several times over.
AXES = ("time", "cycles")
PARTS = {
    "range": r"\brange\b|schwingbreite",
    "max": r"\bmax|massim|\bpeak\b",
    "min": r"\bmin|\bvalley\b",
    "amplitude": r"amplit",
    "mean": r"\bmean\b|mittel|moyen|\bmedi[ao]\b",
}
# None of these is the total strain along the specimen.
_STRAINS = {
    "inelastic": r"inelast",
    "plastic": r"plast",
    "elastic": r"elast",
    "thermal": r"\bt[h]?ermi|\bthermal",
    "transverse": r"transvers|trasvers|lateral|\bquer|diametr|radial",
}
_SET_POINT = re.compile(
    r"command|\bcmd\b|soll|set ?point|consign|comando|demand|target|error|fehler|mando"
    r"|referen|riferi"
)
# These look like a quantity by their unit or a word, but are not the test's own.
_NOT_IT = re.compile(
    r"(?<!com)pres|druck\b|modul|duration|elapsed cycles|cycle elapsed|cycle time|verstrichene"
    r"|abgelaufene|(cycles|ciclos|cicli) (ecoul|transcurr|decorr|trascors)"
    r"|ambient|umgebung|chamber|kammer|temperat.*\bmin|\bmin.*temperat"
    r"|\bratio\b|verhaltnis|rapport|relaci?[oa][no]|razao|\brate\b|veloc|geschwind|vitesse"
    r"|energ|stiffness|steifig|intensit|fa[ck]tor|\blimit\b|\bgain\b|crack|\briss"
    r"|(sample|point|frame|step|scan) count"
)
# A header of which only these speak for a quantity may well mean something else.
_VAGUE = re.compile(r"counter|count|zahler|segment|^n$|^t$|step time")
_TOTAL = re.compile(r"total|gesamt")
_RISE = re.compile(r"rise|delta|differen|anstieg|erhohung|aumento|elevation")
_FRACTION = re.compile(r"(strain|dehnung) *[(\[](strain|[-–1ε])[)\]]$", re.IGNORECASE)
_COUNT_IDEAS = {"cycles", "number", "kilo", "mega"}
_PLAIN_STRAINS = ("strain", "strain_max", "strain_min")


@dataclass(frozen=True)
class Heading:
    """One column as its file gives it, whether or not it becomes a channel.

    `values` are its first numbers, and `examples` its first cells. `unit` and `label` are what
    those cells, or the file's format, say apart from the header. `left_out` is why it is no
    channel; it `serves` one if it holds that one's dates or units.
    """

    header: str
    index: int
    values: NDArray[np.float64] = field(default_factory=lambda: np.empty(0), compare=False)
    examples: tuple[str, ...] = ()
    unit: SpeltUnit | None = None
    label: str = ""
    left_out: str = ""
    serves: str = ""

    @property
    def finite(self) -> NDArray[np.float64]:
        return self.values[np.isfinite(self.values)]

    @property
    def falls(self) -> bool:
        return bool((self.finite[1:] < self.finite[:-1]).any())


class Strength(IntEnum):
    """How surely a column is its quantity."""

    VAGUE = 1
    NAMED = 2
    TOTAL = 3
    CHOSEN = 4


@dataclass(frozen=True)
class Claim:
    """A column's claim to be a quantity. It has no `unit` if none that fits is stated.

    `kind` is such as "plastic", and `part` such as "max". It is `plain` if no word is unknown.
    """

    quantity: str
    unit: Unit | None
    strength: Strength
    kind: str = ""
    part: str = ""
    plain: bool = False

    @property
    def meaning(self) -> str:
        return " ".join(filter(None, (self.kind, self.quantity, self.part)))

    @property
    def dimension(self) -> str:
        return QUANTITIES[self.quantity][0]

    def in_unit(self, unit: Unit) -> Unit:
        """A difference of temperatures has no zero."""
        return replace(unit, zero=0) if self.part == "rise" else unit


def words_of(text: str) -> str:
    return " ".join(plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))


def is_qualifier(text: str) -> bool:
    """Whether it changes what a name above or below it means, as "Plastic" and "Command" do."""
    words = words_of(text)
    stems = (_SET_POINT.pattern, *_STRAINS.values(), *PARTS.values())
    return len(words.split()) <= 2 and any(re.search(each, words) for each in stems)


def claim_of(heading: Heading, said: str | None = None) -> Claim | None:
    """What the column is, by the user's word if there is one. None if it is of no known kind."""
    text, in_header = split_unit(heading.header)
    stated = heading.unit or in_header
    if not stated and _FRACTION.search(heading.header):
        stated = unit_spelt("fraction")
    if said:
        return _as_said(heading, said, stated)
    words = words_of(f"{text} {heading.label}")
    ideas = ideas_in(words.split())
    # In "Cycles (N)" the bracket holds a symbol.
    if stated and stated.unit.symbol == "N" and ideas and "cycles" in ideas <= _COUNT_IDEAS:
        stated = None
    quantity = _quantity(words, stated)
    if not quantity:
        return None
    stems = QUANTITIES[quantity][2]
    counted = quantity == "cycles" and stated is not None
    strength = Strength.VAGUE
    if counted or re.search(stems, _VAGUE.sub(" ", words)):
        total = quantity in AXES and _TOTAL.search(words)
        strength = Strength.TOTAL if total else Strength.NAMED
    claim = _claim(quantity, words, heading.header, stated, strength)
    if claim.unit is None and heading.header.endswith((")", "]")):
        return None  # The bracket holds a unit of some other kind, such as volts.
    if quantity in AXES and strength == Strength.VAGUE and not stated and heading.falls:
        return None
    return replace(claim, plain=ideas is not None or " " not in words)


def _as_said(heading: Heading, said: str, stated: SpeltUnit | None) -> Claim | None:
    text, spelt = split_unit(said)
    words = words_of(text)
    quantity = _quantity(words, spelt)
    if not quantity:
        return None
    if not spelt and stated and stated.dimension == QUANTITIES[quantity][0]:
        spelt = stated
    # Naming the count does not deny that its header says thousands.
    name = heading.header if said == "cycles" else said
    return _claim(quantity, words, name, spelt, Strength.CHOSEN)


def _claim(
    quantity: str, words: str, name: str, spelt: SpeltUnit | None, strength: Strength
) -> Claim:
    implied = quantity in ("cycles", "frequency") or name in _PLAIN_STRAINS
    if not spelt and (implied or re.fullmatch(r"X_Value( #\d+)?", name)):
        spelt = unit_spelt(symbols_of(QUANTITIES[quantity][0])[0])
    kind = _first_of(_STRAINS, words) if quantity == "strain" else ""
    part = "" if quantity in AXES else _first_of(PARTS, words)
    if quantity == "temperature":
        part = "rise" if _RISE.search(words) else ""
    claim = Claim(quantity, None, strength, kind, part)
    if not spelt:
        return claim
    unit = claim.in_unit(spelt.unit)
    if quantity == "cycles":
        unit = replace(unit, size=unit.size * recognise(name).scale)
    return replace(claim, unit=unit)


def _first_of(stems: dict[str, str], words: str) -> str:
    return next((name for name, pattern in stems.items() if re.search(pattern, words)), "")


def _quantity(words: str, spelt: SpeltUnit | None) -> str | None:
    if _SET_POINT.search(words) or _NOT_IT.search(words):
        return None
    named = [name for name, (_, _, stems) in QUANTITIES.items() if re.search(stems, words)]
    if not spelt:
        # "Cycle max stress" and "Stress per cycle" are stresses; "Load cycles" is a count.
        if named[:1] == ["cycles"] and (_first_of(PARTS, words) or " per " in words):
            return named[-1]
        return next(iter(named), None)
    quantity = next((q for q, (own, _, _) in QUANTITIES.items() if own == spelt.dimension), None)
    # Much else is measured in millimetres, hertz and per cent.
    common = quantity in ("displacement", "frequency") or spelt.unit.symbol in ("%", "‰")
    return None if common and quantity not in named else quantity
