"""The stored curves that a calculator's form offers, and their labels."""

from analysis.calculating.request import Inputs
from analysis.calculating.strain_constants import origin_of
from analysis.forms.life import CalculatorForm
from analysis.keys import constants_by, curve_by
from analysis.known_constants import KnownConstants, constants_known_for
from analysis.known_curves import ORIGINS, KnownCurve, curves_known_for
from fatiguedb.core.units import unit_of
from materials.models import Material


class SNCurveForm(CalculatorForm):
    def curves_of(self, material: Material) -> list[tuple[str, str]]:
        return [(each.key, _curve_label(each)) for each in curves_known_for(material)]

    def about(self, key: str) -> tuple[str, Inputs]:
        known = curve_by(key)
        return _curve_label(known), {"material": known.material.pk, "loading": known.loading}


class StrainCurveForm(CalculatorForm):
    def curves_of(self, material: Material) -> list[tuple[str, str]]:
        sets = constants_known_for(material)
        return [(each.key, _constants_label(each)) for each in sets if each.curve]

    def about(self, key: str) -> tuple[str, Inputs]:
        known, material = constants_by(key)
        return _constants_label(known), {"material": material.pk}


def _curve_label(known: KnownCurve) -> str:
    label = f"{known.label}: {known.basis} ({known.conditions})"
    return f"Simulated. {label}" if known.simulated else label


def _constants_label(known: KnownConstants) -> str:
    label = f"{ORIGINS[origin_of(known)]}: {known.basis}"
    if known.temperature_c is not None:
        label += f" ({unit_of('_c').text(known.temperature_c)})"
    return f"Simulated. {label}" if known.simulated else label
