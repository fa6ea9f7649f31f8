"""Fitting an S-N curve by a named model, or by the one that the tests support best."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from analysis.fatigue.aliases import field_aliases
from analysis.fatigue.distributions import DISTRIBUTIONS
from analysis.fatigue.lives import Estimate, InsufficientData, Interval, Lives, NotConverged
from analysis.fatigue.sn import basquin
from analysis.fatigue.sn.basquin import BasquinFit, line_through
from analysis.fatigue.sn.by_hand import warnings_on_fixed
from analysis.fatigue.sn.knee import KNEE, NoLimitSeen
from analysis.fatigue.sn.limited import LimitedFit
from analysis.fatigue.sn.models import AUTO, limit_models, method_labels
from fatiguedb.core.verdicts import Caution, Refusal

LIMITED = {
    name: (each.failure_model, each.fit, each.constants) for name, each in limit_models().items()
}
MODELS = tuple(method_labels())
LINE = basquin.MODEL.name
Curve = BasquinFit | LimitedFit
# The tests hardly tell apart two models whose AICc differ by less than this.
CLOSE = 2


@dataclass(frozen=True)
class Candidate:
    """A model that was tried. One that has no `aicc` was not in the running, for its `reason`."""

    model: str
    log_likelihood: float | None = None
    parameters: int | None = None
    aicc: float | None = None
    reason: str = ""


@field_aliases(guards="competing_models")
@dataclass(frozen=True)
class SNFit:
    """A fitted S-N curve, with the models that competed for it.

    `line` is through all tests, and `finite_line` through the failures alone. The curve is
    `limited` if there is one, else `line`. A design value is the lowest of the curve's and those of
    its `competing_models`, which the tests do not rule out.
    """

    model: str
    line: BasquinFit
    limited: LimitedFit | None = None
    finite_line: BasquinFit | None = None
    competing_models: tuple[Curve, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    why: str = ""
    warnings: tuple[Caution, ...] = ()

    @property
    def curve(self) -> Curve:
        return self.limited or self.line

    @property
    def negative_slope(self) -> bool:
        return bool(self.limited or self.line.slope < 0)

    @property
    def cycles_range(self) -> Interval:
        return self.line.cycles_range

    @property
    def stress_range_mpa(self) -> Interval:
        """Run-outs extend it only in a model that has a limit for them to locate."""
        low, high = self.line.stress_range_mpa
        return (self.limited.lowest_test_mpa if self.limited else low), high

    @property
    def uses_posterior_samples(self) -> bool:
        return any(isinstance(each, LimitedFit) for each in (self.curve, *self.competing_models))

    @property
    def why_no_design(self) -> str:
        own = "" if self.limited else self.line.why_no_design
        finite = self.finite_line if self.limited or self.competing_models else None
        return own or (finite.why_no_design if finite else "")

    def constants(self) -> dict[str, Estimate]:
        if self.limited:
            return limit_models()[self.model].constants(self.limited)
        return self.line.constants()

    falls, uses_draws = negative_slope, uses_posterior_samples


def fit_sn(
    stress_mpa: ArrayLike,
    cycles: ArrayLike,
    failed: ArrayLike,
    model: str = AUTO,
    distribution: str = "lognormal",
    *,
    k: float | None = None,
    limit_mpa: float | None = None,
) -> SNFit:
    """Fit an S-N curve by a named model, or by the best supported one.

    `failed` is false for run-outs and stopped tests. A `k` or a `limit_mpa` is held fixed.
    """
    if model not in method_labels():
        raise Refusal(f"The model must be one of {', '.join(method_labels())}.")
    if distribution not in DISTRIBUTIONS:
        raise Refusal(f"The distribution must be one of {', '.join(DISTRIBUTIONS)}.")
    for name, value in (("slope k", k), ("limit", limit_mpa)):
        if value is not None and not (math.isfinite(value) and value > 0):
            raise Refusal(f"A fixed {name} must be above zero.")
    if limit_mpa and model == LINE:
        raise Refusal("The Basquin line has no limit to fix. Use the knee model.")
    lives, life_distribution = Lives.of(stress_mpa, cycles, failed), DISTRIBUTIONS[distribution]
    if (
        limit_mpa
        and lives.failed.any()
        and math.log10(limit_mpa) >= lives.log_stress[lives.failed].max()
    ):
        raise Refusal("Every failure is below the limit that was given. Give a lower one.")
    slope = -k if k else None
    line = line_through(lives, life_distribution, slope)
    fit = SNFit(LINE, line, warnings=line.warnings)
    if model != LINE:
        arguments = (fit, lives, limit_mpa, slope)
        fit = _choose(*arguments) if model == AUTO else _named(model, *arguments)
    by_hand = warnings_on_fixed(line, fit.limited, lives)
    return replace(fit, warnings=(*fit.warnings, *by_hand))


def _named(
    model: str, fit: SNFit, lives: Lives, limit_mpa: float | None, slope: float | None
) -> SNFit:
    finite = _finite(lives, fit.line, slope)
    fit = replace(fit, model=model, finite_line=finite)
    try:
        _, finish = limit_models()[model].fit(lives, fit.line, finite, limit_mpa)
    except NoLimitSeen as refusal:
        warning = Caution("limit-not-seen", f"{refusal} The curve is the line.")
        return replace(fit, warnings=(*fit.warnings, warning))
    limited = finish()
    return replace(fit, limited=limited, warnings=(*finite.warnings, *limited.warnings))


def _choose(fit: SNFit, lives: Lives, limit_mpa: float | None, slope: float | None) -> SNFit:
    line, count = fit.line, lives.failed.size
    candidates = {} if limit_mpa else {LINE: _scored(LINE, line, count)}
    limit_fits: dict[str, tuple[LimitedFit, Callable[[], LimitedFit]]] = {}
    for name, limit_model in limit_models().items():
        try:
            finite = fit.finite_line or _finite(lives, line, slope)
            fit = replace(fit, finite_line=finite)
            limit_fits[name] = limit_model.fit(lives, line, finite, limit_mpa)
            candidates[name] = _scored(name, limit_fits[name][0], count)
        except InsufficientData as refusal:
            if limit_mpa and name == KNEE.name:
                raise
            candidates[name] = Candidate(name, reason=str(refusal))

    # Only the best, and those close to it, are worth their posterior samples.
    curves: dict[str, Curve] = {}
    for each in sorted(candidates.values(), key=_score):
        if curves and not _score(each) < _score(candidates[next(iter(curves))]) + CLOSE:
            break
        try:
            if each.model in limit_fits:
                _, finish = limit_fits[each.model]
                curves[each.model] = finish()
            elif each.log_likelihood is not None:
                curves[each.model] = line
        except NotConverged as refusal:
            candidates[each.model] = Candidate(each.model, reason=str(refusal))
    if not curves:
        raise NotConverged

    (model, curve), *_ = curves.items()
    tried = list(candidates.values())
    fit = replace(fit, model=model, candidates=tuple(tried), why=_why(candidates[model], tried))
    if isinstance(curve, LimitedFit):
        fit = replace(fit, limited=curve, warnings=(*finite.warnings, *curve.warnings))
    else:
        fit = _kept_line(fit, limit_fits[KNEE.name][0] if KNEE.name in limit_fits else None)
    return _with_competing_models(
        fit, {name: each for name, each in curves.items() if name != model}
    )


def _score(candidate: Candidate) -> float:
    return math.inf if candidate.aicc is None else candidate.aicc


def _with_competing_models(fit: SNFit, rivals: dict[str, Curve]) -> SNFit:
    """A bound that takes the chosen model for certain is too bold when another fits as well."""
    if fit.line.why_no_design:
        rivals.pop(LINE, None)
    if not rivals or fit.why_no_design:
        return fit
    why = f"{fit.why} Design values are the lowest of its and the {' and '.join(rivals)} model's."
    return replace(fit, competing_models=(*fit.competing_models, *rivals.values()), why=why)


def _finite(lives: Lives, line: BasquinFit, slope: float | None) -> BasquinFit:
    finite = line_through(lives.where(lives.failed), line.distribution, slope)
    if finite.slope >= 0:
        raise InsufficientData(
            "The failures' lives rise with stress, so there is no finite-life line for a limit "
            "to end. Check the stresses and lives, and test at a higher stress."
        )
    return finite


def _scored(model: str, curve: Curve, tests: int) -> Candidate:
    count = curve.parameter_count
    if tests <= count + 1:
        reason = f"Its {count} parameters need {count + 2} tests to be compared."
        return Candidate(model, curve.log_likelihood, count, reason=reason)
    aicc = 2 * count - 2 * curve.log_likelihood + 2 * count * (count + 1) / (tests - count - 1)
    return Candidate(model, curve.log_likelihood, count, aicc)


def _why(best: Candidate, candidates: list[Candidate]) -> str:
    rivals = [
        (each.aicc, each.model) for each in candidates if each.aicc is not None and each != best
    ]
    if best.aicc is None or not rivals:
        return f"The {best.model} model was chosen: no other could be compared on these tests."
    score, rival = min(rivals)
    margin = score - best.aicc
    verdict = "the tests hardly tell them apart" if margin < CLOSE else "the tests favour it"
    return (
        f"The {best.model} model was chosen: its AICc, which weighs closeness of fit against the "
        f"number of parameters, is {margin:.1f} below the {rival} model's, so {verdict}."
    )


def _kept_line(fit: SNFit, knee: LimitedFit | None) -> SNFit:
    """With few tests AICc can keep a line that run-outs have bent, and that is unsafe."""
    if not (fit.finite_line and any(each.code == "runouts-bend-line" for each in fit.warnings)):
        return fit
    message = (
        "There are too few tests to prefer a model with a limit. The failures' own line is shown "
        "too, and design values are the lower of the two lines'."
    )
    unknown = knee.warnings if knee else ()
    return replace(
        fit,
        competing_models=(fit.finite_line,),
        warnings=(*fit.warnings, Caution("lower-of-two", message), *unknown),
    )
