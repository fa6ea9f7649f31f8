"""Strain-life curves, for series under strain control."""

from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from analysis.fatigue.life_curve import STRAIN, STRESS
from analysis.fatigue.pooling import shift_between
from analysis.fatigue.sn.agreement import Agreement
from analysis.fatigue.strain import design, storage
from analysis.fatigue.strain.curve import StrainLifeCurve
from analysis.fatigue.strain.fit import StrainFit, fit_strain
from analysis.fatigue.strain.results import IN_PER_CENT, StrainTests, looks_like_per_cent
from analysis.fatigue.strain.summary import summarise
from analysis.fatigue.strain.two_lines import CUTOFF
from analysis.fits.kinds.kind import Kind, Option, Options, Solved
from analysis.fits.kinds.strain.command import COMMAND
from analysis.fits.samples import Entry, Sample, lives
from fatiguedb.core import limits
from fatiguedb.core.verdicts import Caution, Refusal
from materials.property_sets import Properties
from materials.quantities import QUANTITIES
from testing.conditions import conditions_of
from testing.models import Series
from testing.models.series import Control, Protocol

PLASTIC, MEAN = "half_life_plastic_strain_amplitude", "stress_mean_mpa"
# A file may state the material's modulus; a test, its own at half life.
MODULI = ("modulus_mpa", "half_life_modulus_mpa")
METHODS = {
    "auto": "Two lines, else direct",
    "two-lines": "Elastic and plastic lines",
    "direct": "Total strain, directly",
}
_LINES = ("auto", "two-lines")
OPTIONS = {
    "modulus_mpa": Option(
        "Young's modulus",
        tuple(METHODS),
        "The material's, or else the tests', if empty.",
        QUANTITIES["modulus_mpa"].limits,
        given=True,
    ),
    "plastic_cutoff": Option(
        "Least plastic strain",
        _LINES,
        f"For the plastic and cyclic lines. {CUTOFF:g}, if empty.",
        limits.Limits(0, 0.05, inclusive=True),
    ),
    "regression": Option(
        "Regression",
        _LINES,
        choices={"life": "Life on amplitude", "amplitude": "Amplitude on life"},
    ),
}
# A mean stress of more than this share of the amplitude moves the life.
LARGE_MEAN = 0.1


def _method_for(series: Series) -> str | None:
    strained = series.control == Control.STRAIN and series.protocol == Protocol.CONSTANT
    return "auto" if strained else None


def _given_by(series: Series) -> Options:
    """The modulus of its tests' own temperature and batch."""
    tested = conditions_of(series.tests.active().select_related("series", "specimen"), [series])
    properties = Properties.of(series.material)
    stated = properties.value("modulus_mpa", tested.temperature_c, tested.batches)
    return {"modulus_mpa": stated.value} if stated else {}


def _select(entries: list[Entry], method: str, options: Options) -> Sample:
    checked = [
        replace(each, exclusion=each.exclusion or IN_PER_CENT)
        if looks_like_per_cent(each.values.get(STRAIN, 0), each.values.get("cycles", 0))
        else each
        for each in entries
    ]
    moduli = () if "modulus_mpa" in options else MODULI
    sample = lives(checked, STRAIN, STRESS, MEAN, PLASTIC, *moduli)
    if count := sum(each["reason"] == IN_PER_CENT for each in sample.left_out):
        message = (
            f"The strain of {count} of the tests is too large for its life, and looks like per "
            "cent given as a fraction. They are left out. 0.5 % is 0.005."
        )
        sample.warnings.append(Caution("strain-in-per-cent", message))
    means = [
        abs(each[MEAN]) / each[STRESS] for each in sample.points if MEAN in each and STRESS in each
    ]
    if means and median(means) > LARGE_MEAN:
        message = (
            f"Mean stress at half life is typically {100 * median(means):.0f} % of the amplitude. "
            "The constants are not corrected for it, so they are not those of zero mean stress."
        )
        sample.warnings.append(Caution("mean-stress", message))
    return sample


def _modulus(sample: Sample, options: Options) -> tuple[float | None, tuple[Caution, ...]]:
    stated, own = ([each for each in sample.column(name) if each] for name in MODULI)
    if given := options.get("modulus_mpa") or (stated and median(stated)):
        return given, ()
    message = "The material has no modulus at this temperature, so the tests' median one is used."
    return (median(own), (Caution("modulus-from-tests", message),)) if own else (None, ())


def _solve(sample: Sample, method: str, options: Options) -> Solved:
    if not sample.points and (
        warning := next((w for w in sample.warnings if "per-cent" in w.code), None)
    ):
        raise Refusal(warning.message)
    modulus, notes = _modulus(sample, options)
    strain, cycles, stress, plastic = map(sample.column, (STRAIN, "cycles", STRESS, PLASTIC))
    tests = StrainTests.of(strain, cycles, sample.failed, stress, modulus, plastic)
    cutoff = options.get("plastic_cutoff", CUTOFF)
    on_life = options.get("regression") == "amplitude"
    fit = fit_strain(tests, modulus, method, cutoff=cutoff, on_life=on_life)
    result, agreement = summarise(fit, tests, cutoff), partial(_agreement, fit, tests)
    return Solved(result, (*fit.warnings, *notes), agreement, storage.pack(fit))


def _agreement(fit: StrainFit, tests: StrainTests, series: list[int]) -> Agreement:
    """Of the failures' lives about the pooled curve, or about a line if there is none."""
    strain, life = np.log10(tests.strain[tests.failed]), np.log10(tests.cycles[tests.failed])
    residuals = life - np.nan_to_num(fit.log_life(strain), posinf=0, neginf=0)
    return shift_between(strain, residuals, np.array(series)[tests.failed])


KIND = Kind(
    name="strain",
    label="ε-N",
    methods=METHODS,
    options=OPTIONS,
    method_for=_method_for,
    select=_select,
    solve=_solve,
    command=COMMAND,
    given_by=_given_by,
    load=STRAIN,
    curve_of=StrainLifeCurve.from_stored,
    extensions=design.EXTENSIONS,
)
