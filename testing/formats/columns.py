"""What each column of a results file means, from its header."""

import re
import unicodedata
from dataclasses import dataclass, replace

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.spellings import SpeltUnit, symbols_of, unit_spelt
from testing.formats.choices import Choices
from testing.formats.headers import split_unit
from testing.formats.meanings import ALL, MEANINGS, OTHER, PARTS, SUFFIXES, load_name
from testing.formats.outcomes import outcome_word, yes_or_no
from testing.formats.vocabulary import ideas_in, plain_words

# An export marks the columns that were unknown, so that they stay so.
KEPT = "other: "


@dataclass(frozen=True)
class Column:
    """One column of a results file.

    A cell's number, or ten to its power if `logarithmic`, times `scale`, is in `unit`.
    """

    header: str
    meaning: str = OTHER
    unit: SpeltUnit | None = None
    scale: float = 1
    logarithmic: bool = False
    chosen: bool = False
    index: int = -1


_PHRASES = {
    "".join(plain_words(phrase)): meaning
    for meaning, phrases in {
        "kt": "Kt|stress concentration factor|Formzahl",
        "doi": "DOI",
        "batch": "batch|heat|lot|lote|lotto|Schmelze",
        "process": "process",
        "machine": "machine|Maschine|máquina|macchina",
        "control": "control|control mode|load control",
        "test_type": "test type|load type",
        "modulus_mpa": "E|modulus|Young's modulus|E-Modul",
        "yield_strength_mpa": "yield|yield strength|yield stress|Rp0.2",
        "ultimate_strength_mpa": "UTS|tensile strength|ultimate tensile strength|Rm",
        "diameter_mm": "d|d0",
        "temperature_c": "T",
        "frequency_hz": "f",
        "fracture_location": "fracture location|failure location|Bruchlage|Bruchort",
    }.items()
    for phrase in phrases.split("|")
}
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
_POWER = re.compile(
    r"(?:10\s*(?:\^|\*\*|e\+?)\s*[-−]?|1e[-+]?0?)([1-9])\b|1(000+)\b", re.IGNORECASE
)


def name_column(header: str, choices: Choices) -> Column:
    own = recognise(header)
    given = choices.meaning_of(header)
    if given is None:
        return own
    stated = split_unit(header)[1]
    chosen = recognise(given)
    if chosen.meaning == OTHER and given != OTHER:
        raise BadFile(
            f"“{given}” is no meaning of a results column. Use: {', '.join(MEANINGS)}, other."
        )
    # Naming the field stress_amplitude_mpa does not deny that the header says ksi.
    fits = stated and chosen.meaning != OTHER and stated.dimension == ALL[chosen.meaning].kind
    unit = stated if fits and (given in ALL or not chosen.unit) else chosen.unit
    scale = own.scale if own.meaning == chosen.meaning and given in ALL else chosen.scale
    return replace(chosen, header=header, unit=unit, scale=scale, chosen=True)


def recognise(header: str) -> Column:
    if header.startswith(KEPT) or len(header) > 200:
        return Column(header)
    if (name := header.casefold()) in ALL:
        stored = symbols_of(ALL[name].kind) if name not in SUFFIXES else []
        return Column(header, name, unit_spelt(stored[0]) if stored else None)
    if (legend := _LEGEND.search(header)) and (meaning := _by_legend(header, legend)):
        return Column(header, meaning)
    text, unit = split_unit(header)
    if (name := text.strip().casefold()) in MEANINGS and unit and unit.dimension == ALL[name].kind:
        return Column(header, name, unit)
    # In "Cycles (N)" and "Life (cycles)", the bracket is a symbol or a word.
    column = _by_words(header, None) if unit and unit.dimension in ("count", "force") else None
    if column and column.meaning in ("cycles", "reversals", "runout_cycles"):
        return column
    column = _by_words(text, unit)
    if column and (not unit or unit.dimension == ALL[column.meaning].kind):
        return replace(column, header=header, unit=unit)
    return Column(header)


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
    if meaning := _PHRASES.get("".join(words)):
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
