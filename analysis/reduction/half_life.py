"""A test's half-life values and its life at a load drop, from its reduction."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from analysis.fatigue.strain.history import behaviour, half_life_row, life_at_drop
from analysis.fatigue.strain.loops import SOUND, Table
from analysis.models import Reduction
from analysis.reduction.store import table_of
from fatiguedb.core.verdicts import Caution
from materials.plausibility import modulus_cautions
from materials.property_sets import Properties
from testing.conditions import conditions_of
from testing.models import Test
from testing.readings.codec import joined, rows_of

# Each value that a reduction gives, with the test's field in which it can be typed.
TYPED_IN = {
    "strain_amplitude": "strain_amplitude",
    "strain_mean": "strain_mean",
    "stress_amplitude_mpa": "stress_amplitude_mpa",
    "stress_mean_mpa": "stress_mean_mpa",
    "modulus_mpa": "half_life_modulus_mpa",
    "plastic_strain_amplitude": "half_life_plastic_strain_amplitude",
    "energy_mj_m3": "half_life_energy_mj_m3",
    "load_drop_cycles": "load_drop_cycles",
}
_PEAKS = ("cycle", "stress_max_mpa", "stress_min_mpa")
# A measured strain amplitude further than this share from the stated one is worth a word.
OFF_TARGET = 0.05


@dataclass
class HalfLife:
    """A test's loops and peaks, and the values that they give at half life.

    `values` has those of TYPED_IN that were measured. `row` is the half-life loop's. `change` is of
    the stress amplitude, from the first cycle to half life, as a share.
    """

    loops: Table
    peaks: Table
    life: float = 0
    cycle: float | None = None
    row: int | None = None
    change: float | None = None
    values: dict[str, float] = field(default_factory=dict)
    warnings: list[Caution] = field(default_factory=list)

    @property
    def behaviour(self) -> str | None:
        return None if self.change is None else behaviour(self.change)

    def loop(self, row: int) -> dict[str, float]:
        return {name: float(column[row]) for name, column in self.loops.items()}


def half_life_of(test: Test, reduction: Reduction, drop_percent: float | None = None) -> HalfLife:
    """A test's values at half life.

    Half of the life at the load drop, if one is given and was reached; else of the count.
    """
    loops = table_of(reduction, "loops")
    sound = rows_of(loops, loops["fault"] == SOUND) if loops else {}
    half_life = HalfLife(loops, _peaks(table_of(reduction, "peaks"), sound))
    half_life.warnings += (Caution(**each) for each in reduction.warnings)
    if not half_life.peaks:
        if not half_life.warnings:
            half_life.warnings.append(
                Caution("no-cycles", "No whole cycle was found in the record.")
            )
        return half_life
    cycles, peak = half_life.peaks["cycle"], half_life.peaks["stress_max_mpa"]
    if drop_percent and (dropped := life_at_drop(cycles, peak, drop_percent / 100)):
        half_life.values["load_drop_cycles"] = max(round(dropped), 1)
    lives = (
        test.load_drop_cycles,
        half_life.values.get("load_drop_cycles"),
        test.cycles,
        cycles[-1],
    )
    half_life.life = float(next((each for each in lives if each), 1))

    if sound and (row := half_life_row(sound["cycle"], half_life.life)) is not None:
        half_life.row = int(np.flatnonzero(loops["fault"] == SOUND)[row])
        _from_loop(half_life, test)
    elif (row := half_life_row(cycles, half_life.life)) is not None:
        _from_peaks(half_life, {name: float(half_life.peaks[name][row]) for name in _PEAKS})
    else:
        message = (
            f"No sound cycle was recorded near half of the life of {half_life.life:,.0f} cycles."
        )
        half_life.warnings.append(Caution("no-half-life", f"{message} Type the half-life values."))
    first = (peak[0] - half_life.peaks["stress_min_mpa"][0]) / 2
    if (
        half_life.cycle
        and first > 0
        and cycles[0] <= max(0.05 * half_life.life, 1) < half_life.cycle
    ):
        half_life.change = half_life.values["stress_amplitude_mpa"] / first - 1
    return half_life


def _peaks(read: Table, sound: Table) -> Table:
    """The rig's own peaks; and the loops' too, if they are more."""
    looped = {name: sound[name] for name in _PEAKS} if sound and sound["cycle"].size else {}
    if not (read and looped):
        return read or looped
    if read["cycle"].size >= looped["cycle"].size:
        return read
    both = joined([read, looped])
    return rows_of(both, np.argsort(both["cycle"], kind="stable"))


def _from_peaks(half_life: HalfLife, row: dict[str, float]) -> None:
    high, low = row["stress_max_mpa"], row["stress_min_mpa"]
    if high > low:
        half_life.cycle = row["cycle"]
        half_life.values |= {
            "stress_amplitude_mpa": (high - low) / 2,
            "stress_mean_mpa": (high + low) / 2,
        }


def _from_loop(half_life: HalfLife, test: Test) -> None:
    loop, values = half_life.loop(half_life.row or 0), half_life.values
    _from_peaks(half_life, loop)
    amplitude = (loop["strain_max"] - loop["strain_min"]) / 2
    half_life.warnings += _about_strain(amplitude, test.strain_amplitude)
    if any(each.code == "strain-in-per-cent" for each in half_life.warnings):
        return
    values |= {"strain_amplitude": amplitude, "strain_mean": loop["strain_min"] + amplitude}
    values["energy_mj_m3"] = loop["energy_mj_m3"]
    stated = None
    if test.series:
        tested, properties = conditions_of([test]), Properties.of(test.series.material)
        stated = properties.value("modulus_mpa", tested.temperature_c, tested.batches)
    if math.isfinite(loop["modulus_mpa"]):
        values["modulus_mpa"] = loop["modulus_mpa"]
    else:
        instead = "The material's is used" if stated else "Type it, or give the material one,"
        message = "Too few samples lie on the straight part of unloading to measure the modulus."
        half_life.warnings.append(
            Caution("no-modulus", f"{message} {instead} for the plastic strain.")
        )
    modulus = test.half_life_modulus_mpa or values.get("modulus_mpa")
    if not modulus and stated:
        modulus = stated.value
        half_life.warnings += modulus_cautions(modulus, stated.material.family)
    if modulus:
        plastic = amplitude - values["stress_amplitude_mpa"] / modulus
        if plastic >= 0:
            values["plastic_strain_amplitude"] = plastic
        else:
            message = (
                "Plastic strain comes out below zero: the loop is elastic, or the modulus low."
            )
            half_life.warnings.append(Caution("negative-plastic", message))


def _about_strain(measured: float, stated: float | None) -> Iterator[Caution]:
    largest_plausible = 30 * stated if stated else 0.1
    if measured > largest_plausible:
        yield Caution(
            "strain-in-per-cent",
            f"The loops' strain amplitude is {measured:.3g}, which looks like per cent given as "
            "a fraction. Only their stresses are used. Strain is a fraction: 0.5 % is 0.005.",
        )
    elif stated and abs(measured / stated - 1) > OFF_TARGET:
        yield Caution(
            "strain-off-target",
            f"The half-life loop's strain amplitude is {measured:.3g}, not the test's "
            f"{stated:.3g}, which fits use. Check the test's amplitude and the rig's control.",
        )
