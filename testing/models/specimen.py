from django.db import models
from django.db.models import F, Q

from fatiguedb.core import limits
from fatiguedb.core.models import Measure, Record, one_of
from materials.models import Batch, Material


class Shape(models.TextChoices):
    ROUND = "round"
    HOURGLASS = "hourglass"
    FLAT = "flat"
    TUBULAR = "tubular"
    NOTCHED = "notched"


class Specimen(Record):
    """Dimensions are those measured at the test section: in a notch, at its root."""

    material = models.ForeignKey(Material, models.PROTECT, related_name="specimens")
    batch = models.ForeignKey(
        Batch, models.PROTECT, null=True, blank=True, related_name="specimens"
    )
    label = models.CharField(max_length=100, db_index=True)
    shape = models.CharField(max_length=20, choices=Shape, blank=True)
    diameter_mm = Measure("diameter", limits=limits.LENGTH)
    inner_diameter_mm = Measure("inner diameter", limits=limits.LENGTH)
    width_mm = Measure("width", limits=limits.LENGTH)
    thickness_mm = Measure("thickness", limits=limits.LENGTH)
    gauge_length_mm = Measure("gauge length", limits=limits.LENGTH)
    profile_radius_mm = Measure("hourglass or fillet radius", limits=limits.LENGTH)
    notch_radius_mm = Measure("notch radius", limits=limits.LENGTH)
    notch_depth_mm = Measure("notch depth", limits=limits.LENGTH)
    kt = Measure("Kt", limits=limits.KT, help_text="Elastic stress concentration factor.")
    orientation = models.CharField(max_length=100, blank=True, help_text="Such as longitudinal.")
    finish = models.CharField(max_length=100, blank=True, help_text="Such as polished.")
    roughness_ra_um = Measure("roughness Ra", limits=limits.LENGTH)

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
