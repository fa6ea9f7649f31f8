from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import F, Q
from django.utils import timezone

from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, one_of
from testing import eligibility, plausibility, validation
from testing.choices import LOADS, NOT_LIVES, Outcome, State
from testing.loads import rig_setting
from testing.matching import LabelledTests
from testing.models.imports import Import
from testing.models.machine import Calibration, Machine
from testing.models.series import Series
from testing.models.specimen import Specimen
from testing.rigs.cycle import Cycle, mean_at
from testing.signals import series_changed

# What a rig's test takes from the plan whose place it takes, where its rig said nothing.
_FROM_PLAN = ("run_order", "operator", "frequency_hz", "temperature_c", "retest_of_id", "notes")


class Test(Record):
    """One specimen under one load. Of stress and strain, the one not controlled is at half life.

    A rig's test whose series is unknown or closed has none, and waits in the inbox.
    """

    LABEL_RELATIONS = ("specimen", "series")
    # What was applied and measured. To change one of a finished test, a page asks why.
    RESULT_FIELDS = (
        *("cycles", "outcome", "load_drop_cycles", "frequency_hz", "temperature_c"),
        *("stress_amplitude_mpa", "stress_mean_mpa", "strain_amplitude", "strain_mean"),
        *("steps", "rate_mpa_per_cycle", "fracture_stress_mpa"),
        *("temperature_rise_c", "heating_rate_c_per_cycle", "half_life_energy_mj_m3"),
        *("half_life_plastic_strain_amplitude", "half_life_modulus_mpa"),
        *("fracture_location", "fracture_origin"),
        *("defect_type", "defect_sqrt_area_um", "defect_depth_um"),
    )
    PAGE_LABELS = {
        "half_life_plastic_strain_amplitude": "Half-life plastic strain amplitude",
        "key": "Rig's name for the test",
        "ran_with": "Machine's data used",
        "setting": "Rig's setting",
    }

    series = models.ForeignKey(Series, models.PROTECT, null=True, blank=True, related_name="tests")
    specimen = models.ForeignKey(
        Specimen, models.PROTECT, null=True, blank=True, related_name="tests"
    )
    machine = models.ForeignKey(
        Machine, models.PROTECT, null=True, blank=True, related_name="tests"
    )
    key = models.CharField(
        max_length=100, blank=True, help_text="The name by which its machine knows this test."
    )
    operator = models.CharField(max_length=100, blank=True)
    started_at = models.DateTimeField("started", null=True, blank=True)
    ended_at = models.DateTimeField("ended", null=True, blank=True)
    run_order = models.PositiveIntegerField(null=True, blank=True)

    stress_amplitude_mpa = Measure("stress amplitude", limits=limits.STRESS)
    stress_mean_mpa = Measure("mean stress", limits=limits.MEAN_STRESS)
    strain_amplitude = Measure(limits=limits.STRAIN, help_text="As a fraction: 0.5 % is 0.005.")
    strain_mean = Measure("mean strain", limits=limits.MEAN_STRAIN)
    # [{"stress_amplitude_mpa", "cycles"}, …] in the order run.
    steps = models.JSONField("load steps", null=True, blank=True)
    rate_mpa_per_cycle = Measure("ramp rate", limits=limits.POSITIVE)
    frequency_hz = Measure("frequency", limits=limits.FREQUENCY)
    temperature_c = Measure("temperature", limits=limits.TEMPERATURE)
    # What was set on the rig, such as {"weight_n": 300}.
    setting = models.JSONField(null=True, blank=True)
    # Copied from the machine, so that editing the machine later changes no result.
    ran_with = models.JSONField(default=dict, blank=True, editable=False)
    calibration = models.ForeignKey(
        Calibration, models.PROTECT, null=True, blank=True, editable=False, related_name="tests"
    )

    state = models.CharField(max_length=20, choices=State, default=State.PLANNED)
    cycles = Count("life", help_text="Cycles at the end, not reversals.")
    outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    fracture_location = models.CharField(max_length=200, blank=True)
    fracture_origin = models.CharField(
        max_length=100, blank=True, help_text="Where the crack began, such as surface or interior."
    )
    defect_type = models.CharField(
        max_length=100, blank=True, help_text="What it began at, such as a pore or an inclusion."
    )
    defect_sqrt_area_um = Measure("defect √area", limits=limits.DEFECT_SIZE)
    defect_depth_um = Measure("defect depth", limits=limits.DEFECT_DEPTH)
    fracture_stress_mpa = Measure("stress amplitude at fracture", limits=limits.STRESS)
    temperature_rise_c = Measure("settled temperature rise")
    heating_rate_c_per_cycle = Measure("heating rate")
    half_life_plastic_strain_amplitude = Measure(
        limits=limits.Limits(0, limits.STRAIN.high, inclusive=True)
    )
    half_life_modulus_mpa = Measure("half-life modulus", limits=limits.Limits(0, 1.3e6))
    half_life_energy_mj_m3 = Measure("half-life loop energy", limits=limits.NOT_NEGATIVE)
    load_drop_cycles = Count("life at the load drop", limits=limits.Limits(0, limits.CYCLES.high))
    retest_of = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="retests"
    )
    exclusion_reason = models.TextField(
        blank=True, help_text="A test with a reason here is left out of fits."
    )
    simulated = models.BooleanField(default=False, editable=False)

    # The body with which a rig started the test, as it was sent.
    request = models.JSONField(default=dict, blank=True, editable=False)
    imported_from = models.ForeignKey(
        Import, models.PROTECT, null=True, blank=True, editable=False, related_name="tests"
    )
    imported_row = models.PositiveIntegerField(null=True, blank=True, editable=False)
    extra = models.JSONField("other columns", default=dict, blank=True, editable=False)

    # The planned test that `clean` found this one to be. Saving this archives that.
    replaces: "Test | None" = None

    class Meta:
        indexes = [
            models.Index(fields=["state", "machine"]),
            models.Index(fields=["cycles"]),
            models.Index(fields=["stress_amplitude_mpa"]),
            # Lets a list count its rows without reading them.
            models.Index(fields=["id", "outcome", "archived_at"], name="test_listed"),
            models.Index(fields=["series", "archived_at"], name="test_counted"),
        ]
        constraints = [
            one_of("state", State),
            one_of("outcome", Outcome, blank=True),
            models.CheckConstraint(
                condition=(Q(state=State.FINISHED) & ~Q(outcome=""))
                | (~Q(state=State.FINISHED) & Q(outcome="", cycles=None)),
                name="test_has_outcome_when_finished",
            ),
            models.CheckConstraint(
                condition=Q(outcome__in=["", Outcome.INVALID])
                | Q(outcome=Outcome.STOPPED, cycles__isnull=False)
                | Q(cycles__isnull=False, cycles__gt=0)
                | Q(*((f"{name}__isnull", False) for name in NOT_LIVES), _connector=Q.OR),
                name="test_has_life_when_finished",
            ),
            models.CheckConstraint(
                condition=Q(*((f"{load}__isnull", False) for load in LOADS), _connector=Q.OR),
                name="test_has_load",
            ),
            models.CheckConstraint(
                condition=Q(series__isnull=False) | Q(machine__isnull=False),
                name="test_has_series_or_machine",
            ),
            models.CheckConstraint(
                condition=Q(key="") | Q(machine__isnull=False), name="test_key_has_machine"
            ),
            models.UniqueConstraint(
                fields=["machine", "key"], condition=~Q(key=""), name="test_key_unique"
            ),
            models.CheckConstraint(
                condition=Q(ended_at__gte=F("started_at")), name="test_ends_after_start"
            ),
            models.CheckConstraint(condition=~Q(retest_of=F("id")), name="test_retests_another"),
        ]

    def __str__(self) -> str:
        name = self.specimen or self.request.get("specimen") or self.key
        return str(name) if name else f"Test {self.pk}"

    @transaction.atomic
    def save(self, **options: Any) -> None:
        if self.specimen and not self.specimen.pk:
            self.specimen.save()
        # A test that moves changes the series that it leaves, too.
        affected = {self.series_id, self.stored("series").get("series")} - {None}
        super().save(**options)
        if self.replaces:
            self._archive_plan(self.replaces)
        series_changed.send(Test, series_ids=affected)

    def _archive_plan(self, plan: "Test") -> None:
        plan.lock()
        if plan.state == State.PLANNED and not plan.archived_at:
            plan.archived_at = timezone.now()
            plan.save_because(f"Test {self.pk}, which its rig ran, took its place.")

    def readings_changed(self) -> None:
        """Some fits read a finished test's readings and loops."""
        if self.series_id and self.state == State.FINISHED:
            series_changed.send(Test, series_ids={self.series_id})

    def clean(self) -> None:
        if self.outcome:
            self.state = State.FINISHED
        before = Test.objects.filter(pk=self.pk).first() if self.pk else None
        if before and self.series and not before.series_id:
            self._take_rigs_specimen(self.series)
        if before and before.request and not before.specimen_id:
            self._take_plans_place()
        if errors := dict(validation.field_errors(self, before)):
            raise ValidationError(errors)
        validation.complete(self, before)
        rig_setting.work_out(self, before)

    def _take_rigs_specimen(self, series: Series) -> None:
        """On leaving the inbox: only now is its material known."""
        if not self.specimen and "specimen" in self.request:
            self.specimen = Specimen.labelled(series.material, self.request["specimen"])
        if not self.specimen:
            return
        # Another batch may have the label too, and the rig may have typed it otherwise.
        meant = LabelledTests.of(series).meant(self.specimen.label)
        by_label = not self.specimen.pk or self.specimen.label == self.request.get("specimen")
        if by_label and meant and meant.state == State.PLANNED:
            self.specimen = meant.specimen
        elif not self.specimen.pk:
            self.specimen.take_size(self.request)

    def _take_plans_place(self) -> None:
        """A rig's test that gets a specimen which is planned in its series is that very test."""
        if not (self.series and self.specimen and self.specimen.pk):
            return
        plans = self.series.tests.active().filter(specimen=self.specimen, state=State.PLANNED)
        self.replaces = plans.order_by("pk").first()
        for name in _FROM_PLAN if self.replaces else ():
            if getattr(self, name) in (None, ""):
                setattr(self, name, getattr(self.replaces, name))

    def changes_specimen(self, before: "Test | None") -> bool:
        unsaved = bool(self.specimen and not self.specimen.pk)
        return unsaved or self.specimen_id != (before.specimen_id if before else None)

    def plausibility_warnings(self) -> list[str]:
        return [*self.own_warnings, *plausibility.queried_warnings(self)]

    @property
    def own_warnings(self) -> list[str]:
        """The warnings that need no query, for a row of a list."""
        return list(plausibility.own_warnings(self))

    own_doubts = own_warnings  # Its released name.

    @property
    def option_label(self) -> str:
        return f"{self} · {self.series or 'inbox'}"

    @property
    def is_result(self) -> bool:
        return self.state != State.PLANNED

    @property
    def stress(self) -> Cycle | None:
        """The stress cycle. Where the test states no mean, its series' R gives one."""
        amplitude = self.stress_amplitude_mpa
        if amplitude is None:
            return None
        nominal = self.series.r_ratio if self.series and self.series.control != "strain" else None
        if self.stress_mean_mpa is None and nominal != 1:
            return Cycle(amplitude, mean_at(amplitude, nominal))
        return Cycle(amplitude, self.stress_mean_mpa)

    @property
    def cycles_per_second(self) -> float | None:
        return self.frequency_hz or (self.series.frequency_hz if self.series else None)

    @property
    def count(self) -> float | None:
        """The life, or until there is one the highest count so far."""
        if self.cycles is None and hasattr(self, "recording"):
            return self.recording.cycles
        return self.cycles

    @property
    def why_ineligible(self) -> str:
        """Why no fit of any kind uses this test, or "" if one may."""
        if self.state != State.FINISHED:
            return "not finished"
        if self.simulated and not (self.series and self.series.simulated):
            return "simulated, in a series of real tests"
        retest = self.retest_of_id and not (self.series and self.series.fit_retests)
        protocol = self.series.protocol if self.series else None
        return eligibility.why_ineligible(vars(self) | {"is_retest": retest, "protocol": protocol})

    why_spoilt = why_ineligible  # Its released name.

    @property
    def why_unfitted(self) -> str:
        """Why this test's life is left out of curves, or "" if it counts."""
        protocol = {"protocol": self.series.protocol if self.series else None}
        return self.why_ineligible or eligibility.why_no_life(vars(self) | protocol)
