import math
from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, Token, User, one_of
from fatiguedb.core.units import unit_of
from materials.models import Source
from testing import calibrations
from testing.rigs.drive import Drive
from testing.rigs.load_models import drive_of, load_model_choices
from testing.rigs.section import RigError


class WeibullClass(models.TextChoices):
    """Weibull's classes of machine, by how the load is made."""

    DEFLECTION = "I", "I: deflection or inertia"
    DEAD_WEIGHT = "II", "II: dead weight or constant spring"
    CENTRIFUGAL = "III", "III: centrifugal"
    ELECTROMAGNETIC = "IV", "IV: electromagnetic"
    FLUID = "V", "V: pneumatic or hydraulic"


class Machine(Record):
    """A test machine: how its setting becomes a load, its limits, and how it counts cycles."""

    PAGE_LABELS = {"counter_wrap": "Counter rolls over at"}

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=100, blank=True, help_text="Such as servo-hydraulic.")
    weibull_class = models.CharField(
        "Weibull class", max_length=3, choices=WeibullClass, blank=True
    )
    load_model = models.CharField(max_length=40, choices=load_model_choices, blank=True)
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
    silent_after_s = Measure(
        "silent after",
        limits=limits.Limits(1, 1e7, inclusive=True),
        help_text="How long a running test may go without a post. Ten minutes, if empty.",
    )
    watchers = models.ManyToManyField(User, blank=True, editable=False, related_name="+")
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

    def clean(self) -> None:
        if (self.speed_min_rpm or 0) > (self.speed_max_rpm or math.inf):
            raise ValidationError({"speed_max_rpm": "This is below the lowest speed."})
        self.parameters = self.parameters or {}
        if not isinstance(self.parameters, dict):
            raise ValidationError({"parameters": 'Give an object, such as {"arm_mm": 100}.'})
        # A paper may leave its rig's dimensions out.
        if self.parameters or (self.load_model and not self.external):
            try:
                self.drive()
            except RigError as error:
                raise ValidationError({"parameters": f"{error.field}: {error}"}) from None

    def plausibility_warnings(self) -> list[str]:
        latest = self.calibration_on(timezone.localdate())
        if latest and latest.due_on < timezone.localdate():
            return [f"Its calibration expired on {latest.due_on}."]
        return []

    def drive(self) -> Drive:
        return drive_of(self.load_model, self.parameters)

    def calibration_on(self, day: date) -> "Calibration | None":
        return calibrations.in_force(Calibration.objects.filter(machine=self.pk), day)

    @property
    def silence_timeout(self) -> timedelta:
        return timedelta(seconds=self.silent_after_s or 600)

    patience = silence_timeout  # Its released name.

    def overload(self, drive: Drive, setting: dict[str, float]) -> str:
        """How a setting is beyond this machine, or "" if it is not."""
        name = "capacity_force_n" if drive.action == "axial" else "capacity_moment_nm"
        peak, capacity, unit = drive.load(setting).peak, getattr(self, name), unit_of(name)
        if capacity and peak > capacity * (1 + 1e-9):
            return f"This peaks at {unit.text(peak)}; {self} can give {unit.text(capacity)}."
        return self._beyond_motor(setting["motor_rpm"]) if "motor_rpm" in setting else ""

    def overspeed(self, drive: Drive | None, frequency_hz: float) -> str:
        if frequency_hz > (self.frequency_max_hz or math.inf):
            return f"{self} runs at up to {self.frequency_max_hz:g} Hz."
        turns = drive.motor_turns if drive else None
        # A frequency is typed to about three digits.
        return self._beyond_motor(60 * frequency_hz * turns, slack=0.02) if turns else ""

    def _beyond_motor(self, rpm: float, slack: float = 1e-9) -> str:
        low, high = self.speed_min_rpm or 0, self.speed_max_rpm or math.inf
        if low * (1 - slack) <= rpm <= high * (1 + slack):
            return ""
        bound = f"at most {high:,.0f}" if rpm > high else f"at least {low:,.0f}"
        return f"This needs {rpm:,.0f} rpm; {self} turns at {bound} rpm."


class Calibration(Record):
    """One calibration of a machine's load, and the date until which it holds."""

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

    def clean(self) -> None:
        if self.done_on and self.done_on > timezone.localdate() + timedelta(days=1):
            raise ValidationError({"done_on": "This is in the future."})
        if self.done_on and self.due_on and self.due_on <= self.done_on:
            raise ValidationError({"due_on": "This must be after the day it was done."})


class MachineToken(Token):
    """A machine's token. It reaches only the bench routes, for this machine's tests."""

    machine = models.ForeignKey(Machine, models.PROTECT, related_name="tokens")
