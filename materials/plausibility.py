"""What is possible but suspect about a material's figures. They are saved, with a warning."""

from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution

DOUBTFUL_MODULUS = "doubtful-modulus"
# Young's modulus in GPa: well beyond handbook values either way, for hot and porous metal.
_MODULUS_GPA = {
    "steel": (60, 280),
    "stainless-steel": (60, 280),
    "cast-iron": (40, 220),
    "aluminium": (25, 130),
    "titanium": (30, 180),
    "nickel": (20, 300),
    "cobalt": (80, 300),
    "copper": (40, 190),
    "magnesium": (15, 70),
    "multi-principal": (30, 400),
    "metallic-glass": (10, 320),
    "polymer": (0, 50),
    "composite": (0, 1300),
    "other": (0, 1300),
}
# Where no family is stated. No metal is below it, and any figure in GPa is.
_LEAST_OF_A_METAL_MPA = 1300


def modulus_warnings(modulus_mpa: float, family: str) -> list[str]:
    """Mostly for a figure in GPa that was typed where MPa are asked for."""
    unit = unit_of("_mpa")
    if family in _MODULUS_GPA:
        low, high = (1000 * gpa for gpa in _MODULUS_GPA[family])
        if low <= modulus_mpa <= high:
            return []
        usual = f"this family's is between {unit.number(low)} and {unit.text(high)}"
    elif modulus_mpa < _LEAST_OF_A_METAL_MPA:
        usual = "no metal's is so low"
    else:
        return []
    return [f"Young's modulus is {unit.text(modulus_mpa)}, but {usual}. Check its unit."]


def modulus_cautions(modulus_mpa: float | None, family: str) -> list[Caution]:
    """The same warnings, for a result that uses the modulus."""
    messages = modulus_warnings(modulus_mpa, family) if modulus_mpa else []
    return [Caution(DOUBTFUL_MODULUS, message) for message in messages]
