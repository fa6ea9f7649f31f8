from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models

from fatiguedb.core.models import VisibleModel


class LibraryEntry(VisibleModel):
    """Marks a record as the starter library's, however it is later renamed."""

    key = models.CharField(max_length=200, unique=True)
    record_type = models.ForeignKey(ContentType, models.PROTECT)
    record_id = models.PositiveBigIntegerField()
    record = GenericForeignKey("record_type", "record_id")

    class Meta:
        verbose_name_plural = "library entries"

    def __str__(self) -> str:
        return self.key
