from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from analysis.models.fit import Fit, FitState
from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, StoredFile, User, one_of
from materials.models import Material
from testing.models import Loading


class ApprovedCurve(Record):
    """A fit that an engineer signed as a material's curve, for stated conditions."""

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


class Calculation(Record):
    """A saved life calculation. One with neither curve nor fit ran on typed constants."""

    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20)
    inputs = models.JSONField()
    load_history = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="calculations"
    )
    curve = models.ForeignKey(
        ApprovedCurve, models.PROTECT, null=True, blank=True, related_name="calculations"
    )
    fit = models.ForeignKey(Fit, models.PROTECT, null=True, blank=True, related_name="calculations")
    state = models.CharField(max_length=10, choices=FitState, default=FitState.QUEUED)
    result = models.JSONField(null=True, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    reason = models.TextField(blank=True)
    software = models.JSONField("software versions", default=dict, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        constraints = [one_of("state", FitState)]

    def __str__(self) -> str:
        return self.name
