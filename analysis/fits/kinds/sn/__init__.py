"""S-N curves."""

from functools import partial

from analysis.fatigue.life_curve import STRESS
from analysis.fatigue.lives import Lives
from analysis.fatigue.sn.agreement import agreement
from analysis.fatigue.sn.by_hand import warnings_on_fixed
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.curve import StressLifeCurve
from analysis.fatigue.sn.models import method_labels, methods_fixing
from analysis.fatigue.sn.storage import pack, unpack
from analysis.fatigue.sn.summary import model_of, summarise
from analysis.fits.kinds.kind import FittedLimit, Json, Kind, Option, Options, Solved
from analysis.fits.kinds.sn.command import COMMAND
from analysis.fits.samples import Entry, Sample, lives
from analysis.models import Fit
from fatiguedb.core import limits
from fatiguedb.core.verdicts import Caution
from testing.eligibility import AT_ONE_AMPLITUDE
from testing.models import Series

METHODS = method_labels()
OPTIONS = {
    "distribution": Option(
        "Distribution of life",
        tuple(METHODS),
        choices={"lognormal": "Lognormal", "weibull": "Weibull"},
    ),
    "k": Option(
        "Fix the slope k at",
        methods_fixing("k"),
        "Fitted, if empty.",
        limits.Limits(0, 200),
        fixes="slope k",
    ),
    "limit_mpa": Option(
        "Fix the limit at",
        methods_fixing("limit_mpa"),
        "Fitted, if empty.",
        limits.STRESS,
        fixes="limit",
    ),
}


def _method_for(series: Series) -> str | None:
    return "auto" if series.protocol in AT_ONE_AMPLITUDE else None


def _select(entries: list[Entry], method: str, options: Options) -> Sample:
    return lives(entries, STRESS)


def _solve(sample: Sample, method: str, options: Options) -> Solved:
    columns = sample.column(STRESS), sample.column("cycles"), sample.failed
    fit = fit_sn(*columns, method, **{name: options[name] for name in OPTIONS if name in options})
    tests = Lives.of(*columns)
    return Solved(
        summarise(fit, tests), fit.warnings, partial(agreement, fit.curve, tests), pack(fit)
    )


def _limit(result: Json, options: Options) -> FittedLimit | None:
    limit, bracket = result.get("fatigue_limit_mpa"), result.get("fatigue_limit_bracket_mpa")
    if not (limit or bracket):
        return None
    typed = "limit_mpa" in options
    interval = None if typed else bracket or result["intervals"].get("fatigue_limit_mpa")
    method = f"S-N curve: {model_of(result).label.lower()}"
    return FittedLimit(method, limit, result["cycles_range"][1], interval, typed=typed)


def _on_fixed(fit: Fit) -> list[Caution]:
    sample, model = Sample(fit.points), unpack(fit.stored_model)
    tests = Lives.of(sample.column(STRESS), sample.column("cycles"), sample.failed)
    return warnings_on_fixed(model.line, model.limited, tests)


KIND = Kind(
    name="sn",
    label="S-N",
    methods=METHODS,
    options=OPTIONS,
    method_for=_method_for,
    select=_select,
    solve=_solve,
    command=COMMAND,
    limit=_limit,
    load=STRESS,
    on_fixed=_on_fixed,
    curve_of=StressLifeCurve.from_stored,
)
