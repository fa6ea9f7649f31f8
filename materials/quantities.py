"""The properties that a material can have. Like a field's, each one's name ends in its unit."""

from dataclasses import dataclass

from fatiguedb.core.limits import PERCENT, STRESS, Limits
from fatiguedb.core.units import uses_us_units


@dataclass(frozen=True)
class Quantity:
    """A kind of property. `us_symbol` is for where US practice has a symbol of its own."""

    label: str
    si_symbol: str
    limits: Limits
    us_symbol: str = ""

    @property
    def symbol(self) -> str:
        """As the present reader writes it: Rm in SI units, UTS in US units."""
        return self.us_symbol if self.us_symbol and uses_us_units() else self.si_symbol


TENSILE, YIELD = "ultimate_strength_mpa", "yield_strength_mpa"
_EXPONENT = Limits(-3, -1e-4)
_COEFFICIENT = Limits(0, 100_000)

QUANTITIES = {
    "ultimate_strength_mpa": Quantity("Tensile strength", "Rm", STRESS, us_symbol="UTS"),
    "yield_strength_mpa": Quantity("Yield strength", "Rp0.2", STRESS, us_symbol="YS"),
    "modulus_mpa": Quantity("Young's modulus", "E", Limits(0, 1.3e6)),
    "poissons_ratio": Quantity("Poisson's ratio", "ν", Limits(-1, 0.5)),
    "elongation_percent": Quantity("Elongation at fracture", "A", Limits(0, 2000, inclusive=True)),
    "reduction_of_area_percent": Quantity("Reduction of area", "Z", PERCENT),
    "k_mpa": Quantity("Monotonic strength coefficient", "K", _COEFFICIENT),
    "n": Quantity("Monotonic hardening exponent", "n", Limits(0, 1)),
    "hardness_hb": Quantity("Brinell hardness", "", Limits(0, 1000)),
    "hardness_hrc": Quantity("Rockwell C hardness", "", Limits(0, 80)),
    "hardness_hv": Quantity("Vickers hardness", "", Limits(0, 4000)),
    "cyclic_yield_mpa": Quantity("Cyclic yield strength", "Rp0.2′", STRESS, us_symbol="YS′"),
    "k_prime_mpa": Quantity("Cyclic strength coefficient", "K′", _COEFFICIENT),
    "n_prime": Quantity("Cyclic hardening exponent", "n′", Limits(0, 1)),
    "sigma_f_mpa": Quantity("Fatigue strength coefficient", "σf′", _COEFFICIENT),
    "b": Quantity("Fatigue strength exponent", "b", _EXPONENT),
    "epsilon_f": Quantity("Fatigue ductility coefficient", "εf′", Limits(0, 1000)),
    "c": Quantity("Fatigue ductility exponent", "c", _EXPONENT),
    "fatigue_limit_mpa": Quantity("Fatigue limit (normal stress amplitude)", "σl", STRESS),
    "shear_fatigue_limit_mpa": Quantity("Fatigue limit (shear stress amplitude)", "τl", STRESS),
}


def quantity_choices() -> list[tuple[str, str]]:
    return [(name, quantity.label) for name, quantity in QUANTITIES.items()]
