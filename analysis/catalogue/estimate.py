"""The estimate from tensile strength for a stored material, for its page and its API route."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from analysis.fatigue.limits.estimate import FACTORS, NoRule, TensileEstimate, estimate_limit
from fatiguedb.core.verdicts import Caution
from materials.models import Material, PropertyValue
from materials.property_sets import Properties
from materials.quantities import TENSILE

CONDITIONS = ("surface", "diameter_mm", "load", "temperature_c", "reliability_percent")


@dataclass(frozen=True)
class MaterialEstimate:
    """`tensile` is the property that its tensile strength came from, or None if it was typed."""

    estimate: TensileEstimate
    family: str
    load: str
    ultimate_mpa: float
    tensile: PropertyValue | None

    @property
    def ultimate_origin(self) -> str:
        return self.tensile.origin if self.tensile else "typed"


def estimate_for(
    material: Material, given: Mapping[str, Any], properties: Properties
) -> MaterialEstimate:
    """`given` may hold `ultimate_mpa`, `family`, any of CONDITIONS, and each NAME_factor."""
    stated = {name: value for name, value in given.items() if value not in (None, "")}
    tensile = properties.value(TENSILE)
    ultimate = stated.get("ultimate_mpa")
    # A form sends the stored value back, rounded for showing.
    if tensile and (ultimate is None or math.isclose(ultimate, tensile.value, rel_tol=1e-6)):
        ultimate = tensile.value
    else:
        tensile = None
    if not (family := stated.get("family", material.family)):
        raise NoRule("family", "This material's family is not on record. Choose it.")
    if ultimate is None:
        cause = "This material has no tensile strength at room temperature on record. Give one."
        raise NoRule("ultimate_mpa", cause)
    conditions = {name: stated[name] for name in CONDITIONS if name in stated}
    typed = {name: stated[f"{name}_factor"] for name in FACTORS if f"{name}_factor" in stated}
    estimate = estimate_limit(ultimate, family, typed=typed, **conditions)
    if material.family not in ("", family):
        kind = material.get_family_display().lower()
        message = f"These are the rules for {family}, but this material's family is {kind}."
        other = Caution("other-family", message)
        estimate = replace(estimate, warnings=(*estimate.warnings, other))
    return MaterialEstimate(estimate, family, stated.get("load", "bending"), ultimate, tensile)
