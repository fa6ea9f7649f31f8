from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from fatiguedb.core import limits
from fatiguedb.core.models import Measure, Reader, Record, one_of
from fatiguedb.core.units import unit_of
from materials.models import Batch, Material
from materials.models.material import require_own_batch, require_same_material
from testing.rigs.section import DIMENSIONS, CrossSection, RigError


class Shape(models.TextChoices):
    ROUND = "round"
    HOURGLASS = "hourglass"
    FLAT = "flat"
    TUBULAR = "tubular"
    NOTCHED = "notched"


class Specimen(Record):
    """One test piece. Its dimensions are those at the test section: in a notch, at its root."""

    LABEL_RELATIONS = ("batch", "material")
    PAGE_LABELS = {"finish": "Surface finish"}

    material = models.ForeignKey(Material, models.PROTECT, related_name="specimens")
    batch = models.ForeignKey(
        Batch, models.PROTECT, null=True, blank=True, related_name="specimens"
    )
    label = models.CharField(max_length=100, db_index=True)
    shape = models.CharField(max_length=20, choices=Shape, blank=True)
    diameter_mm = Measure("diameter", limits=limits.SIZE)
    inner_diameter_mm = Measure("inner diameter", limits=limits.SIZE)
    width_mm = Measure("width", limits=limits.SIZE)
    thickness_mm = Measure("thickness", limits=limits.SIZE)
    gauge_length_mm = Measure("gauge length", limits=limits.LENGTH)
    profile_radius_mm = Measure("hourglass or fillet radius", limits=limits.LENGTH)
    notch_radius_mm = Measure("notch radius", limits=limits.LENGTH)
    notch_depth_mm = Measure("notch depth", limits=limits.LENGTH)
    kt = Measure("Kt", limits=limits.KT, help_text="Elastic stress concentration factor.")
    orientation = models.CharField(max_length=100, blank=True, help_text="Such as longitudinal.")
    finish = models.CharField(max_length=100, blank=True, help_text="Such as polished.")
    roughness_ra_um = Measure("roughness Ra", limits=limits.LENGTH)
    process = models.CharField(
        max_length=100, blank=True, help_text="How it was made, such as wrought or welded."
    )
    joint = models.CharField(
        max_length=100, blank=True, help_text="A welded joint's type, such as butt."
    )
    post_weld_treatment = models.CharField(
        "post-weld treatment", max_length=100, blank=True, help_text="Such as TIG dressed."
    )

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~Q(label=""), name="specimen_has_label"),
            models.UniqueConstraint(
                fields=["material", "batch", "label"], name="specimen_label_unique_in_batch"
            ),
            models.UniqueConstraint(
                fields=["material", "label"],
                condition=Q(batch=None),
                name="specimen_label_unique_without_batch",
            ),
            models.CheckConstraint(
                condition=Q(inner_diameter_mm__lt=F("diameter_mm")), name="specimen_has_wall"
            ),
            one_of("shape", Shape, blank=True),
        ]

    def __str__(self) -> str:
        return self.label

    def clean(self) -> None:
        require_own_batch(self)
        require_same_material(self, "tests")
        if self.has_twin(material=self.material_id, batch=self.batch_id, label=self.label):
            raise ValidationError(
                {"label": f"There is a specimen {self.label} of this batch already."}
            )
        try:
            self.section.check()
        except RigError as error:
            raise ValidationError({error.field: str(error)}) from None
        if self.shape == Shape.TUBULAR and self.diameter_mm and not self.inner_diameter_mm:
            raise ValidationError({"inner_diameter_mm": "A tube needs its inner diameter too."})

    def plausibility_warnings(self) -> list[str]:
        unknown = self.shape == Shape.NOTCHED and not self.kt
        return ["It is notched, but its Kt is not given."] if unknown else []

    @classmethod
    def labelled(
        cls, material: Material, label: str, batch: Batch | None = None, user: Reader = None
    ) -> "Specimen":
        """The material's specimen with this label; a new one, not yet saved, if there is none.

        Batches may share a label. Without `batch`, the newest that has not run is the one in hand.
        """
        specimens = (
            cls.objects.visible_to(user).filter(material=material, label=label).order_by("-pk")
        )
        if batch:
            specimens = specimens.filter(batch=batch)
        untested = specimens.exclude(tests__state="finished").first()
        return untested or specimens.first() or cls(material=material, batch=batch, label=label)

    def take_size(self, said: dict[str, Any]) -> bool:
        """Take the dimensions that a rig gave, if it has none of its own."""
        sizes = {name: said[name] for name in DIMENSIONS if name in said}
        if not sizes or self.section != CrossSection():
            return False
        for name, value in sizes.items():
            setattr(self, name, value)
        return True

    @property
    def section(self) -> CrossSection:
        return CrossSection(*(getattr(self, name) for name in DIMENSIONS))

    @property
    def size(self) -> str:
        unit = unit_of("_mm")
        if self.diameter_mm:
            bore = f"/{unit.number(self.inner_diameter_mm)}" if self.inner_diameter_mm else ""
            return f"⌀ {unit.number(self.diameter_mm)}{bore} {unit.symbol}"
        if self.width_mm and self.thickness_mm:
            return f"{unit.number(self.width_mm)} × {unit.text(self.thickness_mm)}"
        return ""
