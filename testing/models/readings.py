"""What a test recorded. All of it is append-only, but for the running totals in Recording."""

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from fatiguedb.core import limits
from fatiguedb.core.models import Measure, User, VisibleModel
from testing.models.imports import Import
from testing.models.test import Test


class Recording(VisibleModel):
    """A test's running totals, kept apart so that a reading is no edit of the test."""

    STORES = "stored readings"

    test = models.OneToOneField(Test, models.PROTECT, primary_key=True, related_name="recording")
    readings = models.PositiveBigIntegerField(default=0)
    cycles = Measure("highest count", limits=limits.CYCLES, null=False, default=0)
    channels = models.JSONField(default=list)
    boot = models.CharField(max_length=64, blank=True)
    seq = models.PositiveBigIntegerField("last post before any gap", default=0)
    heard_at = models.DateTimeField(default=timezone.now)
    # Readings from `sealed` on are in `loose` small chunks, which will be merged.
    sealed = models.PositiveBigIntegerField(default=0)
    loose = models.PositiveIntegerField(default=0)
    # Where the count stands, and how fast it moves: see readings/counters.py and pace.py.
    counter = models.JSONField(default=dict)
    pace = models.JSONField(default=dict)
    ending_untold = models.BooleanField(default=False)
    silence_told_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["test"], condition=Q(ending_untold=True), name="ending_untold")
        ]

    def __str__(self) -> str:
        return f"{self.readings} readings"


class Chunk(VisibleModel):
    """Readings `first` to `first + count − 1` of a test, numbered from 0 as they arrived."""

    STORES = "stored readings"
    FINAL_WHEN = "OLD.test_id IS NOT NULL"

    # An import writes it without a test, and gives it one when the whole file has been read.
    test = models.ForeignKey(Test, models.PROTECT, null=True, related_name="chunks", db_index=False)
    imported_from = models.ForeignKey(Import, models.PROTECT, null=True, related_name="chunks")
    first = models.PositiveBigIntegerField()
    count = models.PositiveIntegerField()
    cycles_min = Measure(limits=limits.CYCLES, null=False)
    cycles_max = Measure(limits=limits.CYCLES, null=False)
    channels = models.JSONField()
    # The readings at which a channel peaks, for plots; a small chunk has none. It comes
    # before `data` because SQLite reads a row's columns in order.
    outline = models.BinaryField(null=True)
    data = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["test", "cycles_max", "cycles_min"])]
        constraints = [
            models.UniqueConstraint(fields=["test", "first"], name="chunk_place_unique"),
            models.CheckConstraint(
                condition=Q(count__gt=0, cycles_max__gte=F("cycles_min")), name="chunk_not_empty"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.count} readings from {self.first}"


class Receipt(VisibleModel):
    """The proof that post `seq` of a rig's `boot` is stored, with a hash of what it held."""

    STORES = "stored readings"
    FINAL_WHEN = "TRUE"

    test = models.ForeignKey(Test, models.PROTECT, related_name="receipts", db_index=False)
    boot = models.CharField(max_length=64)
    seq = models.PositiveBigIntegerField()
    digest = models.BinaryField(max_length=16)
    # The unwrapped count at the end of the post, from which the next one counts on.
    position = models.FloatField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["test", "boot", "seq"], name="receipt_unique")
        ]

    def __str__(self) -> str:
        return f"{self.boot}/{self.seq}"


class Loop(VisibleModel):
    """One hysteresis loop: `count` samples of each channel, packed as a Chunk's are."""

    FINAL_WHEN = "OLD.test_id IS NOT NULL"

    # An import writes it without a test, and gives it one when the whole file has been read.
    test = models.ForeignKey(Test, models.PROTECT, null=True, related_name="loops", db_index=False)
    imported_from = models.ForeignKey(Import, models.PROTECT, null=True, related_name="loops")
    cycle = Measure(limits=limits.CYCLES, null=False)
    count = models.PositiveIntegerField()
    channels = models.JSONField()
    data = models.BinaryField()
    received_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["test", "cycle"])]

    def __str__(self) -> str:
        return f"Loop at cycle {self.cycle:g}"


class Event(VisibleModel):
    """Something that happened during a test. `at` is by the rig's clock, if it has one."""

    FINAL_WHEN = "TRUE"

    test = models.ForeignKey(Test, models.PROTECT, related_name="events")
    event = models.CharField(max_length=50)
    cycles = Measure(limits=limits.CYCLES)
    note = models.TextField(blank=True)
    at = models.DateTimeField(null=True, blank=True)
    boot = models.CharField(max_length=64, blank=True)
    seq = models.PositiveBigIntegerField(null=True, blank=True)
    received_at = models.DateTimeField(default=timezone.now)
    by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return self.event


class Flag(VisibleModel):
    """A mark on readings `first` to `last`, as numbered in Chunk: stored, but they look wrong."""

    STORES = "stored readings"

    test = models.ForeignKey(Test, models.PROTECT, related_name="flags")
    first = models.PositiveBigIntegerField()
    last = models.PositiveBigIntegerField()
    code = models.CharField(max_length=30)
    message = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(last__gte=F("first")), name="flag_in_order")
        ]

    def __str__(self) -> str:
        return self.message


class Void(VisibleModel):
    """Staff's word that readings `first` to `last` are wrong. They stay stored."""

    STORES = "stored readings"

    test = models.ForeignKey(Test, models.PROTECT, related_name="voids")
    first = models.PositiveBigIntegerField()
    last = models.PositiveBigIntegerField()
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(last__gte=F("first")) & ~Q(reason=""), name="void_is_whole"
            )
        ]

    def __str__(self) -> str:
        return self.reason
