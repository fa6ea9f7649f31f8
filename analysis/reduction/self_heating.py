"""What a test's temperature shows: each step's heating, or the phases at constant amplitude."""

from dataclasses import asdict, dataclass
from itertools import accumulate
from typing import Any

from analysis.fatigue.limits.heating import Heating, find_heating
from analysis.fatigue.limits.load_steps import LoadStep, measured_steps, planned_steps
from analysis.fatigue.limits.phases import Phases, find_phases
from analysis.reduction.temperatures import NoTemperature, ThermalRecord, read_record
from fatiguedb.core.verdicts import Caution, Refusal
from testing.choices import Outcome
from testing.models import Test
from testing.models.series import Protocol

_TYPED = ("temperature_rise_c", "heating_rate_c_per_cycle")


class NoSteps(Refusal):
    def __init__(self) -> None:
        super().__init__(
            "This is not a step test, so it gives no fatigue limit. Run one specimen at rising "
            "steps, and enter them as its load steps or record stress_amplitude_mpa."
        )


@dataclass(frozen=True)
class SelfHeating:
    """What a test's temperature shows.

    A step test has `heating`, and `steps_from` "measured" or "planned". Others have `phases`.
    """

    record: ThermalRecord
    warnings: tuple[Caution, ...]
    heating: Heating | None = None
    steps_from: str | None = None
    phases: Phases | None = None


def self_heating_of(test: Test) -> SelfHeating:
    record = read_record(test)
    try:
        return _in_steps(test, record)
    except NoSteps:
        return _in_phases(test, record)


def phases_of(test: Test) -> Phases | None:
    """A test's phases of self-heating; None for a step test, whose heat balance is not solved."""
    record = read_record(test)
    return None if _load_steps(test, record)[1] else _in_phases(test, record).phases


def steps_of(test: Test) -> tuple[list[dict[str, Any]], list[Caution]]:
    """Each load step's heating as plain JSON values, and the warnings about them.

    From readings a step has the fields of `Step`. A typed one has its stress, and whichever of
    the rise and the rate was typed.
    """
    try:
        self_heating = _in_steps(test, read_record(test))
    except (NoTemperature, NoSteps):
        if typed := _typed_steps(test):
            return typed, []
        if test.steps:
            raise
        raise NoSteps from None
    assert self_heating.heating
    return [asdict(step) for step in self_heating.heating.steps], list(self_heating.warnings)


def _typed_steps(test: Test) -> list[dict[str, Any]]:
    """A table of rises is stored as a test for each row, so a test may itself be one step."""
    typed = (
        {
            name: step[name]
            for name in ("stress_amplitude_mpa", *_TYPED)
            if step.get(name) is not None
        }
        for step in test.steps or [vars(test)]
    )
    return [step for step in typed if "stress_amplitude_mpa" in step and len(step) > 1]


def _in_steps(test: Test, record: ThermalRecord) -> SelfHeating:
    steps, origin = _load_steps(test, record)
    if not origin:
        raise NoSteps
    heating = find_heating(record.temperature, steps, test.outcome == Outcome.FAILURE)
    warnings = record.warnings + heating.warnings
    if origin == "planned" and len(record.amplitude):
        text = "The measured amplitude shows no steady steps, so the planned ones are used. "
        warnings += (Caution("steps-not-seen", text + "Check that the rig followed them."),)
    return SelfHeating(record, warnings, heating=heating, steps_from=origin)


def _in_phases(test: Test, record: ThermalRecord) -> SelfHeating:
    if test.rate_mpa_per_cycle:
        raise Refusal(
            "The amplitude rose steadily, so the temperature has neither steps nor phases. Run "
            "at a constant amplitude, or in steps."
        )
    phases = find_phases(record.temperature, test.outcome == Outcome.FAILURE)
    return SelfHeating(record, record.warnings + phases.warnings, phases=phases)


def _load_steps(test: Test, record: ThermalRecord) -> tuple[list[LoadStep], str | None]:
    """The steps and where they come from; no origin if it is not a step test."""
    planned = [(step["stress_amplitude_mpa"], step["cycles"]) for step in test.steps or ()]
    measured = measured_steps(record.amplitude, [stress for stress, _ in planned])
    if measured and (planned or _climbs(test, measured)):
        return measured, "measured"
    if planned:
        return planned_steps(planned, float(record.temperature.cycles[-1])), "planned"
    return [], None


def _climbs(test: Test, measured: list[LoadStep]) -> bool:
    """Whether unplanned levels are steps. Under strain control they are the metal hardening."""
    if test.strain_amplitude or test.rate_mpa_per_cycle:
        return False
    highs = set(accumulate((step.stress_amplitude_mpa for step in measured), max)) - {0}
    # Elsewhere, two levels are more likely a load that was corrected.
    expected = test.series and test.series.protocol == Protocol.THERMOGRAPHY
    return len(highs) >= (2 if expected else 3)
