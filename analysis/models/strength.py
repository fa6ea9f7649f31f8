"""The search index: the catalogue's entries in a form that the database can search."""

from django.db import models

from analysis.models.fit import Fit
from fatiguedb.core.models import VisibleModel
from materials.models import Material
from testing.models import Series


class IndexEntry(VisibleModel):
    """One entry of a material's catalogue. It is derived, and made again when that changes.

    Only a series' current fit has a `series`. Words are stored as `conditions.plain` gives them.
    """

    key = models.CharField(max_length=40)
    # Unconstrained, or PostgreSQL would lock these rows at the commit, and could deadlock an edit.
    material = models.ForeignKey(Material, models.CASCADE, related_name="+", db_constraint=False)
    series = models.ForeignKey(
        Series, models.CASCADE, null=True, related_name="+", db_constraint=False
    )
    fit = models.ForeignKey(Fit, models.CASCADE, null=True, related_name="+", db_constraint=False)
    origin = models.CharField(max_length=20)
    published = models.BooleanField(default=False)
    marks = models.JSONField(default=list)
    # The order of trust: the lower first, and of equals the earlier position.
    trust = models.PositiveSmallIntegerField(default=0)
    position = models.PositiveBigIntegerField(default=0)
    # Data that is not for design is found by its conditions, but never by its strength.
    gives_strength = models.BooleanField(default=True)

    conditions = models.JSONField(default=dict)
    loading = models.CharField(max_length=20)
    load_type = models.CharField(max_length=20, blank=True)
    r_ratio = models.FloatField(null=True)
    coldest_c = models.FloatField()
    hottest_c = models.FloatField()
    notched = models.BooleanField(default=False)
    surface = models.TextField(blank=True)
    joint = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "index entries"

    def __str__(self) -> str:
        return self.key


class StrengthStep(VisibleModel):
    """A stretch of an entry's median S-N curve: a quarter of a decade, or all of a straight line.

    From `log_cycles` to `log_cycles_end`, log strength = `log_strength` + `slope`·(the excess).
    """

    STRAIGHT = 999

    entry = models.ForeignKey(IndexEntry, models.CASCADE, related_name="steps", db_index=False)
    step = models.PositiveSmallIntegerField(
        help_text="Four times the log life at its start, or STRAIGHT."
    )
    log_cycles = models.FloatField()
    log_cycles_end = models.FloatField()
    log_strength = models.FloatField()
    slope = models.FloatField()
    extrapolated = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["step"]), models.Index(fields=["entry", "step"])]

    def __str__(self) -> str:
        return f"Step {self.step} of entry {self.entry_id}"
