from django.db import models

from analysis.models.curve import ApprovedCurve
from analysis.models.fit import PENDING, Fit, FitState
from fatiguedb.core.models import Record, StoredFile, User, one_of
from materials.models import Material


class Calculation(Record):
    """A life calculation. It is a draft, which is soon cleared away, until it is saved by name.

    Only a saved one holds on to its `curve` and `fit`, and is listed under their `material`.
    """

    name = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=20)
    inputs = models.JSONField()
    load_history = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="calculations"
    )
    file_name = models.CharField(max_length=255, blank=True)
    curve = models.ForeignKey(
        ApprovedCurve, models.PROTECT, null=True, blank=True, related_name="calculations"
    )
    fit = models.ForeignKey(Fit, models.PROTECT, null=True, blank=True, related_name="calculations")
    material = models.ForeignKey(
        Material, models.SET_NULL, null=True, blank=True, related_name="calculations"
    )
    state = models.CharField(max_length=10, choices=FitState, default=FitState.QUEUED)
    progress = models.FloatField(default=0)
    starts = models.PositiveSmallIntegerField(default=0)
    sends = models.PositiveSmallIntegerField(default=0)
    resend_at = models.DateTimeField(null=True, blank=True)
    result = models.JSONField(null=True, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    reason = models.TextField(blank=True)
    software = models.JSONField("software versions", default=dict, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        constraints = [one_of("state", FitState)]

    def __str__(self) -> str:
        return self.name or f"Calculation {self.pk}"

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING
