"""Fatigue limits from tests made to find one. A series' protocol names its method."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial

from analysis.fatigue.life_curve import STRESS
from analysis.fatigue.limits.dixon import fit_dixon
from analysis.fatigue.limits.limit import LimitFit
from analysis.fatigue.limits.probit import fit_probit
from analysis.fatigue.limits.prot import fit_prot
from analysis.fatigue.limits.staircase import LeftOut, fit_staircase
from analysis.fatigue.pooling import medians_between, shift_between
from analysis.fatigue.sn.agreement import Agreement
from analysis.fits.kinds.kind import FittedLimit, Json, Kind, Option, Options, Solved
from analysis.fits.kinds.limit import thermography
from analysis.fits.kinds.limit.command import COMMAND
from analysis.fits.samples import Entry, Sample, having, outcomes
from fatiguedb.core import limits
from fatiguedb.core.verdicts import Caution, Refusal
from testing.models import Series

RATE, FRACTURE = "rate_mpa_per_cycle", "fracture_stress_mpa"
METHODS = {
    "staircase": "Staircase (Dixon and Mood)",
    "dixon": "Dixon's small-sample method",
    "probit": "Probit",
    "prot": "Prot's method",
    "thermography": "Thermography",
}
OPTIONS = {
    "life_cycles": Option(
        "Life at which the limit holds (cycles)",
        tuple(METHODS),
        "The series' run-out limit, if empty.",
        limits.Limits(1, limits.CYCLES.high, inclusive=True),
        given=True,
    ),
    "exponent": Option(
        "Exponent of the rate", ("prot",), choices={"half": "One half", "fitted": "Fitted"}
    ),
    "heating": Option("Measure of heating", ("thermography",), choices=thermography.MEASURES),
    "split_mpa": Option(
        "Steep line starts at",
        ("thermography",),
        "Where the lines fit best, if empty.",
        limits.STRESS,
        fixes="split",
    ),
}
_NO_LIFE = Caution(
    "no-life",
    "The life at which this limit holds is not stated. Give the series a run-out limit.",
)
_NOMINAL_LIFE = Caution(
    "nominal-life",
    "This method runs no specimen to the stated life, so the limit is only taken to hold there. "
    "Confirm it with run-outs.",
)


def _outcomes(entries: list[Entry], options: Options) -> Sample:
    return outcomes(entries, options.get("life_cycles"))


def _ramps(entries: list[Entry], _: Options) -> Sample:
    return having(entries, RATE, FRACTURE)


def gaps_in(sample: Sample) -> list[LeftOut]:
    """The tests that were left out of a run of outcomes, by their places in it."""
    return [
        LeftOut(each["place"], each["reason"], each.get("label", ""))
        for each in sample.left_out
        if "place" in each
    ]


def _in_sequence(fit: Callable[..., LimitFit], sample: Sample, _: Options) -> LimitFit:
    """A staircase is told of the tests that were left out, since they leave gaps in it."""
    return fit(sample.column(STRESS), sample.failed, gaps_in(sample))


def _probit(sample: Sample, _: Options) -> LimitFit:
    return fit_probit(sample.column(STRESS), sample.failed)


def _medians_agree(sample: Sample, _: LimitFit, series: list[int]) -> Agreement:
    return medians_between(sample.column(STRESS), sample.failed, series)


def _ramps_agree(sample: Sample, fit: LimitFit, series: list[int]) -> Agreement:
    rates = [rate ** fit.details["exponent"] for rate in sample.column(RATE)]
    return shift_between(rates, sample.column(FRACTURE), series)


def _prot(sample: Sample, options: Options) -> LimitFit:
    exponent = None if options.get("exponent") == "fitted" else 0.5
    return fit_prot(sample.column(RATE), sample.column(FRACTURE), exponent)


@dataclass(frozen=True)
class _Method:
    """How it takes its sample, fits it and tests pooled series, and what a test must have."""

    select: Callable[[list[Entry], Options], Sample]
    fit: Callable[[Sample, Options], LimitFit]
    agreement: Callable[[Sample, LimitFit, list[int]], Agreement]
    needs: str


_OUTCOMES = "a stress amplitude and an outcome"
_METHODS = {
    "staircase": _Method(
        _outcomes, partial(_in_sequence, fit_staircase), _medians_agree, _OUTCOMES
    ),
    "dixon": _Method(_outcomes, partial(_in_sequence, fit_dixon), _medians_agree, _OUTCOMES),
    "probit": _Method(_outcomes, _probit, _medians_agree, _OUTCOMES),
    "prot": _Method(_ramps, _prot, _ramps_agree, "a ramp rate and a stress at fracture"),
    "thermography": _Method(
        thermography.steps, thermography.fit, thermography.agreement, thermography.NEEDS
    ),
}


def _select(entries: list[Entry], method: str, options: Options) -> Sample:
    sample = _METHODS[method].select(entries, options)
    if not sample.life_cycles:
        sample.life_cycles = options.get("life_cycles")
        sample.warnings.append(_NOMINAL_LIFE if sample.life_cycles else _NO_LIFE)
    return sample


def _solve(sample: Sample, method: str, options: Options) -> Solved:
    steps = _METHODS[method]
    if not sample.points:
        cause = f"This method needs finished tests with {steps.needs}, and there are none."
        if sample.left_out:
            cause += f" The first is left out: {sample.left_out[0]['reason'].rstrip('.')}."
        raise Refusal(cause)
    fit = steps.fit(sample, options)
    figures = {name: value for name, value in asdict(fit).items() if name != "warnings"}
    about = {"method": method, "tests": len(sample.points), "life_cycles": sample.life_cycles}
    specimens = thermography.specimens(sample) if method == "thermography" else len(sample.points)
    result = about | {"specimens": specimens} | figures
    return Solved(result, fit.warnings, partial(steps.agreement, sample, fit))


def _method_for(series: Series) -> str | None:
    return series.protocol if series.protocol in METHODS else None


def _given_by(series: Series) -> Options:
    return {"life_cycles": series.runout_cycles} if series.runout_cycles else {}


def _limit(result: Json, options: Options) -> FittedLimit:
    method, limit = METHODS[result["method"]], result["fatigue_limit_mpa"]
    return FittedLimit(
        method, limit, result["life_cycles"], result["interval_mpa"], result["sd_mpa"]
    )


_ONE_RUN = "A staircase is one run of tests. Pool series by the probit method."
KIND = Kind(
    name="limit",
    label="Fatigue limit",
    methods=METHODS,
    options=OPTIONS,
    method_for=_method_for,
    select=_select,
    solve=_solve,
    command=COMMAND,
    given_by=_given_by,
    unpoolable={"staircase": _ONE_RUN, "dixon": _ONE_RUN},
    limit=_limit,
    on_fixed=thermography.on_split,
)
