"""Load steps: the stretches of a record over which the stress amplitude was held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter

from analysis.fatigue.limits.trace import Trace
from analysis.fatigue.lives import FloatArray

# Amplitudes within this share of each other are one level.
SAME_LEVEL = 0.01
# Below this share of the highest level, the specimen is at rest.
UNLOADED = 0.05
LEAST_BINS, MOST_PIECES = 5, 2000


@dataclass(frozen=True)
class LoadStep:
    """A stretch of cycles at one stress amplitude, which is 0 at rest."""

    stress_amplitude_mpa: float
    from_cycle: float
    to_cycle: float

    @property
    def cycles(self) -> float:
        return self.to_cycle - self.from_cycle


def planned_steps(steps: Sequence[tuple[float, float]], last_cycle: float) -> list[LoadStep]:
    """The steps, each a stress and its cycles, as far as the record reaches."""
    reached, start = [], 0.0
    for stress, cycles in steps:
        if cycles > 0 and start < last_cycle:
            reached.append(LoadStep(float(stress), start, min(start + cycles, last_cycle)))
        start += cycles
    return reached


def measured_steps(amplitude: Trace, planned_mpa: Sequence[float] = ()) -> list[LoadStep]:
    """The plateaus of a measured amplitude; none, if it mostly ramps or wanders.

    One within 1 % of a planned stress takes that stress, so that specimens share their levels.
    """
    if len(amplitude) < LEAST_BINS:
        return []
    level, at = median_filter(np.abs(amplitude.values), 5, mode="mirror"), amplitude.cycles
    noise = amplitude.noise() / np.sqrt(amplitude.readings)
    pieces = list(pairwise(_changes(level, noise)))
    medians = [float(np.median(level[start:end])) for start, end in pieces]
    plateaus = []
    for place, (start, end) in enumerate(pieces):
        if end - start < LEAST_BINS:
            continue
        # A piece of a ramp climbs about as much within itself as it does to the next piece.
        beside = [medians[other] for other in (place - 1, place + 1) if 0 <= other < len(pieces)]
        jump = max((abs(other - medians[place]) for other in beside), default=np.inf)
        early, _, late = np.array_split(level[start:end], 3)
        if abs(np.median(late) - np.median(early)) <= 0.25 * jump:
            plateaus.append(LoadStep(medians[place], float(at[start]), float(at[end - 1])))
    if not plateaus:
        return []
    # Not the longest, which may be a last step left to run until it broke.
    usual = sorted(step.cycles for step in plateaus)[-2:][0]
    plateaus = [step for step in plateaus if step.cycles >= 0.02 * usual]
    if sum(step.cycles for step in plateaus) < 0.5 * (at[-1] - at[0]):
        return []
    highest = max(step.stress_amplitude_mpa for step in plateaus)
    return _joined([_named(step, highest, planned_mpa) for step in plateaus])


def _changes(level: FloatArray, noise: FloatArray) -> list[int]:
    """Binary segmentation: cut where the means of the two sides differ most, while they differ."""
    cuts, waiting = [0, level.size], [(0, level.size)]
    while waiting and len(cuts) < MOST_PIECES:
        start, end = waiting.pop(0)
        if end - start < 2:
            continue
        sums, left = np.cumsum(level[start:end]), np.arange(1, end - start)
        right = end - start - left
        gap = np.abs(sums[:-1] / left - (sums[-1] - sums[:-1]) / right)
        score = gap / np.sqrt(1 / left + 1 / right)
        best = int(score.argmax())
        distinct = gap[best] > SAME_LEVEL * sums[-1] / (end - start)
        if distinct and score[best] > 5 * noise[start:end].mean():
            cuts.append(start + best + 1)
            waiting += [(start, cuts[-1]), (cuts[-1], end)]
    return sorted(cuts)


def _named(step: LoadStep, highest: float, planned_mpa: Sequence[float]) -> LoadStep:
    stress = step.stress_amplitude_mpa
    if stress <= UNLOADED * highest:
        return replace(step, stress_amplitude_mpa=0.0)
    planned = min(planned_mpa, key=lambda each: abs(each - stress), default=0)
    near = abs(planned - stress) <= SAME_LEVEL * stress
    return replace(step, stress_amplitude_mpa=float(planned if near else f"{stress:.4g}"))


def _joined(plateaus: list[LoadStep]) -> list[LoadStep]:
    """Neighbours at one level are one step. Others meet halfway, unless a long gap parts them."""
    first = plateaus[0]
    steps = [replace(first, from_cycle=0.0) if first.from_cycle < 0.3 * first.cycles else first]
    for step in plateaus[1:]:
        last = steps[-1]
        change = abs(step.stress_amplitude_mpa - last.stress_amplitude_mpa)
        if change <= SAME_LEVEL * step.stress_amplitude_mpa:
            longer = max(last, step, key=lambda each: each.cycles)
            steps[-1] = replace(longer, from_cycle=last.from_cycle, to_cycle=step.to_cycle)
        elif step.from_cycle - last.to_cycle < 0.2 * max(last.cycles, step.cycles):
            between = (last.to_cycle + step.from_cycle) / 2
            steps[-1:] = replace(last, to_cycle=between), replace(step, from_cycle=between)
        else:
            steps.append(step)
    return steps
