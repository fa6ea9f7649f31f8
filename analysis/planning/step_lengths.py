"""Step lengths for a material, from the lengths of phase 1 in its constant-amplitude tests."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from django.core.cache import cache
from django.db.models import Q

from analysis.fatigue.limits.step_lengths import (
    LengthLine,
    PlannedStep,
    fit_lengths,
    plan_steps,
    warnings_about,
)
from analysis.reduction.self_heating import phases_of
from analysis.reduction.temperatures import NoTemperature, is_simulated, temperature_channel
from fatiguedb.core import limits
from fatiguedb.core.models import Reader
from fatiguedb.core.numbers import readings_of
from fatiguedb.core.verdicts import Caution, Refusal
from materials.models import Material
from testing.models import Series, Test
from testing.models.series import Loading

USUAL_STEPS = 8
# Each is a pass over its readings and a fit, while the reader waits.
MOST_MEASURED = 24
_COLUMN = re.compile(r"phase[\W_]*1[\W_]*cycles\W*", re.I)


@dataclass(frozen=True)
class Length:
    """One test's length of phase 1. `origin` is "readings", or "imported", which has no error."""

    test: Test
    cycles: float
    error_cycles: float | None
    origin: str


@dataclass(frozen=True)
class UnusedTest:
    """A test whose phase 1 is left out, and why."""

    test: Test
    reason: str


@dataclass(frozen=True)
class Lengths:
    used: list[Length]
    left_out: list[UnusedTest]

    @property
    def simulated(self) -> bool:
        return any(_kind(length.test).simulated for length in self.used)

    @property
    def shear(self) -> bool:
        return any(_kind(length.test).shear for length in self.used)


@dataclass(frozen=True)
class StepPlan:
    lengths: Lengths
    line: LengthLine
    steps: tuple[PlannedStep, ...]
    warnings: list[Caution]


def lengths_of(material: Material, series: Series | None, user: Reader) -> Lengths:
    """The lengths of phase 1 in a material's tests, or in one series'.

    Real tests are never mixed with simulated ones, nor normal stress with shear.
    """
    tests = (
        Test.objects.visible_to(user)
        .active()
        .filter(series__material=material, series__archived_at=None)
        .filter(Q(recording__isnull=False) | Q(extra__icontains="phase"))
        .filter(stress_amplitude_mpa__isnull=False, rate_mpa_per_cycle=None)
        .select_related("series", "specimen", "recording")
        .order_by("-pk")
    )
    lengths, left_out, measured = [], [], 0
    for test in tests.filter(series=series) if series else tests:
        recorded, stated = bool(temperature_channel(test)), _stated(test)
        if test.steps or not (recorded or stated):
            continue
        why = test.why_ineligible
        if recorded and not why:
            measured += 1
        if not (why or stated) and measured > MOST_MEASURED:
            why = f"only the newest {MOST_MEASURED} records are read: choose a series"
        length = why or _length(test, recorded and measured <= MOST_MEASURED, stated)
        if isinstance(length, Length):
            lengths.append(length)
        elif length:
            left_out.append(UnusedTest(test, length))
    kind = min((_kind(length.test) for length in lengths), default=None)
    unlike = "simulated or in shear, unlike the others: choose its series"
    left_out += [
        UnusedTest(length.test, unlike) for length in lengths if _kind(length.test) != kind
    ]
    used = [length for length in lengths if _kind(length.test) == kind]
    return Lengths(sorted(used, key=lambda each: each.test.stress_amplitude_mpa or 0), left_out)


def plan_from(
    lengths: Lengths,
    lowest_mpa: float | None = None,
    highest_mpa: float | None = None,
    count: int | None = None,
) -> StepPlan:
    """Plan load steps from these lengths. By default they span the stresses tested."""
    stresses = [length.test.stress_amplitude_mpa or 0 for length in lengths.used]
    line = fit_lengths(stresses, [length.cycles for length in lengths.used])
    span = lowest_mpa or line.lowest_mpa, highest_mpa or line.highest_mpa
    steps = plan_steps(line, *span, count or USUAL_STEPS)
    warnings = warnings_about(line, steps)
    rates = [rate for length in lengths.used if (rate := length.test.cycles_per_second)]
    if rates and max(rates) > 1.1 * min(rates):
        text = "These tests ran at different frequencies, and phase 1 takes more cycles at a "
        warnings.append(Caution("mixed-frequencies", text + "higher one. Choose one series."))
    return StepPlan(lengths, line, steps, warnings)


class _TestKind(NamedTuple):
    """What tests must share to be used together. Real tests in normal stress sort first."""

    simulated: bool
    shear: bool


def _kind(test: Test) -> _TestKind:
    assert test.series
    return _TestKind(simulated=is_simulated(test), shear=test.series.loading == Loading.SHEAR)


def _stated(test: Test) -> str:
    return next((str(text) for name, text in test.extra.items() if _COLUMN.fullmatch(name)), "")


def _length(test: Test, recorded: bool, stated: str) -> Length | str:
    """A test's length of phase 1, or else why there is none: "" if that needs no remark."""
    measured = _measured(test) if recorded else ""
    if not isinstance(measured, str):
        return Length(test, *measured, "readings")
    if not stated:
        return measured
    # In a count, a mark before three digits groups thousands.
    cycles = max(readings_of(stated).values(), default=0)
    if 0 < cycles <= (test.cycles or limits.CYCLES.high):
        return Length(test, cycles, None, "imported")
    return f"its phase1_cycles, “{stated}”, is no count within its life"


def _measured(test: Test) -> tuple[float, float] | str:
    """Phase 1's length and error from readings. Cached, as each change to the plan asks again."""

    def measure() -> tuple[float, float] | str:
        try:
            heating = phases_of(test)
        except NoTemperature:
            return ""
        except Refusal as refusal:
            return str(refusal)
        return (heating.phases[0].cycles, heating.phases[0].cycles_error) if heating else ""

    assert test.series
    stored = test.recording.heard_at.timestamp(), test.recording.readings, test.voids.count()
    state = test.pk, *stored, test.outcome, test.strain_amplitude, test.series.protocol
    return cache.get_or_set(f"phase1:{':'.join(map(str, state))}", measure, 3600) or ""
