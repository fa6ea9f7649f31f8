"""What each column of a results file means, from its header."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from fatiguedb.core.sheets.problems import Answer, BadFile
from fatiguedb.core.sheets.spellings import SpeltUnit, unit_spelt
from fatiguedb.core.sheets.table import numbers_in
from testing.formats.choices import position
from testing.formats.headers import split_unit
from testing.formats.meanings import (
    ALL,
    LIVES,
    LOADS,
    MEANINGS,
    OTHER,
    PARTS,
    PLASTIC,
    SUFFIXES,
    in_unit,
    load_name,
)
from testing.formats.outcomes import outcome_word, yes_or_no
from testing.formats.phrases import PHRASES
from testing.formats.vocabulary import ideas_in, plain_words

# An export marks the columns that were unknown, so that they stay so.
KEPT = "other: "


class Match(IntEnum):
    """How surely a header gives its meaning."""

    # Only once the words above its name are dropped.
    IN_PART = 0
    # By a letter or a word that has other uses: N may be nitrogen.
    BY_SYMBOL = 1
    IN_WORDS = 2


@dataclass(frozen=True)
class Column:
    """One column of a results file.

    A cell's number, or ten to its power if `logarithmic`, times `scale`, is in `unit`.
    `names` are its whole header, and that header without each upper row in turn.
    `said` is the meaning that the user gave it, and `note` says why it is kept as text.
    """

    header: str
    meaning: str = OTHER
    unit: SpeltUnit | None = None
    scale: float = 1
    logarithmic: bool = False
    said: str = ""
    index: int = -1
    match: Match = Match.IN_WORDS
    names: tuple[str, ...] = ()
    has_twin: bool = False
    note: str = ""

    @property
    def chosen(self) -> bool:
        return bool(self.said)

    @property
    def key(self) -> str:
        """The name that picks out this column and no other."""
        return position(self.index) if self.has_twin else self.header

    def as_(self, meaning: str) -> str:
        """What the user says to give it this meaning, in the unit that they chose, if any."""
        return in_unit(meaning, self.unit.unit.symbol if self.unit and self.chosen else "")

    @property
    def keep_as_text(self) -> Answer:
        return Answer("column", self.key, OTHER, "Keep it as text")

    def kept(self, why: str) -> "Column":
        return replace(self, meaning=OTHER, unit=None, scale=1, logarithmic=False, note=why)


_ONE_IDEA = {
    **{name: name for name in ("outcome", "specimen", "series", "material", "condition")},
    **{name: name for name in ("operator", "notes", "runout")},
    "failure": "failed",
    "censored": "outcome",
    "ratio": "r_ratio",
    "date": "started_at",
    "temperature": "temperature_c",
    "frequency": "frequency_hz",
    "diameter": "diameter_mm",
    "width": "width_mm",
    "thickness": "thickness_mm",
    "area": "area_mm2",
}
_LEGEND = re.compile(r"[(\[]([^()\[\]]*[=/:][^()\[\]]*)[)\]]")
# Headers that are as often something else.
_SYMBOL = re.compile(r"[a-z]|nb|surface|direction|origin|defect")
_HALF_LIFE = re.compile(r"\b((at )?(mid|half)[\s_-]?life|stabili[sz]ed|saturated)\b", re.IGNORECASE)
# "Load N" is a load in newtons, where "Load cycles" is a life.
_LOAD_IN_N = re.compile(r"(.+)\sN")
_POWER = re.compile(
    r"(?:10\s*(?:\^|\*\*|e\+?)\s*[-−]?|1e[-+]?0?)([1-9])\b|1(000+)\b", re.IGNORECASE
)


def is_scale(text: str) -> bool:
    """Whether it would only scale a life, as "× 1000" and "Thousands of" would."""
    life = recognise(f"Cycles {text}")
    return life.meaning == "cycles" and life.scale != 1 and not numbers_in(text)


def name_column(header: str, given: str | None) -> Column:
    """The column under this header, with the meaning that the user has `given` it, if any."""
    own = recognise(header)
    if given is None:
        return own
    stated = split_unit(header)[1]
    chosen = Column(header, given) if given == "count" else recognise(given)
    if chosen.meaning == OTHER and given != OTHER:
        raise BadFile(
            f"“{given}” is no meaning of a results column. Use: {', '.join(MEANINGS)}, other."
        )
    # Naming the field stress_amplitude_mpa does not deny that the header says ksi.
    fits = stated and chosen.meaning != OTHER and stated.dimension == ALL[chosen.meaning].kind
    unit = stated if fits and (given in ALL or not chosen.unit) else chosen.unit
    scale = own.scale if own.meaning == chosen.meaning and given in ALL else chosen.scale
    return Column(
        header,
        chosen.meaning,
        unit,
        scale,
        logarithmic=chosen.logarithmic or (own.logarithmic and given == own.meaning),
        said=given,
    )


@lru_cache(maxsize=4096)
def recognise(header: str) -> Column:
    """What a header means, by all of its words and its unit."""
    column = _recognise(header)
    if column.meaning == "roughness_ra_um" and not column.unit:
        return replace(column, unit=unit_spelt("µm"))
    is_symbol = _SYMBOL.fullmatch(header.strip(" .:").casefold())
    return replace(column, match=Match.BY_SYMBOL) if is_symbol else column


def _recognise(header: str) -> Column:
    if header.startswith(KEPT) or len(header) > 200:
        return Column(header)
    # A "count" may be of cycles, so only its cells can tell.
    if (name := header.casefold()) in ALL and name != "count":
        return Column(header, name, None if name in SUFFIXES else unit_spelt(ALL[name].symbol))
    if (legend := _LEGEND.search(header)) and (meaning := _by_legend(header, legend)):
        return Column(header, meaning)
    text, unit = split_unit(header)
    if (name := text.strip().casefold()) in MEANINGS and unit and unit.dimension == ALL[name].kind:
        return Column(header, name, unit)
    if life := _life_with_bracket(header, text, unit):
        return life
    if not unit and (bare := _LOAD_IN_N.fullmatch(header)) and _names_a_force(bare[1]):
        text, unit = bare[1], unit_spelt("N")
    column = _by_words(text, unit) or _at_half_life(text, unit)
    if column and (not unit or unit.dimension == ALL[column.meaning].kind):
        return replace(column, header=header, unit=unit)
    return Column(header)


def _life_with_bracket(header: str, text: str, unit: SpeltUnit | None) -> Column | None:
    """In "Failure (cycles)" the bracket is a word, and in "Cycles (N)" a symbol.

    A unit is no name, though: "Load (N)" is not a life.
    """
    if not unit or unit.dimension not in ("count", "force"):
        return None
    column = _by_words(header if unit.dimension == "count" else split_unit(text)[0], None)
    if column and column.meaning in (*LIVES, "runout_cycles"):
        return replace(column, header=header)
    return None


def _names_a_force(text: str) -> bool:
    ideas = ideas_in(plain_words(text)) or set()
    return bool(ideas & {"load", "force"}) and not ideas & {"cycles", "number"}


def _at_half_life(text: str, unit: SpeltUnit | None) -> Column | None:
    """A load at half life is the one that a test stores."""
    column = _by_words(_HALF_LIFE.sub(" ", text), unit)
    return column if column and column.meaning in (*LOADS, *PLASTIC) else None


def _by_legend(header: str, legend: re.Match[str]) -> str | None:
    """For "Failed (Y/N)", and for "Status (1 = failure, 0 = run-out)"."""
    codes = dict(re.findall(r"([01])\s*[=:]\s*([^,;/)\]]+?)\s*(?=[,;/)\]]|[01]\s*[=:])", legend[0]))
    one, zero = (outcome_word(codes.get(code, "")) for code in "10")
    if one == "failure" or (not one and zero == "runout"):
        return "failed"
    if one == "runout" or (not one and zero == "failure"):
        return "runout"
    answers = [yes_or_no(word.strip()) for word in legend[1].split("/")]
    plain = yes_or_no(codes.get("1", "")) if codes else set(answers) == {True, False}
    named = _by_words(header.replace(legend[0], " "), None) if plain else None
    return named.meaning if named and named.meaning in ("failed", "runout", "outcome") else None


def _by_words(text: str, unit: SpeltUnit | None) -> Column | None:
    spelt_out = unicodedata.normalize("NFKC", re.sub("[⁻]?[¹²³⁴⁵⁶⁷⁸⁹]", r"^\g<0>", text))
    power = _POWER.search(spelt_out)
    words = plain_words(_POWER.sub(" ", spelt_out))
    if meaning := PHRASES.get("".join(words)):
        return None if power else Column(text, meaning)
    ideas = ideas_in(words)
    if ideas is None:
        ideas = ideas_in(plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spelt_out)))
    if ideas is None:
        return None
    if words[:1] == ["no"] and "failure" in ideas and "cycles" not in ideas:
        ideas = ideas - {"number"} | {"not"}
    scale = 10 ** (int(power[1]) if power[1] else len(power[2])) if power else 1
    if "kilo" in ideas:
        scale *= 1e3
    elif "mega" in ideas:
        scale *= 1e6
    meaning = _meaning(ideas - {"kilo", "mega", "log"}, unit)
    # Beside anything but a life, a power of ten may multiply or divide.
    if not meaning or (scale != 1 and ALL[meaning].kind != "count"):
        return None
    return Column(text, meaning, scale=scale, logarithmic="log" in ideas)


def _meaning(ideas: set[str], unit: SpeltUnit | None) -> str | None:
    if ideas in ({"number"}, {"number", "specimen"}):
        return "specimen"
    rest = ideas - {"number", "a"}
    if rest & {"cycles", "reversals"} and rest <= {"cycles", "reversals", "failure", "load"}:
        return "reversals" if "reversals" in rest else "cycles"
    if rest - {"series"} in (
        {"runout", "limit"},
        {"runout", "limit", "cycles"},
        {"limit", "cycles"},
    ):
        return "runout_cycles"
    if "ratio" in rest and rest <= {"ratio", "stress", "strain", "load", "force"}:
        return "r_ratio"
    if rest == {"stress", "failure"}:
        return "fracture_stress_mpa"
    if rest == {"specimen", "failure"}:
        return "failed"
    if rest == {"not", "failure"}:
        return "runout"
    if rest in ({"failure", "runout"}, {"failure", "outcome"}, {"runout", "outcome"}):
        return "outcome"
    if rest == {"inner", "diameter"}:
        return "inner_diameter_mm"
    if len(rest) == 1 and min(rest) in _ONE_IDEA:
        return _ONE_IDEA[min(rest)]
    if "plastic" in ideas:
        total = _load(ideas - {"plastic"}, unit)
        return next((each for each in PLASTIC if each == f"plastic_{total}"), None)
    return _load(ideas, unit)


def _load(ideas: set[str], unit: SpeltUnit | None) -> str | None:
    named = ideas & set(SUFFIXES)
    by_unit = {unit.dimension} & set(SUFFIXES) if unit else set()
    quantities = named or by_unit or ({"stress"} if "load" in ideas else set())
    parts = frozenset("amplitude" if idea == "a" else idea for idea in ideas - named - {"load"})
    part = {
        **{frozenset([each]): each for each in PARTS},
        frozenset(["double", "amplitude"]): "range",
        frozenset(["double", "amplitude", "range"]): "range",
        frozenset(["half", "range"]): "amplitude",
        frozenset(["half", "range", "amplitude"]): "amplitude",
        frozenset(): "" if ideas else None,
    }.get(parts)
    return load_name(min(quantities), part) if len(quantities) == 1 and part is not None else None
