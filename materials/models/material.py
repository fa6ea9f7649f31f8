import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import slugify

from fatiguedb.core.models import VISITOR, Record, one_of
from fatiguedb.core.server import locks
from materials.composition import validate_composition
from materials.models.source import Source, ValueOrigin
from materials.plausibility import modulus_warnings


def name_key(name: str) -> str:
    """A name without its case, spaces and punctuation: "SAE 4340" and "sae-4340" are one."""
    return re.sub(r"[\W_]", "", name.casefold())


def validate_aliases(aliases: object) -> None:
    if not isinstance(aliases, list) or not all(
        isinstance(alias, str) and 0 < len(alias) <= 100 and alias.isprintable()
        for alias in aliases
    ):
        raise ValidationError("Give a list of names, each of at most 100 characters.")


class Family(models.TextChoices):
    STEEL = "steel"
    STAINLESS_STEEL = "stainless-steel"
    CAST_IRON = "cast-iron"
    ALUMINIUM = "aluminium", "Aluminium alloy"
    TITANIUM = "titanium", "Titanium alloy"
    NICKEL = "nickel", "Nickel alloy"
    COBALT = "cobalt", "Cobalt alloy"
    COPPER = "copper", "Copper alloy"
    MAGNESIUM = "magnesium", "Magnesium alloy"
    MULTI_PRINCIPAL = "multi-principal", "Multi-principal element alloy"
    METALLIC_GLASS = "metallic-glass"
    POLYMER = "polymer"
    COMPOSITE = "composite"
    OTHER = "other"


class Material(Record):
    """One designation in one condition."""

    PAGE_LABELS = {"slug": "Identifier", "composition_origin": "Origin of the composition"}

    slug = models.SlugField(
        max_length=120,
        unique=True,
        blank=True,
        help_text="Names this material alone, in imports and commands. Made for you if left empty.",
    )
    designation = models.CharField(max_length=100, db_index=True)
    aliases = models.JSONField(default=list, blank=True, validators=[validate_aliases])
    family = models.CharField(max_length=30, choices=Family, blank=True)
    condition = models.CharField(
        max_length=200, blank=True, help_text="Heat treatment or processing route."
    )
    composition = models.JSONField(default=dict, blank=True, validators=[validate_composition])
    composition_origin = models.CharField(max_length=20, choices=ValueOrigin, blank=True)
    source = models.ForeignKey(
        Source, models.PROTECT, null=True, blank=True, related_name="materials"
    )
    # Every name that the material goes by, as |key|key|.
    name_keys = models.TextField(editable=False, blank=True)

    class Meta:
        indexes = [models.Index(fields=["designation", "condition"])]
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(slug="") & ~models.Q(designation=""), name="material_has_names"
            ),
            one_of("family", Family, blank=True),
            one_of("composition_origin", ValueOrigin, blank=True),
        ]

    def __str__(self) -> str:
        return f"{self.designation}, {self.condition}" if self.condition else self.designation

    def save(self, **options: Any) -> None:
        self.derive_names()
        super().save(**options)

    def clean_fields(self, exclude: Any = None) -> None:
        super().clean_fields(exclude)
        # Two that are added at once must not both take the same identifier.
        locks.hold("material identifiers")
        self.derive_names()

    def plausibility_warnings(self) -> list[str]:
        warnings = []
        if twins := self.twins():
            warnings.append(
                f"This material is on record already, with the identifier {twins[0]}. Keep one "
                "of the two, or say in the condition how they differ."
            )
        if self.composition and not self.composition_origin:
            warnings.append("The origin of the composition is not stated.")
        return warnings + _property_warnings(self, self)

    def twins(self) -> list[str]:
        """The identifiers of others by its name and in its condition, bar another source's."""
        others = Material.objects.visible_to(VISITOR).active().exclude(pk=self.pk).order_by("pk")
        named = others.filter(name_keys__contains=f"|{name_key(self.designation)}|")
        if self.source_id:
            named = named.filter(models.Q(source=None) | models.Q(source=self.source_id))
        return [
            slug
            for slug, condition in named.values_list("slug", "condition")
            if name_key(condition) == name_key(self.condition)
        ]

    def derive_names(self) -> None:
        names = (self.designation, str(self), *self.aliases)
        self.name_keys = f"|{'|'.join(dict.fromkeys(map(name_key, names)))}|"
        if not self.slug:
            stem = slugify(str(self))[:110].strip("-") or "material"
            alike = Material.objects.filter(slug__startswith=stem).exclude(pk=self.pk)
            taken = set(alike.values_list("slug", flat=True))
            self.slug, number = stem, 1
            while self.slug in taken:
                number += 1
                self.slug = f"{stem}-{number}"


class Batch(Record):
    """A heat or lot of a material."""

    LABEL_RELATIONS = ("material",)
    PAGE_LABELS = {"form": "Product form"}

    material = models.ForeignKey(Material, models.PROTECT, related_name="batches")
    label = models.CharField("heat or lot", max_length=100)
    supplier = models.CharField(max_length=200, blank=True)
    form = models.CharField(max_length=200, blank=True, help_text="Such as 16 mm round bar.")
    heat_treatment = models.CharField(max_length=200, blank=True)
    certificate = models.CharField(max_length=200, blank=True, help_text="Its number and type.")
    received_on = models.DateField("received", null=True, blank=True)
    composition = models.JSONField(
        "measured composition", default=dict, blank=True, validators=[validate_composition]
    )
    source = models.ForeignKey(
        Source, models.PROTECT, null=True, blank=True, related_name="batches"
    )

    class Meta:
        verbose_name_plural = "batches"
        constraints = [
            models.CheckConstraint(condition=~models.Q(label=""), name="batch_has_label"),
            models.UniqueConstraint(fields=["material", "label"], name="batch_label_unique"),
        ]

    def __str__(self) -> str:
        return self.label

    def clean(self) -> None:
        if self.has_twin(material=self.material_id, label=self.label):
            raise ValidationError({"label": "This material has a batch of that name already."})
        require_same_material(self, "properties", "specimens")

    def plausibility_warnings(self) -> list[str]:
        return _property_warnings(self, self.material)


def _property_warnings(owner: Material | Batch, material: Material) -> list[str]:
    if not owner.pk:
        return []
    moduli = owner.properties.visible_to(VISITOR).active().filter(quantity="modulus_mpa")
    values = sorted(set(moduli.values_list("value", flat=True)))
    return [warning for value in values for warning in modulus_warnings(value, material.family)]


def require_same_material(record: Any, *relations: str) -> None:
    """What others were made from, or measured on, can't turn into another material."""
    stored_material = record.stored("material").get("material", record.material_id)
    if stored_material == record.material_id:
        return
    for relation in relations:
        if getattr(record, relation).exists():
            raise ValidationError({"material": f"It has {relation}, so its material must stay."})


def require_own_batch(record: Any) -> None:
    if record.batch and record.material_id and record.batch.material_id != record.material_id:
        raise ValidationError({"batch": f"This batch is of {record.batch.material}."})
