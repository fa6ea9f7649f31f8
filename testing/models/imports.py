from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.utils import timezone

from fatiguedb.core.models import Record, StoredFile, User, VisibleModel, one_of


class ImportState(models.TextChoices):
    DRAFT = "draft", "Waiting for review"
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    UNDONE = "undone"


class Import(Record):
    """A file as it was received, how it was read, and what was made of it."""

    PAGE_LABELS = {"into": "Readings stored in", "created_by": "Imported by"}

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="imports")
    name = models.CharField("file name", max_length=255)
    options = models.JSONField(default=dict, blank=True)
    state = models.CharField(max_length=20, choices=ImportState, default=ImportState.DRAFT)
    summary = models.TextField(blank=True)
    warnings = models.JSONField(default=list, blank=True)
    # What became of each part of the file.
    account = models.JSONField(default=list, blank=True, editable=False)
    # What it changed in stored tests and specimens, with their values before and after.
    edits = models.JSONField(default=list, blank=True, editable=False)
    # Why the last try was refused, which made it a draft again.
    problems = models.JSONField(default=list, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    # While it runs or is being undone: the share that is done, and when that was last said.
    progress = models.FloatField(default=0, editable=False)
    alive_at = models.DateTimeField(default=timezone.now, editable=False)
    # Of a machine's export: its test, and the numbers of its first and last reading there.
    into = models.ForeignKey("Test", models.PROTECT, null=True, blank=True, related_name="imports")
    first_reading = models.PositiveBigIntegerField(null=True, blank=True)
    last_reading = models.PositiveBigIntegerField(null=True, blank=True)
    # The ids of the earlier imports that hold the readings which its file begins with.
    builds_on = models.JSONField(default=list, blank=True, editable=False)
    # Files that were dropped on the page together share one.
    upload = models.UUIDField(null=True, blank=True, editable=False)

    class Meta:
        constraints = [one_of("state", ImportState)]

    def __str__(self) -> str:
        return self.name

    @property
    def is_result(self) -> bool:
        return self.state not in (ImportState.DRAFT, ImportState.UNDONE)

    @property
    def is_under_way(self) -> bool:
        return self.state in (ImportState.QUEUED, ImportState.RUNNING)


class Made(VisibleModel):
    """A record that an import made. Tests, being many, point at their import themselves."""

    by = models.ForeignKey(Import, models.CASCADE, related_name="made")
    record_type = models.ForeignKey(ContentType, models.PROTECT, db_index=False)
    record_id = models.PositiveBigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["record_id", "record_type"])]

    def __str__(self) -> str:
        return f"{self.record_type.model} {self.record_id}"


class Correction(VisibleModel):
    """How a user had a file's columns read, for the next file with the same header."""

    header_digest = models.CharField(max_length=64, unique=True)
    columns = models.JSONField()

    def __str__(self) -> str:
        return self.header_digest
