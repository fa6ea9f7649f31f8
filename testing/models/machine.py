from django.db import models
from django.db.models import F, Q

from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, Token, one_of
from materials.models import Source


class WeibullClass(models.TextChoices):
    """Weibull's classes of machine, by how the load is made."""

    DEFLECTION = "I", "I: deflection or inertia"
    DEAD_WEIGHT = "II", "II: dead weight or constant spring"
    CENTRIFUGAL = "III", "III: centrifugal"
    ELECTROMAGNETIC = "IV", "IV: electromagnetic"
    FLUID = "V", "V: pneumatic or hydraulic"


class Machine(Record):
    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=100, blank=True, help_text="Such as servo-hydraulic.")
    weibull_class = models.CharField(
        "Weibull class", max_length=3, choices=WeibullClass, blank=True
    )
    load_model = models.CharField(max_length=40, blank=True)
    parameters = models.JSONField(default=dict, blank=True)
    capacity_force_n = Measure("force capacity", limits=limits.POSITIVE)
    capacity_moment_nm = Measure("moment or torque capacity", limits=limits.POSITIVE)
    speed_min_rpm = Measure("lowest motor speed", limits=limits.NOT_NEGATIVE)
    speed_max_rpm = Measure("highest motor speed", limits=limits.POSITIVE)
    frequency_max_hz = Measure("highest frequency", limits=limits.FREQUENCY)
    counter_ratio = Measure(limits=limits.POSITIVE, help_text="Specimen cycles per count.")
    counter_wrap = Count(
        limits=limits.Limits(1, 1e15),
        help_text="The count at which it shows zero again: 10000 for four digits.",
    )
    simulated = models.BooleanField(default=False)
    external = models.BooleanField(
        "another lab's", default=False, help_text="Known only from published data."
    )
    source = models.ForeignKey(
        Source, models.PROTECT, null=True, blank=True, related_name="machines"
    )

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~Q(name=""), name="machine_has_name"),
            models.CheckConstraint(
                condition=Q(speed_min_rpm__lte=F("speed_max_rpm")), name="machine_speeds_in_order"
            ),
            one_of("weibull_class", WeibullClass, blank=True),
        ]

    def __str__(self) -> str:
        return self.name


class Calibration(Record):
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="calibrations")
    done_on = models.DateField("done")
    due_on = models.DateField("next due")
    done_by = models.CharField(max_length=200, blank=True)
    standard = models.CharField(max_length=100, blank=True, help_text="Such as ISO 4965-1.")
    certificate = models.CharField(max_length=200, blank=True)
    uncertainty_percent = Measure("uncertainty of load", limits=limits.PERCENT)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(due_on__gt=F("done_on")), name="calibration_due_after_done"
            )
        ]

    def __str__(self) -> str:
        return f"Calibration of {self.done_on}"


class MachineToken(Token):
    """Reaches only the bench routes, for this machine's tests."""

    machine = models.ForeignKey(Machine, models.PROTECT, related_name="tokens")
