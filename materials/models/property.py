from django.core.exceptions import ValidationError
from django.db import models

from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, one_of
from fatiguedb.core.units import NO_UNIT, Unit, unit_of
from materials.models.material import Batch, Material, require_own_batch
from materials.models.source import Source, ValueOrigin
from materials.plausibility import modulus_warnings
from materials.quantities import QUANTITIES, TENSILE, YIELD, Quantity, quantity_choices


class PropertyValue(Record):
    """One figure for a material, or for one batch of it, in the unit that `quantity` ends in."""

    material = models.ForeignKey(Material, models.PROTECT, related_name="properties")
    batch = models.ForeignKey(
        Batch, models.PROTECT, null=True, blank=True, related_name="properties"
    )
    quantity = models.CharField(max_length=50, choices=quantity_choices)
    value = Measure(null=False)
    uncertainty = Measure(
        limits=limits.NOT_NEGATIVE, help_text="One standard deviation, in the value's unit."
    )
    temperature_c = Measure("temperature", limits=limits.TEMPERATURE)
    life_cycles = Count("life", help_text="For a fatigue limit: the cycles at which it holds.")
    r_ratio = Measure("R", help_text="For a fatigue limit: minimum over maximum stress.")
    origin = models.CharField(max_length=20, choices=ValueOrigin)
    method = models.CharField(max_length=200, blank=True)
    source = models.ForeignKey(
        Source, models.PROTECT, null=True, blank=True, related_name="properties"
    )

    class Meta:
        constraints = [one_of("origin", ValueOrigin)]
        indexes = [
            models.Index(fields=["quantity", "value"]),
            models.Index(fields=["material", "quantity", "value"]),
        ]

    def __str__(self) -> str:
        return f"{self.kind.label} {self.unit.text(self.value)}"

    def clean(self) -> None:
        if self.quantity not in QUANTITIES or self.value is None:
            return
        if fault := self.kind.limits.fault(self.value, self.unit):
            raise ValidationError({"value": f"{self.kind.label} {fault}."})
        if self.origin == ValueOrigin.LITERATURE and not self.source_id:
            raise ValidationError({"source": "Name the source of a value from the literature."})
        require_own_batch(self)
        self._require_yield_below_tensile()

    def plausibility_warnings(self) -> list[str]:
        if self.quantity != "modulus_mpa":
            return []
        return modulus_warnings(self.value, self.material.family)

    def _require_yield_below_tensile(self) -> None:
        if self.quantity not in (YIELD, TENSILE):
            return
        alike = PropertyValue.objects.active().filter(
            material=self.material_id, batch=self.batch_id, temperature_c=self.temperature_c
        )
        other = TENSILE if self.quantity == YIELD else YIELD
        values = list(
            alike.filter(quantity=other).exclude(pk=self.pk).values_list("value", flat=True)
        )
        if values and self.quantity == YIELD and self.value > max(values):
            cause = f"Yield can't be above the tensile strength, {self.unit.text(max(values))}."
            raise ValidationError({"value": cause})
        if values and self.quantity == TENSILE and self.value < min(values):
            cause = f"Tensile strength can't be below yield, {self.unit.text(min(values))}."
            raise ValidationError({"value": cause})

    @property
    def kind(self) -> Quantity:
        return QUANTITIES[self.quantity]

    @property
    def conditions(self) -> list[str]:
        """What the value holds for, in words."""
        parts = []
        if self.temperature_c is not None:
            parts.append(f"at {unit_of('temperature_c').text(self.temperature_c)}")
        if self.life_cycles is not None:
            parts.append(f"at {NO_UNIT.text(self.life_cycles)} cycles")
        if self.r_ratio is not None:
            parts.append(f"R = {NO_UNIT.text(self.r_ratio)}")
        if self.batch:
            parts.append(f"batch {self.batch}")
        return parts + [text for text in (self.method, self.notes) if text]

    @property
    def unit(self) -> Unit:
        return unit_of(self.quantity)
