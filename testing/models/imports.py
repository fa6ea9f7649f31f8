from django.db import models

from fatiguedb.core.models import Record, StoredFile, User, one_of


class ImportState(models.TextChoices):
    DRAFT = "draft"
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    REFUSED = "refused"
    UNDONE = "undone"


class Import(Record):
    """A file as it was received, how it was read, and (through `tests`) what was made of it."""

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="imports")
    name = models.CharField("file name", max_length=255)
    options = models.JSONField(default=dict, blank=True)
    state = models.CharField(max_length=20, choices=ImportState, default=ImportState.DONE)
    warnings = models.JSONField(default=list, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [one_of("state", ImportState)]

    def __str__(self) -> str:
        return self.name

    @property
    def is_result(self) -> bool:
        return self.state == ImportState.DONE
