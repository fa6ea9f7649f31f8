from django.db import models
from django.utils import timezone

from fatiguedb.core.models.visibility import VisibleModel


class Submission(VisibleModel):
    """A form that is being saved, or was saved and answered. It keeps nothing that was typed."""

    # Keyed hashes: of one showing of a form, and of that with all that was sent in it.
    # The second is cleared when a later save of the form has overwritten this one.
    form = models.CharField(max_length=64, db_index=True)
    content = models.CharField(max_length=64, unique=True, null=True, blank=True)
    sent_at = models.DateTimeField(default=timezone.now, db_index=True)
    # The answer: where it led, and its messages. Empty until there is one.
    location = models.TextField(blank=True)
    messages = models.JSONField(default=list, blank=True)
    # It has no answer, and its sender was told to check before sending it again.
    given_up = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Form sent at {self.sent_at:%Y-%m-%d %H:%M:%S}"
