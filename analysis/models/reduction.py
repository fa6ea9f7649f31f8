from django.db import models

from fatiguedb.core.models import VisibleModel
from fatiguedb.core.numbers import counted
from testing.models import Test


class Reduction(VisibleModel):
    """What was measured on a test's loops and peaks. It is made again when they change.

    It is kept apart from the test, so that it can never overwrite a value that was typed.
    """

    test = models.OneToOneField(Test, models.CASCADE, primary_key=True, related_name="reduction")
    basis = models.CharField(max_length=200, blank=True, help_text="Sums up what it was made from.")
    # Each table's column names, and its rows packed as a Chunk's are.
    columns = models.JSONField(default=dict)
    loops = models.BinaryField(default=b"")
    peaks = models.BinaryField(default=b"")
    loop_count = models.PositiveBigIntegerField(default=0)
    warnings = models.JSONField(default=list)
    queued_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return counted(self.loop_count, "loop")
