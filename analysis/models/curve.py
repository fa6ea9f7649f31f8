from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from analysis.fatigue.grades import EXTENSIONS
from analysis.models.fit import Fit
from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, User, one_of
from materials.models import Material
from testing.conditions import Conditions, conditions_of
from testing.models import Loading, Series

_SIGNED = (
    "material_id fit_id name revision supersedes_id approved_by_id created_at archived_at notes "
    "loading r_ratio kt environment temperature_min_c temperature_max_c cycles_min cycles_max "
    "extension"
)


class ApprovedCurve(Record):
    """A fit that an engineer signed as a material's curve, for stated conditions."""

    # The one change that the database allows is its withdrawal.
    FINAL_WHEN = "OLD.withdrawn_at IS NOT NULL OR " + " OR ".join(
        f"NOT COALESCE(NEW.{n} = OLD.{n}, NEW.{n} IS NULL AND OLD.{n} IS NULL)"
        for n in _SIGNED.split()
    )

    material = models.ForeignKey(Material, models.PROTECT, related_name="curves")
    fit = models.ForeignKey(Fit, models.PROTECT, related_name="curves")
    name = models.CharField(max_length=200)
    revision = models.PositiveIntegerField(default=1)
    supersedes = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="superseded_by"
    )
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    loading = models.CharField(max_length=20, choices=Loading, default=Loading.NORMAL)
    r_ratio = Measure("R")
    kt = Measure("Kt", limits=limits.KT)
    environment = models.CharField(max_length=200, blank=True)
    temperature_min_c = Measure("lowest temperature", limits=limits.TEMPERATURE)
    temperature_max_c = Measure("highest temperature", limits=limits.TEMPERATURE)
    cycles_min = Count("shortest life", null=False)
    cycles_max = Count("longest life", null=False)
    extension = models.CharField(
        "past the longest test", max_length=10, choices=EXTENSIONS, default="none"
    )

    withdrawn_at = models.DateTimeField("withdrawn", null=True, blank=True)
    withdrawn_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    withdrawal_reason = models.TextField(blank=True)

    class Meta:
        constraints = [
            one_of("loading", Loading),
            models.UniqueConstraint(
                fields=["material", "name", "revision"], name="curve_revision_unique"
            ),
            models.CheckConstraint(
                condition=Q(cycles_min__lte=F("cycles_max"))
                & Q(temperature_min_c__lte=F("temperature_max_c")),
                name="curve_ranges_in_order",
            ),
            models.CheckConstraint(
                condition=Q(withdrawn_at=None, withdrawn_by=None, withdrawal_reason="")
                | (
                    Q(withdrawn_at__isnull=False, withdrawn_by__isnull=False)
                    & ~Q(withdrawal_reason="")
                ),
                name="curve_withdrawal_is_whole",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name}, revision {self.revision}"

    def save(self, **options: Any) -> None:
        if self._state.adding and (obstacle := self.fit.why_unapprovable()):
            raise ValidationError({"fit": obstacle})
        super().save(**options)

    @property
    def is_result(self) -> bool:
        return True

    @property
    def status(self) -> str:
        if self.withdrawn_at:
            return "withdrawn"
        return "superseded" if hasattr(self, "superseded_by") else "approved"

    @property
    def signed_for(self) -> Conditions:
        """What its engineer stated, and for the rest what its tests had."""
        low, high = self.temperature_min_c, self.temperature_max_c
        return replace(
            self.fit.tested_in,
            loading=self.loading,
            r_ratio=self.r_ratio,
            kt=self.kt,
            environment=self.environment,
            temperatures_c=None if low is None or high is None else (low, high),
            unlike={},
        )

    def covers(self, series: Series) -> bool:
        """Whether the series is of this material, and nominally in this curve's conditions."""
        unlike = self.signed_for.differences(conditions_of([], [series]))
        return series.material_id == self.material_id and not unlike


IN_FORCE = Q(withdrawn_at=None, superseded_by=None)
