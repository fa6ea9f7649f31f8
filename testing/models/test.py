from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import F, Q

from fatiguedb.core import limits
from fatiguedb.core.models import Count, Measure, Record, one_of
from testing.models.imports import Import
from testing.models.machine import Calibration, Machine
from testing.models.series import Series
from testing.models.specimen import Specimen
from testing.signals import series_changed


class State(models.TextChoices):
    PLANNED = "planned"
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"


class Outcome(models.TextChoices):
    FAILURE = "failure"
    RUNOUT = "runout", "Run-out"
    STOPPED = "stopped"
    INVALID = "invalid"


LOADS = ("stress_amplitude_mpa", "strain_amplitude", "rate_mpa_per_cycle", "steps", "setting")


class Test(Record):
    """One specimen under one load. Of stress and strain, the one not controlled is at half life.

    A rig's test whose series is unknown or closed has none, and waits in the inbox.
    """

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
    fracture_stress_mpa = Measure("stress amplitude at fracture", limits=limits.STRESS)
    temperature_rise_c = Measure("settled temperature rise")
    heating_rate_c_per_cycle = Measure("heating rate")
    half_life_plastic_strain_amplitude = Measure(
        limits=limits.Limits(0, limits.STRAIN.high, inclusive=True)
    )
    half_life_modulus_mpa = Measure("half-life modulus", limits=limits.Limits(0, 1.3e6))
    half_life_energy_mj_m3 = Measure("half-life loop energy", limits=limits.NOT_NEGATIVE)

    retest_of = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="retest"
    )
    exclusion_reason = models.TextField(
        blank=True, help_text="A test with a reason here is left out of fits."
    )
    simulated = models.BooleanField(default=False)

    # The body with which a rig started the test, as it was sent.
    request = models.JSONField(default=dict, blank=True, editable=False)
    imported_from = models.ForeignKey(
        Import, models.PROTECT, null=True, blank=True, editable=False, related_name="tests"
    )
    imported_row = models.PositiveIntegerField(null=True, blank=True, editable=False)
    extra = models.JSONField("other columns", default=dict, blank=True, editable=False)

    class Meta:
        indexes = [models.Index(fields=["state", "machine"])]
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
                | Q(cycles__isnull=False, cycles__gt=0),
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
        stored = Test.objects.filter(pk=self.pk).values_list("series", flat=True)
        affected = {self.series_id, *(stored if self.pk else ())} - {None}
        super().save(**options)
        series_changed.send(Test, series_ids=affected)

    def clean(self) -> None:
        if self.outcome:
            self.state = State.FINISHED
        errors = {}
        if all(getattr(self, load) is None for load in LOADS):
            errors["stress_amplitude_mpa"] = "Give the load: a stress or a strain amplitude."
        if not self.outcome and (self.cycles is not None or self.state == State.FINISHED):
            errors["outcome"] = "Say how the test ended."
        if self.cycles is None and self.outcome not in ("", Outcome.INVALID):
            errors["cycles"] = "Give the cycles at which the test ended."
        if self.cycles == 0 and self.outcome in (Outcome.FAILURE, Outcome.RUNOUT):
            errors["cycles"] = "A life is at least one cycle."
        if self.started_at and self.ended_at and self.ended_at < self.started_at:
            errors["ended_at"] = "A test can't end before it starts."
        if errors:
            raise ValidationError(errors)

    def doubts(self) -> list[str]:
        found = []
        if not self.series_id:
            found.append("This test is in no series: the one its rig named is unknown or closed.")
        highest = self.recording.cycles if hasattr(self, "recording") else 0
        if self.cycles is not None and self.cycles < highest:
            found.append(f"The life is below the highest count that was read, {highest:,.0f}.")
        return found

    @property
    def count(self) -> float | None:
        """The life, or until there is one the highest count so far."""
        if self.cycles is None and hasattr(self, "recording"):
            return self.recording.cycles
        return self.cycles

    @property
    def why_unfitted(self) -> str:
        """Why this test's life is left out of fits, or "" if it counts."""
        if self.state != State.FINISHED:
            return "not finished"
        if self.outcome == Outcome.INVALID:
            return "invalid"
        if self.exclusion_reason:
            return f"excluded: {self.exclusion_reason}"
        if self.retest_of_id:
            return "a run-out tested again"
        if self.steps or self.rate_mpa_per_cycle:
            return "its amplitude was not constant"
        return "" if self.cycles else "stopped before its first cycle"
