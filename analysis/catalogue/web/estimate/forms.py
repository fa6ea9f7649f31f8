from django import forms

from analysis.fatigue.limits import estimate
from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout


def _choice(names: list[str], label: str) -> forms.ChoiceField:
    options = [(name, name.capitalize() or "—") for name in names]
    return forms.ChoiceField(choices=options, label=label, required=False)


def _factor(label: str) -> QuantityField:
    return QuantityField(label=label, limits=estimate.FACTOR, required=False)


class EstimateForm(Layout, forms.Form):
    ultimate_mpa = QuantityField(
        label="Tensile strength",
        limits=limits.STRESS,
        required=False,
        help_text="At room temperature.",
    )
    family = _choice(["", *estimate.LIVES], "Family")
    surface = _choice([*estimate.SURFACES], "Surface")
    diameter_mm = QuantityField(
        label="Diameter", limits=estimate.DIAMETER, required=False, help_text="Small, if empty."
    )
    load = _choice([*estimate.LOADS], "Load type")
    temperature_c = QuantityField(
        label="Temperature", limits=limits.TEMPERATURE, required=False, help_text="Room, if empty."
    )
    reliability_percent = QuantityField(
        label="Reliability",
        limits=estimate.RELIABILITY,
        required=False,
        help_text="The share of parts that survive. 50, if empty.",
    )
    surface_factor = _factor("Surface factor")
    size_factor = _factor("Size factor")
    load_factor = _factor("Load factor")
    temperature_factor = _factor("Temperature factor")
    reliability_factor = _factor("Reliability factor")
    fretting_factor = _factor("Fretting factor")

    sections = {
        "Material and part": (
            "ultimate_mpa family surface diameter_mm load temperature_c reliability_percent"
        ),
        "Type a factor in place of its rule": " ".join(f"{n}_factor" for n in estimate.FACTORS),
    }
    folded = ("Type a factor in place of its rule",)
