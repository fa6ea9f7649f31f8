"""The error of the thermographic limit, from simulated readings with 50 mK of noise and drift."""

import sys
import time

import numpy as np

from analysis.fatigue.limits.heating import find_heating
from analysis.fatigue.limits.load_steps import measured_steps
from analysis.fatigue.limits.phases import find_phases
from analysis.fatigue.limits.trace import Trace
from fatiguedb.core.verdicts import Refusal
from tests.analysis.thermal_records import (
    ALUMINIUM,
    H60,
    H70,
    H80,
    LAWS,
    STEEL,
    limit_of,
    phase_record,
    step_record,
)

CASES = {
    "back to back": {},
    "rests": {"rest": 1},
    "fracture": {"broke_at": 0.9},
    "drift of 1 °C": {"drift_c": 1},
    **{law: {"law": law} for law in list(LAWS)[1:]},
}
SPECIMENS = {"H60": H60, "H70": H70, "H80": H80}


def limits(name: str, metal, case: str, records: int) -> None:
    errors, within, covered, seconds = [], [], [], []
    for seed in range(records):
        record, began = step_record(metal, seed, **CASES[case]), time.process_time()
        load_steps = measured_steps(Trace.of(record["cycles"], record["stress_amplitude_mpa"]))
        temperature = Trace.of(record["cycles"], record["temperature_c"])
        try:
            steps = find_heating(temperature, load_steps, case == "fracture").steps
            fit = limit_of(steps)
        except Refusal:
            continue
        seconds.append(time.process_time() - began)
        errors.append(100 * (fit.fatigue_limit_mpa / metal.limit_mpa - 1))
        low, high = fit.interval_mpa or (0, np.inf)
        covered.append(low <= metal.limit_mpa <= high)
        for step in steps if case not in LAWS else ():
            rate = metal.rise(step.stress_amplitude_mpa) / metal.tau_cycles
            miss = abs(step.heating_rate_c_per_cycle - rate)
            within.append(miss <= 2 * step.heating_rate_error_c_per_cycle)
    print(
        f"{name:9} {case:15} refused {records - len(errors):3}  bias {np.mean(errors):+5.1f} %  "
        f"RMS {np.sqrt(np.mean(np.square(errors))):4.1f} %  worst {np.abs(errors).max():4.1f} %  "
        f"interval covers {np.mean(covered):4.0%}  "
        f"rates within 2 SE {f'{np.mean(within):4.0%}' if within else '   —'}  "
        f"{np.median(seconds):.2f} s",
        flush=True,
    )


def phases(name: str, curved: bool, records: int) -> None:
    measured, (lengths, rises) = [], SPECIMENS[name]
    for seed in range(records):
        try:
            fit = find_phases(Trace.of(*phase_record(seed, lengths, rises, curved).values()), True)
        except Refusal:
            continue
        if len(fit.phases) == 3:
            measured.append([(phase.cycles, phase.cycles_error) for phase in fit.phases])
    missed = records - len(measured)
    told = f"phases of {name}, {'curved' if curved else 'straight':8} missed {missed:3}"
    if not measured:
        print(told)
        return
    cycles, errors = np.moveaxis(measured, 2, 0)
    rms = np.sqrt(np.mean((cycles / lengths - 1) ** 2, axis=0))
    print(
        f"{told}  RMS of their lengths {', '.join(f'{each:.1%}' for each in rms)}  "
        f"within 2 SE {np.mean(np.abs(cycles - lengths) <= 2 * errors):.0%}"
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 30
    for name, metal in (("steel", STEEL), ("aluminium", ALUMINIUM)):
        for case in CASES:
            limits(name, metal, case, count)
    for name in SPECIMENS:
        for curved in (True, False):
            phases(name, curved, count)
