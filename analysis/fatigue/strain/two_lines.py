"""The elastic and plastic lines, fitted apart, and the cyclic stress-strain curve."""

import math
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtrit

from analysis.fatigue.lives import CONFIDENCE, Estimate, FloatArray, InsufficientData
from analysis.fatigue.regression import least_squares
from analysis.fatigue.sn.basquin import BasquinFit
from analysis.fatigue.strain.laws import StrainLife
from analysis.fatigue.strain.power_laws import LEAST_POINTS, against_life, enough, ordinary
from analysis.fatigue.strain.results import StrainTests
from fatiguedb.core.verdicts import Caution

CUTOFF = 0.0005
# Each line's load, its two constants, and its name.
_ELASTIC = ("stress_mpa", "sigma_f_mpa", "b", "elastic")
_PLASTIC = ("plastic", "epsilon_f", "c", "plastic")
_SYMBOLS = {"sigma_f_mpa": "σf′", "epsilon_f": "εf′"}


@dataclass
class TwoLines:
    """What the elastic and plastic lines give.

    `estimates` has the constants that the tests support, and a warning says why not more.
    """

    estimates: dict[str, Estimate] = field(default_factory=dict)
    warnings: list[Caution] = field(default_factory=list)
    elastic_line: BasquinFit | None = None
    curve: StrainLife | None = None


def fit_two_lines(
    tests: StrainTests, modulus_mpa: float | None, cutoff: float = CUTOFF, *, on_life: bool = False
) -> TwoLines:
    """Fit the elastic line, the plastic line and the cyclic curve.

    Plastic strains under `cutoff` are left out of the plastic and cyclic lines.
    """
    lines = TwoLines()
    stressed = tests.where(np.isfinite(tests.stress_mpa))
    yielded = tests.where(tests.yielded(cutoff))
    lines.elastic_line = _add_line(lines, stressed, _ELASTIC, on_life, "with a stress amplitude")
    if np.isfinite(tests.plastic).any():
        _add_line(lines, yielded, _PLASTIC, on_life, f"with a plastic strain of {cutoff:g} or more")
        _add_cyclic(lines, yielded.where(np.isfinite(yielded.stress_mpa)))
    below = int((tests.plastic < 0).sum())
    if below:
        message = (
            f"Plastic strain is below zero in {below} of the tests: σa/E exceeds the total strain. "
            "They count in the elastic line alone. Check the modulus and their stresses."
        )
        lines.warnings.append(Caution("negative-plastic", message))
    values = {name: each.value for name, each in lines.estimates.items()}
    if modulus_mpa and {"b", "c"} <= set(values):
        elastic = values["sigma_f_mpa"] / modulus_mpa
        lines.curve = StrainLife(elastic, values["b"], values["epsilon_f"], values["c"])
        if transition := lines.curve.transition_reversals:
            interval = _transition_interval(tests, modulus_mpa, cutoff, transition, on_life)
            lines.estimates["transition_reversals"] = Estimate(transition, interval)
    return lines


def _add_line(
    lines: TwoLines, tests: StrainTests, names: tuple[str, ...], on_life: bool, which: str
) -> BasquinFit | None:
    load, coefficient, exponent, name = names
    lacking = f"so {_SYMBOLS[coefficient]} and {exponent} are not given"
    amplitude = getattr(tests, load)
    law = None
    if enough(amplitude[tests.failed]):
        with suppress(InsufficientData):
            law = against_life(amplitude, tests.cycles, tests.failed, on_life=on_life)
    if law is None:
        message = (
            f"The {name} line needs {LEAST_POINTS} failures {which}, at two or more levels, and "
            f"has {tests.failed.sum()}, {lacking}. Test more specimens"
        )
        advice = ", at higher strains." if name == "plastic" else ", and record their stresses."
        lines.warnings.append(Caution(f"few-{name}-points", message + advice))
    elif law.exponent.value >= 0 or not law.coefficient:
        message = (
            f"The {name} line does not fall with life ({exponent} would be "
            f"{law.exponent.value:.3g}), {lacking}. Creep or ageing in hot tests can do this. "
            "Check the tests, and test over a wider range."
        )
        lines.warnings.append(Caution(f"{exponent}-not-negative", message))
    else:
        lines.estimates |= {coefficient: law.coefficient, exponent: law.exponent}
        return law.line
    return None


def _add_cyclic(lines: TwoLines, tests: StrainTests) -> None:
    if not enough(tests.plastic):
        message = f"K′ and n′ need {LEAST_POINTS} tests with both stress and plastic strain."
        lines.warnings.append(Caution("no-cyclic-curve", message))
        return
    law = ordinary(tests.plastic, tests.stress_mpa)
    if law.coefficient and 0.005 < law.exponent.value < 1:
        lines.estimates |= {"k_prime_mpa": law.coefficient, "n_prime": law.exponent}
    else:
        message = (
            f"Stress does not rise with plastic strain as a cyclic curve does (n′ would be "
            f"{law.exponent.value:.3g}), so K′ and n′ are not given. Check the half-life stresses."
        )
        lines.warnings.append(Caution("no-cyclic-curve", message))


def _transition_interval(
    tests: StrainTests, modulus: float, cutoff: float, transition: float, on_life: bool
) -> tuple[float, float] | None:
    """The interval of the transition life.

    By the jackknife over the failures, since the two lines share their lives.
    """
    broke = tests.where(tests.failed)
    count, life = broke.strain.size, np.log10(2 * broke.cycles)
    elastic = np.log10(broke.stress_mpa / modulus)
    plastic = np.log10(np.where(broke.yielded(cutoff), broke.plastic, np.nan))

    def line(load: FloatArray, without: int) -> tuple[float, float]:
        kept = np.isfinite(load) & (np.arange(count) != without)
        if on_life:
            return least_squares(life[kept], load[kept])
        intercept, slope = np.array(least_squares(load[kept], life[kept]))
        return -intercept / slope, 1 / slope

    with np.errstate(all="ignore"):
        gaps = np.array([np.subtract(line(elastic, i), line(plastic, i)) for i in range(count)])
        error = math.sqrt((count - 1) * np.var(-gaps[:, 0] / gaps[:, 1]))
    reach = float(stdtrit(count - 2, (1 + CONFIDENCE) / 2)) * error
    return (transition / 10**reach, transition * 10**reach) if 1e-4 < reach < 4 else None
