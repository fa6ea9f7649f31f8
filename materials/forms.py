from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField, WrittenField
from fatiguedb.core.forms.records import Layout, RecordForm, fields_in, record_field
from fatiguedb.core.units import unit_of
from materials.composition import parse_composition, write_composition
from materials.models import Batch, Material, PropertyValue, Source, ValueOrigin
from materials.quantities import QUANTITIES


def _composition(label: str) -> WrittenField:
    return WrittenField(
        parse_composition,
        write_composition,
        label=f"{label} (mass %)",
        help_text="Such as C 0.45, Mn 0.7, Si 0.25.",
        widget=forms.Textarea({"rows": 1}),
    )


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(";") if name.strip()]


class SourceForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Source
        fields = ["name", "doi", "licence", "citation", "notes"]


class MaterialForm(RecordForm):
    aliases = WrittenField(_names, "; ".join, help_text="Other names, parted by semicolons.")
    composition = _composition("Composition")

    class Meta(RecordForm.Meta):
        model = Material
        sections = {
            "": "designation condition family aliases",
            "Composition and source": "composition composition_origin source",
            "More": "slug notes",
        }
        fields = fields_in(sections, model)
        error_messages = {
            "slug": {
                "invalid": "Use only unaccented letters, digits, hyphens and underscores.",
                "unique": "Another material has this identifier.",
            }
        }

    folded = ("More",)


class BatchForm(RecordForm):
    composition = _composition("Measured composition")

    class Meta(RecordForm.Meta):
        model = Batch
        sections = {
            "": "material label supplier form heat_treatment certificate received_on source "
            "composition notes"
        }
        fields = fields_in(sections, model)


class PropertyForm(RecordForm):
    """One stored value. Its quantity, and so its unit, can't change."""

    class Meta(RecordForm.Meta):
        model = PropertyValue
        sections = {
            "": "value uncertainty temperature_c life_cycles r_ratio batch "
            "origin method source notes"
        }
        fields = fields_in(sections, model)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["value"].label = self.instance.kind.label
        for name in ("value", "uncertainty"):
            self.fields[name].unit = self.instance.unit  # type: ignore[attr-defined]


class PropertySheet(Layout, forms.Form):
    """Many values at once, as a certificate or a paper's table gives them."""

    material = record_field(Material)
    batch = record_field(Batch, required=False, help_text="If they hold for one batch only.")
    origin = forms.ChoiceField(choices=ValueOrigin.choices)
    source = record_field(Source, required=False)
    method = forms.CharField(required=False, max_length=200, help_text="Such as ISO 6892-1.")
    temperature_c = QuantityField(label="Temperature", limits=limits.TEMPERATURE, required=False)
    life_cycles = QuantityField(
        label="Life at which it holds (cycles)", limits=limits.CYCLES, whole=True, required=False
    )
    r_ratio = QuantityField(label="R", required=False)

    sections = {
        "": "material batch origin source method temperature_c",
        "Tensile": "ultimate_strength_mpa yield_strength_mpa modulus_mpa poissons_ratio "
        "elongation_percent reduction_of_area_percent k_mpa n",
        "Hardness": "hardness_hb hardness_hrc hardness_hv",
        "Cyclic": "cyclic_yield_mpa k_prime_mpa n_prime sigma_f_mpa b epsilon_f c",
        "Fatigue limit": "fatigue_limit_mpa shear_fatigue_limit_mpa life_cycles r_ratio",
    }
    folded = ("Cyclic", "Fatigue limit")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, quantity in QUANTITIES.items():
            self.fields[name] = QuantityField(
                label=f"{quantity.label} {quantity.symbol}".strip(),
                unit=unit_of(name),
                limits=quantity.limits,
                required=False,
            )

    def save(self) -> list[PropertyValue]:
        """Store each value, or mark its field. The caller rolls back if any is marked."""
        typed = dict(self.cleaned_data)
        shared = {name: typed[name] for name in self.sections[""].split()}
        limit_conditions = {name: typed[name] for name in ("life_cycles", "r_ratio")}
        values = []
        for name in QUANTITIES:
            if typed[name] is not None:
                conditions = shared | limit_conditions if "limit" in name else shared
                values.append(PropertyValue(quantity=name, value=typed[name], **conditions))
        if not values:
            self.add_error(None, "Fill in at least one property.")
        for value in values:
            try:
                value.full_clean()
                value.save()
            except ValidationError as error:
                for name, causes in error.message_dict.items():
                    field = value.quantity if name == "value" else name
                    if field not in self.errors:
                        self.add_error(field, causes)
        return values
