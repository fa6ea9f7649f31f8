from django.db import models
from simple_history.models import HistoricalRecords

from fatiguedb.core.models.visibility import VisibleModel


class Site(VisibleModel):
    """The one row of settings that an admin changes, and that the site keeps about itself."""

    anyone_may_read = models.BooleanField(
        default=False, help_text="Visitors who have not signed in see all that a viewer sees."
    )
    first_served_at = models.DateTimeField(null=True, blank=True, editable=False)
    setup_digest = models.CharField(max_length=64, blank=True, editable=False)

    history = HistoricalRecords(excluded_fields=["setup_digest"])

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="site_is_single")]

    def __str__(self) -> str:
        return "Site settings"

    @classmethod
    def get(cls) -> "Site":
        return cls.objects.get_or_create(pk=1)[0]
