from django.core.exceptions import ValidationError
from django.db import models

from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, one_of
from fatiguedb.core.units import Unit, unit_of
from materials.models.material import Batch, Material, require_own_batch
from materials.models.source import Source, ValueOrigin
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

    def _require_yield_below_tensile(self) -> None:
        alike = PropertyValue.objects.active().filter(
            material=self.material_id, batch=self.batch_id, temperature_c=self.temperature_c
        )
        if self.quantity not in (YIELD, TENSILE):
            return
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
        figures = {
            "at {}": (self.temperature_c, "temperature_c"),
            "at {} cycles": (self.life_cycles, ""),
            "R = {}": (self.r_ratio, ""),
        }
        stated = [
            phrase.format(unit_of(name).text(value))
            for phrase, (value, name) in figures.items()
            if value is not None
        ]
        batch = f"batch {self.batch}" if self.batch else ""
        return [part for part in (*stated, batch, self.method, self.notes) if part]

    @property
    def unit(self) -> Unit:
        return unit_of(self.quantity)
