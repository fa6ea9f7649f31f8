from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction

from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, one_of
from materials.models import Material, Source
from testing.choices import State
from testing.signals import series_changed

LOAD_DROP = limits.Limits(0, 99)


class Control(models.TextChoices):
    STRESS = "stress", "Stress or force"
    STRAIN = "strain"
    DISPLACEMENT = "displacement"


class Loading(models.TextChoices):
    NORMAL = "normal", "Normal stress"
    SHEAR = "shear", "Shear stress"


class LoadType(models.TextChoices):
    AXIAL = "axial"
    ROTATING_BENDING = "rotating-bending"
    PLANE_BENDING = "plane-bending"
    TORSION = "torsion"


class Protocol(models.TextChoices):
    CONSTANT = "constant-amplitude", "Constant amplitude"
    STAIRCASE = "staircase"
    DIXON = "dixon", "Dixon's small-sample staircase"
    PROBIT = "probit"
    PROT = "prot", "Prot's rising amplitude"
    THERMOGRAPHY = "thermography", "Thermography in steps"


class Series(Record):
    """Tests that belong on one curve. Its R, temperature and frequency are the nominal ones."""

    PAGE_LABELS = {"late_failures_run_out": "Fit late failures as run-outs"}

    name = models.CharField(max_length=200, unique=True)
    material = models.ForeignKey(Material, models.PROTECT, related_name="series")
    project = models.CharField(max_length=200, blank=True)
    source = models.ForeignKey(Source, models.PROTECT, null=True, blank=True, related_name="series")
    standard = models.CharField(
        "test standard", max_length=100, blank=True, help_text="Such as ASTM E466."
    )
    control = models.CharField(
        "control mode", max_length=20, choices=Control, default=Control.STRESS
    )
    loading = models.CharField(max_length=20, choices=Loading, default=Loading.NORMAL)
    load_type = models.CharField(max_length=20, choices=LoadType, blank=True)
    r_ratio = Measure("R", help_text="Minimum over maximum: −1 is fully reversed.")
    temperature_c = Measure("temperature", limits=limits.TEMPERATURE)
    frequency_hz = Measure("frequency", limits=limits.FREQUENCY)
    kt = Measure("Kt", limits=limits.KT, help_text="1 for smooth specimens.")
    environment = models.CharField(max_length=200, blank=True)
    failure_criterion = models.CharField(max_length=200, blank=True)
    load_drop_percent = Measure(
        "load drop at failure",
        limits=LOAD_DROP,
        help_text="Under strain control, fits take each life at this drop of the peak stress.",
    )
    runout_cycles = Count("run-out limit", limits=limits.Limits(0, limits.CYCLES.high))
    protocol = models.CharField(max_length=20, choices=Protocol, default=Protocol.CONSTANT)
    fit_retests = models.BooleanField(
        "fit retested run-outs",
        default=False,
        help_text="Their first run may have damaged or strengthened them.",
    )
    late_failures_run_out = models.BooleanField(
        default=False, help_text="Fit a failure after the run-out limit as a run-out at the limit."
    )
    closed = models.BooleanField(default=False, help_text="A closed series takes no new tests.")
    simulated = models.BooleanField(default=False)
    not_for_design = models.BooleanField(default=False)
    caveat = models.TextField(blank=True, help_text="Shown above the curve, wherever it appears.")
    # The way in which a load was last typed for it, which its grid opens with.
    load_given_as = models.CharField(max_length=30, blank=True, editable=False)

    class Meta:
        verbose_name_plural = "series"
        constraints = [
            models.CheckConstraint(condition=~models.Q(name=""), name="series_has_name"),
            one_of("control", Control),
            one_of("loading", Loading),
            one_of("load_type", LoadType, blank=True),
            one_of("protocol", Protocol),
        ]

    def __str__(self) -> str:
        return self.name

    @transaction.atomic
    def save(self, **options: Any) -> None:
        edited = not self._state.adding
        super().save(**options)
        if edited:
            series_changed.send(Series, series_ids={self.pk})

    def clean(self) -> None:
        if self.r_ratio == 1:
            raise ValidationError({"r_ratio": "At R = 1 the load does not vary."})
        if self.load_type == LoadType.TORSION:
            self.loading = Loading.SHEAR
        if not self.pk:
            return
        with_specimens = self.tests.exclude(specimen=None)
        if with_specimens.exclude(specimen__material=self.material_id).exists():
            raise ValidationError({"material": "The series' specimens are of another material."})

    @property
    def is_notched(self) -> bool:
        return (self.kt or 1) > 1

    @property
    def holds_results(self) -> bool:
        return self.tests.active().exclude(state=State.PLANNED).exists()

    @property
    def takes_tests(self) -> bool:
        return not self.closed and not self.archived_at
