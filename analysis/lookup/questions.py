"""A designer's question to a material, put to each of its curves that can answer it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.catalogue.curves import CurveEntry, load_models
from analysis.catalogue.mean_stress import constants_of, model_for, peak_of, untested_peak
from analysis.catalogue.provenance import Origin, Provenance
from analysis.fatigue.grades import Answer, ReliabilityLevel
from analysis.fatigue.life.mean_stress import MODELS, MeanStress, mean_per_amplitude
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal
from testing.conditions import LABELS, alike, same_ratio, written

# The conditions that are asked for in words.
NAMED = ("load_type", "surface", "joint")


@dataclass(frozen=True)
class Question:
    """The strength at `cycles`, or else the life at `stress_amplitude_mpa`.

    With no R or no temperature, each curve answers at its own. So it is with those that are NAMED.
    Specimens are smooth unless a `kt` is given, or any that are `notched` will do.
    """

    cycles: float | None = None
    stress_amplitude_mpa: float | None = None
    r_ratio: float | None = None
    temperature_c: float | None = None
    loading: str = "normal"
    kt: float | None = None
    notched: bool = False
    load_type: str = ""
    surface: str = ""
    joint: str = ""
    level: ReliabilityLevel = ReliabilityLevel()  # noqa: RUF009
    mean_stress: str = ""
    gamma: float | None = None

    @property
    def unit_name(self) -> str:
        return "stress_amplitude_mpa" if self.cycles else "cycles"


@dataclass(frozen=True)
class CurveResult:
    """One curve's `answer` at `r_ratio`, or its `reason` for giving none."""

    curve: CurveEntry
    answer: Answer | None = None
    r_ratio: float | None = None
    conversion: MeanStress | None = None
    reason: str = ""

    @property
    def provenance(self) -> Provenance:
        return self.curve.provenance


@dataclass(frozen=True)
class CurveResults:
    """Those that answer, the most trusted first; those that can't; and how many were not asked."""

    answered: list[CurveResult]
    silent: list[CurveResult]
    unasked: int


def ranked(curves: Sequence[CurveEntry], question: Question, first: str = "") -> list[CurveEntry]:
    """Those that hold in its conditions, by trust, and then the rest. `first` is a key to lead."""

    def rank(curve: CurveEntry) -> tuple[bool, bool, int, bool, bool]:
        provenance = curve.provenance
        return (
            bool(why_unlike(provenance, question)),
            provenance.key != first,
            provenance.trust,
            not _covers(provenance, question),
            _needs_conversion(provenance, question),
        )

    return sorted(curves, key=rank)


def ask(
    curves: Sequence[CurveEntry], question: Question, most: int | None = None, first: str = ""
) -> CurveResults:
    """Only the `most` likely to answer are asked, if given. `first` is a key to lead with."""
    asked = ranked(curves, question, first)[:most]
    load_models(each.fit for each in asked if not why_unlike(each.provenance, question))
    results = [result_of(each, question) for each in asked]
    silent = [each for each in results if not each.answer]
    silent.sort(key=lambda each: _by_origin(each.provenance))
    answered = [each for each in results if each.answer]
    if answered:
        answered[0] = _beside(answered[0], answered, question)
    return CurveResults(answered, silent, len(curves) - len(asked))


def _beside(first: CurveResult, answered: list[CurveResult], question: Question) -> CurveResult:
    """The leading result, warned of the lowest like curve whose interval lies wholly below its."""
    if not (first.answer and first.answer.median_interval):
        return first
    lower = [
        (each.answer.median, each.provenance.basis)
        for each in answered
        if each.provenance.stands
        and not each.curve.conditions.assumed().differences(first.curve.conditions.assumed())
        and each.answer
        and each.answer.median
        and each.answer.median_interval
        and each.answer.median_interval[1] < first.answer.median_interval[0]
    ]
    if not lower:
        return first
    median, basis = min(lower)
    figure = unit_of(question.unit_name).text(float(f"{median:.3g}"))
    message = f"“{basis}”, in like conditions, gives a clearly lower median: {figure}."
    warnings = Caution("lower-elsewhere", message), *first.answer.warnings
    return replace(first, answer=replace(first.answer, warnings=warnings))


def _by_origin(provenance: Provenance) -> tuple[bool, int, int]:
    return provenance.simulated, list(Origin).index(provenance.origin), provenance.order[1]


def _covers(provenance: Provenance, question: Question) -> bool:
    """Whether the question lies within its tests, or within its approval."""
    if question.cycles:
        low, high = provenance.approved_lives or provenance.lives or (0, 0)
        return low / 1.05 <= question.cycles <= high * 1.05
    result = (provenance.fit and provenance.fit.result) or {}
    low, high = result.get("stress_range_mpa", (0, 0))
    return low <= (question.stress_amplitude_mpa or 0) <= high


def _needs_conversion(provenance: Provenance, question: Question) -> bool:
    own, wanted = provenance.conditions.r_ratio, question.r_ratio
    return own is not None and wanted is not None and not same_ratio(own, wanted)


def why_unlike(provenance: Provenance, question: Question) -> str:
    """Why a figure does not hold in the question's conditions; "" if it does."""
    own = provenance.conditions
    if own.loading != question.loading:
        return f"It is for {own.loading} stress."
    any_notch = question.notched and not question.kt
    if not (own.notched if any_notch else abs((own.kt or 1) - (question.kt or 1)) <= 0.01):
        return f"It is for Kt {own.kt:g}." if own.notched else "It is for smooth specimens."
    if question.temperature_c is not None and not provenance.holds_at(question.temperature_c):
        return f"It does not hold at {unit_of('_c').text(question.temperature_c)}."
    if question.r_ratio is not None and "r_ratio" in own.unlike:
        return "Its tests differ in R, so it holds at none."
    if question.r_ratio is not None and own.r_ratio is None:
        return "Its R is not stated. Leave R empty to ask it."
    for name in NAMED:
        wanted, stated = getattr(question, name), getattr(own.assumed(), name)
        if wanted and not alike(name, wanted, stated):
            return f"Its {LABELS[name]} is {written(name, stated or None)}."
    return ""


def result_of(curve: CurveEntry, question: Question) -> CurveResult:
    if reason := why_unlike(curve.provenance, question):
        return CurveResult(curve, reason=reason)
    own, wanted = curve.conditions.r_ratio, question.r_ratio
    try:
        if own is None or wanted is None or same_ratio(own, wanted):
            model, wanted = None, own
            answer = _direct(curve, question, question.stress_amplitude_mpa)
        else:
            model = model_for(curve, question.mean_stress, question.gamma)
            answer = _converted(curve, question, model, own, wanted)
    except Refusal as refusal:
        return CurveResult(curve, reason=str(refusal))
    ultimate = constants_of(curve).get("ultimate_mpa")
    if ultimate and wanted is not None:
        answer = _within_strength(question, answer, wanted, ultimate.mpa)
    elif model and wanted is not None:
        answer = _within_tested_peak(curve, question, answer, wanted)
    return CurveResult(curve, answer, wanted, model)


def _direct(curve: CurveEntry, question: Question, stress_mpa: float | None) -> Answer:
    if question.cycles:
        return curve.load_at(question.cycles, question.level)
    return curve.life_at(stress_mpa or 0, question.level)


def _converted(
    curve: CurveEntry, question: Question, model: MeanStress, own: float, wanted: float
) -> Answer:
    def carry(stress: float, start: float, end: float) -> float:
        reversed_ = float(model.reversed_from(stress, start))
        if reversed_ == 0:
            raise Refusal(f"By {model}'s model, a cycle with no tension does no damage.")
        amplitude = float(model.amplitude_at(reversed_, end)) if np.isfinite(reversed_) else np.nan
        if np.isnan(amplitude):
            raise Refusal(f"By {model}'s model, the mean stress alone breaks it: a static failure.")
        if not 0 < amplitude < np.inf:
            raise Refusal(f"By {model}'s model, a cycle with no tension does no damage.")
        return amplitude

    means = [mean_per_amplitude(r) for r in (own, wanted)]
    means = [abs(each) for each in means] if model.shear else means
    if means[0] < 0 and model.model in ("goodman", "gerber", "soderberg"):
        raise Refusal(
            f"Its tests had a compressive mean, whose benefit {model}'s model can't take out."
        )
    if question.cycles:
        answer = _direct(curve, question, None)
        values = (answer.median, answer.design, *(answer.median_interval or ()))
        median, design, *ends = (each and carry(each, own, wanted) for each in values)
        answer = Answer(median, (ends[0], ends[1]) if ends else None, design, answer.warnings)  # type: ignore[arg-type]
    else:
        answer = _direct(curve, question, carry(question.stress_amplitude_mpa or 0, wanted, own))
    text = unit_of("").text
    message = f"Converted from R = {text(own)} to R = {text(wanted)} by {model}'s model."
    if constant := constants_of(curve).get(MODELS[model.model][1]):
        message += f" That takes {constant}."
    if curve.fit:
        message += " The bounds leave out that model's own error."
    if means[1] < means[0]:
        message += " It credits a lower mean stress than was tested, which may be unsafe."
    notes = Caution("converted", message), *model.warnings(curve.family)
    return replace(answer, warnings=(*notes, *answer.warnings))


def _within_tested_peak(
    curve: CurveEntry, question: Question, answer: Answer, r_ratio: float
) -> Answer:
    median, design = (answer.median, answer.design)
    if not question.cycles:
        median = design = question.stress_amplitude_mpa
    warning = untested_peak(curve, peak_of(median or 0, r_ratio))
    if not warning:
        return answer
    if answer.design and untested_peak(curve, peak_of(design or 0, r_ratio)):
        warning = replace(warning, message=f"{warning.message} No design value is given.")
        answer = replace(answer, design=None)
    return replace(answer, warnings=(*answer.warnings, warning))


def _within_strength(
    question: Question, answer: Answer, r_ratio: float, ultimate_mpa: float
) -> Answer:
    amplitude = answer.median if question.cycles else question.stress_amplitude_mpa
    if not amplitude or peak_of(amplitude, r_ratio) < ultimate_mpa:
        return answer
    message = (
        f"The peak stress would reach the tensile strength, {unit_of('_mpa').text(ultimate_mpa)}: "
        "a static failure, not fatigue."
    )
    return Answer(None, None, None, (Caution("static-failure", message),))
