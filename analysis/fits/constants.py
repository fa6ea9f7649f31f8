"""A fit's constants in words and symbols, for pages and for the command line."""

from dataclasses import dataclass
from typing import Any

from analysis.fatigue.lives import Estimate
from analysis.fatigue.sn import basquin
from analysis.fatigue.sn.limited import FATIGUE_LIMIT
from analysis.fatigue.sn.model import Parameter
from analysis.fatigue.sn.summary import constants_in, model_of, with_fixed_marked
from fatiguedb.core.numbers import format_estimate
from fatiguedb.core.units import unit_of

# The constants of limits and of strain-life curves. An S-N model declares its own.
_LINE = basquin.MODEL.parameters
_TERMS = {
    "fatigue_limit_mpa": FATIGUE_LIMIT,
    "sd_mpa": Parameter("s", "Scatter of strength", "Standard deviation of the specimens' limits"),
    "crossing_mpa": Parameter("", "Lines cross at", "Luong's limit, where the two lines meet"),
    "step_mpa": Parameter("d", "Step", "Between the staircase's levels"),
    "exponent": Parameter("n", "Exponent", "Fracture stress = limit + K·rateⁿ"),
    "sigma_f_mpa": _LINE["sigma_f_mpa"],
    "b": _LINE["b"],
    "epsilon_f": Parameter(
        "εf′", "Ductility coefficient", "The plastic line's strain at one reversal"
    ),
    "c": Parameter("c", "Ductility exponent", "Plastic strain amplitude = εf′·(2N)^c"),
    "transition_reversals": Parameter(
        "2Nt", "Transition life", "Elastic and plastic strain are equal"
    ),
    "k_prime_mpa": Parameter(
        "K′", "Cyclic coefficient", "Stress amplitude = K′·(plastic strain)^n′"
    ),
    "n_prime": Parameter("n′", "Cyclic exponent", "Of cyclic hardening"),
    "modulus_mpa": Parameter("E", "Young's modulus", "Elastic strain is stress over E"),
    "sigma": _LINE["sigma"],
    "tn": _LINE["tn"],
}


@dataclass(frozen=True)
class Constant:
    symbol: str
    name: str
    meaning: str
    value: str
    interval: str
    # In stored units; None for a value that is only bracketed.
    number: float | None = None
    # The life at which a limit holds, in words.
    holds: str = ""
    # Typed, not measured. It then has no interval.
    fixed_by_hand: bool = False


def constants_of(result: dict[str, Any]) -> dict[str, Constant]:
    """From a stored result of any kind."""
    if "model" in result:
        result = with_fixed_marked(result)
        terms, values = model_of(result).parameters, constants_in(result)
    else:
        terms, values = _TERMS, result.get("details", {}) | result
    life = result["cycles_range"][1] if "cycles_range" in result else result.get("life_cycles")
    holds = f"at {format_estimate(life)} cycles" if life else "at no stated life"
    intervals = result.get("intervals") or {"fatigue_limit_mpa": result.get("interval_mpa")}
    constants = {}
    if bracket := result.get("fatigue_limit_bracket_mpa"):
        unit, meaning = unit_of("_mpa"), "Between the highest run-out and the lowest failure"
        value = f"{unit.number(bracket[0])} to {unit.text(bracket[1])}"
        constants["fatigue_limit_mpa"] = Constant(
            "σD", "Fatigue limit", meaning, value, "", holds=holds
        )
    for key, term in terms.items():
        if values.get(key) is None:
            continue
        fixed = key in result.get("fixed_by_hand", ())
        value, interval = written(Estimate(values[key], intervals.get(key)), key, term.digits)
        constants[key] = Constant(
            symbol=term.symbol,
            name=term.name,
            meaning="Fixed by hand, not measured" if fixed else term.meaning,
            value=value,
            interval=interval if key in intervals and not fixed else "",
            number=values[key],
            holds=holds if key == "fatigue_limit_mpa" else "",
            fixed_by_hand=fixed,
        )
    return constants


def written(estimate: Estimate, name: str, digits: int = 3) -> tuple[str, str]:
    """A value with the unit that `name` ends in, and its interval."""
    unit = unit_of(name)
    value, *ends = (
        format_estimate(unit.shown(number), digits)
        for number in (estimate.value, *(estimate.interval or ()))
    )
    symbol = unit.symbol or next((n for n in ("cycles", "reversals") if name.endswith(n)), "")
    return f"{value} {symbol}".rstrip(), " to ".join(ends) or "not bounded"
