"""An S-N line estimated from the tensile strength Su alone, for fully reversed loading.

The surface, size and reliability rules are the Marin factors of Budynas and Nisbett, Shigley's
Mechanical Engineering Design (9th edition, table 6-2 and equations 6-19 to 6-21 and 6-29).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from numpy.polynomial.polynomial import polyval
from scipy.special import ndtri

from fatiguedb.core.limits import STRESS, TEMPERATURE, Limits
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal

# The life at which each family's limit holds.
LIVES = {"steel": 1_000_000, "aluminium": 500_000_000}
SHORT_LIFE = 1000
FACTORS = ("surface", "size", "load", "temperature", "reliability", "fretting")
# a and b of a·Su^b, with Su in MPa.
SURFACES = {
    "polished": (1.0, 0.0),
    "ground": (1.58, -0.085),
    "machined": (4.51, -0.265),
    "hot-rolled": (57.7, -0.718),
    "forged": (272.0, -0.995),
}
LOADS = {"bending": 1.0, "axial": 0.9, "torsion": 0.58}
# Shot peening and nitriding can raise a limit.
FACTOR = Limits(0.01, 3, inclusive=True)
RELIABILITY = Limits(50, 99.9999, inclusive=True)
DIAMETER = Limits(0, 100_000)
ROOM_C, HOTTEST_C = 20, {"steel": 540, "aluminium": 50}
# Outside these, a figure is more likely in the wrong unit than of that family.
USUAL_MPA = {"steel": (250, 2500), "aluminium": (50, 750)}

_ESTIMATE = Caution(
    "estimate",
    "This is an estimate from tensile strength, not a measurement, and it has no interval. "
    "Use it to plan tests or size a first draft, not to release a part.",
)


class NoRule(Refusal):
    """A refusal that names the input which would mend it."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(cause)
        self.field = field


@dataclass(frozen=True)
class Factor:
    """One Marin factor on the fatigue limit.

    `basis` is the rule in words, and is empty for a typed factor.
    """

    name: str
    value: float
    origin: Literal["rule", "typed"]
    basis: str


@dataclass(frozen=True)
class TensileEstimate:
    """An S-N line estimated from tensile strength.

    Stress amplitudes: shear in torsion. The unmodified pair is that before any factor.
    """

    fatigue_limit_mpa: float
    life_cycles: int
    strength_1e3_mpa: float
    unmodified_limit_mpa: float
    unmodified_strength_1e3_mpa: float
    basis: str
    factors: tuple[Factor, ...]
    warnings: tuple[Caution, ...]

    @property
    def k(self) -> float:
        """The slope between the two points on log axes: N is proportional to S^−k."""
        fall = self.strength_1e3_mpa / self.fatigue_limit_mpa
        return math.log(self.life_cycles / SHORT_LIFE) / math.log(fall)


Estimate = TensileEstimate


def estimate_limit(
    ultimate_mpa: float,
    family: str,
    *,
    surface: str = "polished",
    diameter_mm: float | None = None,
    load: str = "bending",
    temperature_c: float | None = None,
    reliability_percent: float = 50,
    typed: Mapping[str, float] | None = None,
) -> TensileEstimate:
    """Estimate a fatigue limit and an S-N line from tensile strength.

    `ultimate_mpa` is Su at room temperature. `typed` replaces rules, by the names in FACTORS. The
    limit takes every factor; the strength at 1,000 cycles only temperature and reliability.
    """
    typed = typed or {}
    _check_choices(family, surface, load, typed)
    _check_numbers(
        ultimate_mpa=(ultimate_mpa, STRESS),
        diameter_mm=(diameter_mm, DIAMETER),
        temperature_c=(temperature_c, TEMPERATURE),
        reliability_percent=(reliability_percent, RELIABILITY),
        **{f"{name}_factor": (value, FACTOR) for name, value in typed.items()},
    )
    rules: dict[str, Callable[[], tuple[float, str]]] = {
        "surface": lambda: _surface(family, surface, ultimate_mpa),
        "size": lambda: _size(family, diameter_mm, load),
        "load": lambda: (LOADS[load], load.capitalize()),
        "temperature": lambda: _temperature(family, temperature_c),
        "reliability": lambda: _reliability(reliability_percent),
        "fretting": lambda: (1.0, "None assumed"),
    }
    factors = {name: Factor(name, value, "typed", "") for name, value in typed.items()}
    for name in FACTORS:
        if name not in typed:
            value, words = rules[name]()
            factors[name] = Factor(name, value, "rule", words)

    strength, limit, basis = _unmodified(family, ultimate_mpa)
    short = strength * factors["temperature"].value * factors["reliability"].value
    long = limit * math.prod(factor.value for factor in factors.values())
    if long >= short or short > ultimate_mpa:
        raise NoRule(
            f"{max(typed, key=lambda name: typed[name])}_factor",
            "These factors give a curve that does not fall from the tensile strength as life "
            "grows. Check the ones above 1.",
        )
    warnings = (_ESTIMATE, *_warnings(family, ultimate_mpa, load, temperature_c))
    in_order = tuple(factors[name] for name in FACTORS)
    return TensileEstimate(
        fatigue_limit_mpa=long,
        life_cycles=LIVES[family],
        strength_1e3_mpa=short,
        unmodified_limit_mpa=limit,
        unmodified_strength_1e3_mpa=strength,
        basis=basis,
        factors=in_order,
        warnings=warnings,
    )


def _check_choices(family: str, surface: str, load: str, typed: Mapping[str, float]) -> None:
    if family not in LIVES:
        raise NoRule(
            "family",
            "The estimate has rules for steel and aluminium alloys only. "
            "For any other material, measure the limit.",
        )
    for field, value, choices in (("surface", surface, SURFACES), ("load", load, LOADS)):
        if value not in choices:
            raise NoRule(field, f"The {field} must be one of: {', '.join(choices)}.")
    if set(typed) - set(FACTORS):
        raise Refusal(f"The factors are: {', '.join(FACTORS)}.")


def _check_numbers(**given: tuple[float | None, Limits]) -> None:
    for name, (value, limits) in given.items():
        unit = unit_of(name)
        if value is not None and (fault := limits.fault(value, unit)):
            words = name.removesuffix("_factor").split("_")[0]
            if "factor" in name:
                words += " factor"
            raise NoRule(name, f"The {words.replace('ultimate', 'tensile strength')} {fault}.")


def _unmodified(family: str, su: float) -> tuple[float, float, str]:
    """The strength at 1,000 cycles, the limit, and their rules in words."""
    text = unit_of("_mpa").text
    if family == "aluminium":
        return 0.82 * su, min(0.4 * su, 130), f"0.82·Su; and 0.4·Su, at most {text(130)}"
    if su <= 1400:
        return 0.76 * su, su / 2, f"0.76·Su; and Su/2, for Su up to {text(1400)}"
    return 0.67 * su, 700, f"0.67·Su; and {text(700)}, for Su above {text(1400)}"


def _surface(family: str, surface: str, su: float) -> tuple[float, str]:
    if surface == "polished":
        return 1.0, "Polished"
    if family != "steel":
        raise NoRule(
            "surface_factor", "The surface rule is for steel. Type a factor for this aluminium."
        )
    a, b = SURFACES[surface]
    rule = f"{a:g}·Su^{b:g}".replace("-", "−")
    return min(a * su**b, 1), f"{surface.capitalize()}: {rule} with Su in MPa, at most 1 (Marin)"


def _size(family: str, diameter: float | None, load: str) -> tuple[float, str]:
    text = unit_of("_mm").text
    if diameter is None or diameter < 8:
        return 1.0, f"Under {text(8)}"
    if load == "axial":
        return 1.0, "No size effect under axial load"
    if family != "steel" or diameter > 254:
        raise NoRule(
            "size_factor",
            f"From {text(8)} on, the size rule is for steel up to {text(254)}. Type a factor.",
        )
    a, b = (1.24, 0.107) if diameter <= 51 else (1.51, 0.157)
    return a * diameter**-b, f"{text(diameter)}: {a}·d^−{b} with d in mm (Marin)"


def _temperature(family: str, celsius: float | None) -> tuple[float, str]:
    text = unit_of("_c").text
    if celsius is None:
        return 1.0, "Room temperature"
    if celsius > HOTTEST_C[family]:
        why = "steel creeps" if family == "steel" else "aluminium softens far faster than steel"
        raise NoRule(
            "temperature_factor",
            f"Above {text(HOTTEST_C[family])} {why}, and no rule here is safe. "
            "Type a factor from tests at that temperature.",
        )
    if family != "steel" or celsius < ROOM_C:
        return 1.0, f"{text(celsius)}: taken as room temperature"
    factor = polyval(celsius, (0.988, 6.52e-4, -3.42e-6, 5.63e-9, -6.25e-12))
    return float(factor), f"{text(celsius)}: the quartic for steel"


def _reliability(percent: float) -> tuple[float, str]:
    if percent == 50:
        return 1.0, "The median: half of all parts survive"
    words = f"{percent:.6g} % survive: 1 − 0.08·z, for an assumed scatter of 8 %"
    return 1 - 0.08 * float(ndtri(percent / 100)), words


def _warnings(family: str, su: float, load: str, celsius: float | None) -> list[Caution]:
    low, high = USUAL_MPA[family]
    warnings = []
    if not low <= su <= high:
        message = (
            f"A tensile strength of {unit_of('_mpa').text(su)} is unusual for {family}. "
            "Check it and its unit."
        )
        warnings.append(Caution("unusual-strength", message))
    if family == "aluminium":
        message = "Aluminium has no true limit: its strength goes on falling beyond this life."
        warnings.append(Caution("no-true-limit", message))
    if load == "torsion":
        message = (
            "The rule does not lower the strength at 1,000 cycles for torsion, so short lives "
            "in shear are overstated. Rely on the limit alone."
        )
        warnings.append(Caution("short-life-torsion", message))
    if celsius is not None and celsius < 0:
        message = (
            "Cold can make a part brittle, which this estimate does not cover. Check its toughness."
        )
        warnings.append(Caution("cold", message))
    return warnings
