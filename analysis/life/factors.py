"""The factors that take a specimen's curve to a part's."""

import math

from analysis.fatigue.life.woehler import Woehler
from analysis.fatigue.limits.estimate import FACTORS, Factor, NoRule, estimate_limit
from analysis.life.request import BadInput, Inputs

# These act at short lives too.
THROUGHOUT = ("temperature", "reliability", "notch")


def factors_for(inputs: Inputs, family: str, tensile_mpa: float | None) -> list[Factor]:
    """Those that are typed, and Marin's for a named `surface` and a `diameter_mm`."""
    typed = {name: inputs[key] for name in FACTORS if inputs.get(key := f"{name}_factor")}
    factors_by_name = {name: Factor(name, value, "typed", "") for name, value in typed.items()}
    for name, field in (("surface", "surface"), ("size", "diameter_mm")):
        if name in typed or inputs.get(field) in (None, "", "polished"):
            continue
        if family != "steel" or not tensile_mpa:
            cause = f"The {name} rule is for a steel of known tensile strength. Type a factor."
            raise BadInput(f"{name}_factor", cause)
        try:
            ruled = estimate_limit(tensile_mpa, family, **{field: inputs[field]})
        except NoRule as refusal:
            raise BadInput(refusal.field, str(refusal)) from None
        factors_by_name[name] = ruled.factors[FACTORS.index(name)]
    if (kf := inputs.get("kf") or 1) > 1:
        factors_by_name["notch"] = Factor("notch", 1 / kf, "rule", f"1/Kf, with Kf {kf:g}")
    return list(factors_by_name.values())


def modified(curve: Woehler, factors: list[Factor]) -> Woehler:
    short = math.prod(each.value for each in factors if each.name in THROUGHOUT)
    return curve.modified(short, math.prod(each.value for each in factors))
