"""A simulated rig: it works through a machine's queue with an invented steel. No Django."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from fatiguedb.core.verdicts import Refusal
from testing.bench.client import Rig, Test

READINGS = 400
LOOPS = 12


@dataclass(frozen=True)
class Steel:
    """Invented constants. Life is lognormal about the curve, and so is each specimen's limit."""

    modulus_mpa: float = 205_000
    sigma_f_mpa: float = 1000
    b: float = -0.09
    epsilon_f: float = 0.5
    c: float = -0.6
    limit_mpa: float = 270
    life_scatter: float = 0.15
    limit_scatter: float = 0.015

    def strain_at(self, stress_mpa: Any) -> Any:
        """On the cyclic curve that the four constants imply."""
        plastic = self.epsilon_f * (stress_mpa / self.sigma_f_mpa) ** (self.c / self.b)
        return stress_mpa / self.modulus_mpa + plastic

    def stress_at(self, strain: float) -> float:
        return float(brentq(lambda stress: self.strain_at(stress) - strain, 0, 1e4))

    def median_cycles(self, stress_mpa: Any) -> Any:
        return 0.5 * (stress_mpa / self.sigma_f_mpa) ** (1 / self.b)


STEEL = Steel()


def work_through(rig: Rig, seconds: float, seed: int | None, say: Callable[[str], None]) -> None:
    """Run each planned test in about `seconds`, until the queue is empty."""
    random, done = np.random.default_rng(seed), set()
    while True:
        queue = rig.ask("queue/")
        if not queue["simulated"]:
            raise Refusal(f"“{queue['machine']}” is a real machine. Use one marked as simulated.")
        planned = next((test for test in queue["results"] if test["key"] not in done), None)
        if not planned:
            return
        done.add(planned["key"])
        if (program := _program(planned)) is None:
            say(f"{planned['key']}: skipped, since its stress is unknown")
            continue
        test = rig.start(planned["key"], simulated=True)
        outcome, cycles = _run(test, planned, *program, seconds, random)
        say(f"{planned.get('specimen', planned['key'])}: simulated {outcome} at {cycles:,} cycles")
        rig.flush()


def _program(planned: dict[str, Any]) -> tuple[Callable[[Any], Any], float] | None:
    """The stress amplitude as a function of the count, and the count at which to stop."""
    limit, start = planned.get("runout_cycles", 1e7), planned.get("stress_amplitude_mpa", 0)
    if steps := planned.get("steps"):
        ends = np.cumsum([step["cycles"] for step in steps])
        levels = np.array([step["stress_amplitude_mpa"] for step in steps])
        return lambda count: levels[np.searchsorted(ends, count)], max(float(ends[-1]), 1)
    if rate := planned.get("rate_mpa_per_cycle"):
        return lambda count: start + rate * count, STEEL.sigma_f_mpa / rate
    if strain := planned.get("strain_amplitude"):
        start = STEEL.stress_at(strain)
    return (lambda count: start + 0 * count, limit) if start else None


def _run(
    test: Test,
    planned: dict[str, Any],
    stress_at: Callable[[Any], Any],
    limit: float,
    seconds: float,
    random: np.random.Generator,
) -> tuple[str, int]:
    own_limit = STEEL.limit_mpa * 10 ** (STEEL.limit_scatter * random.standard_normal())
    luck = 10 ** (STEEL.life_scatter * random.standard_normal())
    grid = np.geomspace(0.5, limit, 20_000)
    stress = stress_at(grid)
    wear = np.where(stress > own_limit, 1 / (luck * STEEL.median_cycles(stress)), 0)
    damage = np.cumsum(wear * np.diff(grid, prepend=0))
    broke = damage[-1] >= 1
    life = max(1, int(grid[np.argmax(damage >= 1)] if broke else limit))

    counts = np.unique(np.linspace(1, life, READINGS).astype(int))
    looped = set(counts[np.geomspace(1, counts.size, LOOPS).astype(int) - 1])
    looped.add(counts[counts.size // 2])
    mean, rise, last = planned.get("stress_mean_mpa", 0), 0.0, 0
    for count in counts:
        amplitude = float(stress_at(count))
        # Three phases: the temperature rises, settles, and soars as the crack runs.
        crack = max(0.0, (count / life - 0.93) / 0.07) ** 2 if broke else 0
        settled = 0.002 * amplitude + 0.05 * max(0, amplitude - own_limit)
        rise += (settled - rise) * (1 - math.exp((last - count) / min(5000, life / 15)))
        softened = amplitude * (1 - 0.5 * crack) if "strain_amplitude" in planned else amplitude
        test.reading(
            cycles=int(count),
            stress_max_mpa=round(mean + softened + random.normal(0, 0.4), 2),
            stress_min_mpa=round(mean - amplitude + random.normal(0, 0.4), 2),
            temperature_c=round(
                planned.get("temperature_c", 22) + rise * (1 + 2 * crack) + random.normal(0, 0.05),
                3,
            ),
            **({"stress_amplitude_mpa": amplitude} if np.ptp(stress) else {}),
        )
        if count in looped:
            test.loop(int(count), **_loop(amplitude, mean, softened / amplitude, random))
        last = count
        time.sleep(seconds / counts.size)
    if broke:
        test.event("break", life, "Simulated break sensor")
    outcome = "failure" if broke else "runout"
    test.finish(outcome, life)
    return outcome, life


def _loop(
    amplitude: float, mean: float, intact: float, random: np.random.Generator
) -> dict[str, Any]:
    """Masing's branches. A crack lowers the tensile side alone."""
    rise = np.linspace(0, 2 * amplitude, 50, endpoint=False)
    stretch, tip = 2 * STEEL.strain_at(rise / 2), STEEL.strain_at(amplitude)
    stress = np.concatenate((rise - amplitude, amplitude - rise, [-amplitude]))
    stress = np.where(stress > 0, stress * intact, stress) + mean
    return {
        "strain": np.concatenate((stretch - tip, tip - stretch, [-tip])).round(7),
        "stress_mpa": (stress + random.normal(0, 0.4, stress.size)).round(2),
    }
