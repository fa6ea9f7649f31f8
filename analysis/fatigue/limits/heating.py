"""Each load step's temperature rise and heating rate, from a record of the temperature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.fatigue.limits.heat_balance import solve_balance
from analysis.fatigue.limits.load_steps import LoadStep
from analysis.fatigue.limits.phases import SETTLING, final_rise_from
from analysis.fatigue.limits.trace import Trace, cleaned
from analysis.fatigue.lives import InsufficientData
from fatiguedb.core.numbers import counted
from fatiguedb.core.verdicts import Caution

LEAST_READINGS, MOST_STEPS = 8, 60
# Some step's heating must be this many standard errors.
CLEARLY = 4
# Of the cycles before a final rise: its start is hidden in the noise.
BEFORE_FINAL_RISE = 0.9


@dataclass(frozen=True)
class Step:
    """One load step's temperature rise and heating rate.

    Errors are standard errors, and the cycles are those used. The rise is above the room: the
    settled one, or that at the end if the step did not settle. The rate is how fast the step would
    begin to warm a specimen at room temperature.
    """

    stress_amplitude_mpa: float
    from_cycle: float
    to_cycle: float
    settled: bool
    temperature_rise_c: float
    temperature_rise_error_c: float
    heating_rate_c_per_cycle: float
    heating_rate_error_c_per_cycle: float


@dataclass(frozen=True)
class Heating:
    """A step test's heating: each step's, and the fitted temperatures of specimen and room."""

    steps: tuple[Step, ...]
    time_constant_cycles: float
    time_constant_error_cycles: float
    fitted: Trace
    room: Trace
    warnings: tuple[Caution, ...] = ()


def find_heating(temperature: Trace, holds: Sequence[LoadStep], broke: bool = False) -> Heating:
    """Each load step's heating, from a record of temperature.

    `holds` are the load steps. `broke` says that the last one ended in fracture, whose heat is then
    left out.
    """
    trace, warnings = cleaned(temperature), []
    load_steps = list(holds)
    while load_steps and not load_steps[-1].stress_amplitude_mpa:
        load_steps.pop()
    count = sum(load.stress_amplitude_mpa > 0 for load in load_steps)
    if count > MOST_STEPS:
        raise InsufficientData(
            f"There are {count} steps, and thermography takes {MOST_STEPS} at most. If the "
            "amplitude rose steadily, use Prot's method."
        )
    if broke and load_steps:
        load_steps, warning = _before_fracture(trace, load_steps)
        warnings.append(warning)
    loaded = [load for load in load_steps if load.stress_amplitude_mpa]
    read = [load for load in loaded if _is_read(trace, load)]
    if len(read) < 2:
        raise InsufficientData(
            f"Fewer than two steps have temperatures at {LEAST_READINGS} counts or more, before "
            "any fracture. Run more steps, or read the temperature more often."
        )
    unread = len(loaded) - len(read)
    if unread:
        text = f"{unread} of the steps had fewer than {LEAST_READINGS} readings: left out."
        warnings.append(Caution("steps-unread", text))

    load_steps = _without_gaps(load_steps)
    balance = solve_balance(trace, load_steps)
    tau, steps = balance.time_constant_cycles, []
    for k, load in enumerate(load_steps):
        if load in read:
            settled = load.cycles >= SETTLING * tau
            rise, rise_error = (balance.settled_c if settled else balance.reached_c)[k].tolist()
            rate, rate_error = balance.rate_c_per_cycle[k].tolist()
            step = Step(
                stress_amplitude_mpa=load.stress_amplitude_mpa,
                from_cycle=load.from_cycle,
                to_cycle=load.to_cycle,
                settled=settled,
                temperature_rise_c=rise,
                temperature_rise_error_c=rise_error,
                heating_rate_c_per_cycle=rate,
                heating_rate_error_c_per_cycle=rate_error,
            )
            steps.append(step)
    if trace.cycles[0] > loaded[0].from_cycle + tau:
        raise InsufficientData(
            "The specimen was already warm at the first reading, so its rises are unknown. Start "
            "reading before the load is applied, with a count of 0."
        )
    if not any(step.temperature_rise_c > CLEARLY * step.temperature_rise_error_c for step in steps):
        raise InsufficientData(
            "No step's heating stands clear of the noise and the room's drift. Check that the "
            "sensor sees the test section from before the first step, or add higher steps."
        )
    unsettled = sum(not step.settled for step in steps)
    if unsettled:
        text = f"The temperature did not settle in {unsettled} of {counted(len(steps), 'step')}. "
        warnings.append(Caution("not-settled", text + "Compare their heating rates, not rises."))
    return Heating(
        steps=tuple(steps),
        time_constant_cycles=tau,
        time_constant_error_cycles=balance.time_constant_error_cycles,
        fitted=balance.fitted,
        room=balance.room,
        warnings=tuple(warnings),
    )


def _is_read(trace: Trace, step: LoadStep) -> bool:
    return len(trace.between(step.from_cycle, step.to_cycle)) >= LEAST_READINGS


def _before_fracture(trace: Trace, steps: list[LoadStep]) -> tuple[list[LoadStep], Caution]:
    *earlier, last = steps
    before = next((step for step in reversed(earlier) if step.stress_amplitude_mpa), None)
    sound = _before_final_rise(trace, last, always=True)
    if _is_read(trace, sound) and (not before or sound.cycles >= before.cycles / 2):
        text = "The last step ended in fracture. Its end is left out, for the heat of the crack."
        return [*earlier, sound], Caution("fracture-cut", text)
    # The crack may have begun to run in the step before.
    if before:
        earlier[earlier.index(before) :] = [_before_final_rise(trace, before, always=False)]
    text = "The specimen broke early in its last step, which is left out."
    return earlier, Caution("fracture-step-dropped", text)


def _before_final_rise(trace: Trace, step: LoadStep, always: bool) -> LoadStep:
    if not _is_read(trace, step):
        return step
    onset = final_rise_from(trace, step.from_cycle, step.to_cycle)
    if onset is None and not always:
        return step
    sound = BEFORE_FINAL_RISE * ((onset or step.to_cycle) - step.from_cycle)
    return replace(step, to_cycle=step.from_cycle + sound)


def _without_gaps(steps: list[LoadStep]) -> list[LoadStep]:
    """What the load was in a gap is unknown, so the gap gets a heating rate of its own."""
    whole = steps[:1]
    for step in steps[1:]:
        if step.from_cycle > whole[-1].to_cycle:
            whole.append(LoadStep(math.nan, whole[-1].to_cycle, step.from_cycle))
        whole.append(step)
    return whole
