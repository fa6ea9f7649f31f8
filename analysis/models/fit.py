from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from fatiguedb.core.models import User, VisibleModel, one_of
from testing.conditions import Conditions
from testing.models import Series


class FitKind(models.TextChoices):
    """Names for the kinds that other code refers to. `analysis.fits.kinds` has them all."""

    SN = "sn", "S-N"
    STRAIN = "strain", "ε-N"
    LIMIT = "limit", "Fatigue limit"


class FitState(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    REFUSED = "refused"
    FAILED = "failed"


PENDING = (FitState.QUEUED, FitState.RUNNING)
# The fields that a list of fits leaves unread.
BULKY = ("points", "left_out", "stored_model")


class Fit(VisibleModel):
    """One run of one method on one set of points. This row is the only truth about its task."""

    FINAL_WHEN = "OLD.state NOT IN ('queued', 'running')"

    series = models.ForeignKey(Series, models.CASCADE, related_name="fits", db_index=False)
    pooled_with = models.ManyToManyField(Series, blank=True, related_name="pooled_fits")
    kind = models.CharField(max_length=10)
    method = models.CharField(max_length=40)
    options = models.JSONField(default=dict, blank=True)
    automatic = models.BooleanField(
        default=True, help_text="Run because the series changed; the latest is its current fit."
    )

    requested_by = models.ForeignKey(
        User, models.PROTECT, "+", verbose_name="method chosen by", null=True, blank=True
    )

    points = models.JSONField(default=list, blank=True)
    left_out = models.JSONField(default=list, blank=True, help_text="Tests, each with its reason.")
    conditions = models.JSONField(
        default=dict, blank=True, help_text="Of the tests that it used, as they stood."
    )
    points_hash = models.CharField(max_length=64, blank=True)
    software = models.JSONField("software versions", default=dict, blank=True)

    state = models.CharField(max_length=10, choices=FitState, default=FitState.QUEUED)
    result = models.JSONField(null=True, blank=True)
    stored_model = models.JSONField(null=True, blank=True, editable=False)
    warnings = models.JSONField(default=list, blank=True)
    reason = models.TextField(blank=True, help_text="Why it was refused, or failed.")

    created_at = models.DateTimeField("requested", default=timezone.now)
    finished_at = models.DateTimeField("finished", null=True, blank=True)
    # While pending: when to send its task again, how often it was sent, and how often begun.
    resend_at = models.DateTimeField(default=timezone.now)
    sends = models.PositiveSmallIntegerField(default=0)
    starts = models.PositiveSmallIntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(fields=["series", "kind", "-id"]),
            models.Index(fields=["state", "resend_at"]),
        ]
        constraints = [
            one_of("state", FitState),
            models.UniqueConstraint(
                fields=["series", "kind"],
                condition=Q(state=FitState.QUEUED, automatic=True),
                name="fit_queued_once",
            ),
            models.CheckConstraint(
                condition=Q(state=FitState.DONE, result__isnull=False)
                | (~Q(state=FitState.DONE) & Q(result__isnull=True)),
                name="fit_has_result_when_done",
            ),
            models.CheckConstraint(
                condition=~Q(state__in=[FitState.REFUSED, FitState.FAILED], reason=""),
                name="fit_has_reason_when_not",
            ),
        ]

    def __str__(self) -> str:
        return f"Fit {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("fit-detail", args=[self.pk])

    def get_kind_display(self) -> str:
        return str(dict(FitKind.choices).get(self.kind, self.kind))

    @cached_property
    def all_series(self) -> list[Series]:
        pooled = [] if self.automatic else self.pooled_with.all()
        return [self.series, *sorted(pooled, key=lambda series: series.pk)]

    @property
    def tested_in(self) -> Conditions:
        return Conditions.from_json(self.conditions)

    @property
    def warning_codes(self) -> set[str]:
        return {warning["code"] for warning in self.warnings}

    @property
    def simulated(self) -> bool:
        return "simulated" in self.warning_codes or any(s.simulated for s in self.all_series)

    @property
    def not_for_design(self) -> bool:
        return any(each.not_for_design for each in self.all_series)

    def stated_by_series(self, name: str) -> set[Any]:
        """The nominal values of one condition, such as `temperature_c`, among its series."""
        return {getattr(series, name) for series in self.all_series} - {None, ""}

    def why_unapprovable(self) -> str:
        """What keeps any curve from being stored as signed on this fit, or "" if nothing does."""
        if self.state != FitState.DONE:
            return "Only a finished fit can be approved."
        if self.simulated:
            return "It rests on simulated data, which can't feed an approved curve."
        if self.not_for_design:
            return "Its series is marked not for design."
        return ""

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING


class FitChoice(VisibleModel):
    """An engineer's method and options for a series' current fits, while its protocol stands."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="fit_choices", db_index=False)
    kind = models.CharField(max_length=10)
    protocol = models.CharField(max_length=20)
    method = models.CharField(max_length=40)
    options = models.JSONField(default=dict, blank=True)
    chosen_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["series", "kind"], name="fit_chosen_once"),
        ]

    def __str__(self) -> str:
        return self.method

    @classmethod
    def of(cls, series: Series, kind: str) -> "FitChoice | None":
        return cls.objects.filter(series=series, kind=kind, protocol=series.protocol).first()
