"""Working out the advice: the stress, the rig's setting, and the limit so far."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from analysis.fatigue.life_curve import STRESS
from analysis.fatigue.limits import advice
from analysis.fatigue.limits.dixon import fit_dixon
from analysis.fatigue.limits.staircase import fit_staircase
from analysis.fits.kinds.limit import gaps_in
from analysis.fits.samples import Sample, entries_of, outcomes
from analysis.planning.next_specimen import defaults, warnings
from analysis.planning.next_specimen.defaults import STAIRCASES, Guess
from fatiguedb.core.models import Reader
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal
from testing.models import Machine, Series, Specimen, State, Test
from testing.models.series import Protocol
from testing.rigs.section import RigError

_STAIRCASE_FITS = {Protocol.STAIRCASE.value: fit_staircase, Protocol.DIXON.value: fit_dixon}


@dataclass
class Plan:
    """The advice on a series' next specimen.

    `beliefs` has the prior, then one after each point. `test` is the advice, not yet saved. It can
    be queued only if there are no `obstacles`; some of those leave no advice at all.
    """

    series: Series
    method: str
    machine: Machine | None
    specimen: Specimen | None
    sample: Sample
    unfinished: list[Test]
    guess: Guess | None = None
    step_mpa: float | None = None
    beliefs: list[advice.Belief] = field(default_factory=list)
    test: Test | None = None
    failure_chance: float | None = None
    obstacles: list[Caution] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)

    @property
    def belief(self) -> advice.Belief | None:
        """What the tests so far say of the limit.

        None until both outcomes have been seen: till then it is mostly the guess.
        """
        return self.beliefs[-1] if self.beliefs and len(set(self.sample.failed)) == 2 else None

    @property
    def stamp(self) -> str | None:
        """A fingerprint of the advice.

        Changes with the advice, and with any test that ends. None if it can't be queued.
        """
        test = self.test
        if self.obstacles or not test:
            return None
        load = [f"{x or 0:.6g}" for x in (test.stress_amplitude_mpa, test.stress_mean_mpa)]
        setting = {name: f"{value:.6g}" for name, value in (test.setting or {}).items()}
        evidence = self.sample.points, self.sample.left_out, self.sample.life_cycles
        shown = (self.series.pk, test.machine_id, test.specimen_id, load, setting, evidence)
        return hashlib.sha256(repr(shown).encode()).hexdigest()[:20]


def plan_next(series: Series, chosen: Mapping[str, Any], user: Reader) -> Plan:
    """Work out the advice on a series' next specimen.

    `chosen` may hold `method`, `machine`, `specimen`, `guess_mpa` and `step_mpa`.
    """
    unfinished = series.tests.active().exclude(state=State.FINISHED).order_by("pk")
    sample = outcomes(entries_of([series]), series.runout_cycles)
    plan = Plan(
        series=series,
        method=chosen.get("method") or defaults.method_for(series),
        machine=chosen.get("machine") or defaults.machine_for(series),
        specimen=chosen.get("specimen") or defaults.specimen_for(series, user),
        sample=sample,
        unfinished=list(unfinished.select_related("specimen", "machine")),
    )
    if unsuited := warnings.why_unsuited(series):
        plan.obstacles.append(unsuited)
        return plan
    plan.obstacles += warnings.reasons_to_wait(series, plan.unfinished)
    stress = plan.sample.column(STRESS)
    try:
        plan.guess = defaults.guess_for(series, stress, chosen.get("guess_mpa"), user)
    except Refusal as refusal:
        plan.obstacles = plan.obstacles or [Caution("no-guess", str(refusal))]
        return plan
    posteriors = advice.posteriors(stress, sample.failed, plan.guess.stress_mpa)
    for count, posterior in enumerate(posteriors):
        plan.beliefs.append(_with_fitted_interval(posterior.belief, plan, count))
    plan.warnings += warnings.about_evidence(series, plan.sample)
    if not plan.obstacles:
        _advise(plan, posterior, plan.guess.stress_mpa, chosen.get("step_mpa"))
    return plan


def _with_fitted_interval(belief: advice.Belief, plan: Plan, count: int) -> advice.Belief:
    """A staircase's interval is that of its own fit, once its first `count` tests have one."""
    fit = _STAIRCASE_FITS.get(plan.series.protocol)
    if fit is None:
        return belief
    try:
        interval = fit(plan.sample.column(STRESS)[:count], plan.sample.failed[:count]).interval_mpa
    except Refusal:
        return belief
    if interval is None:
        return belief
    low, high = interval
    return advice.Belief(min(max(belief.fatigue_limit_mpa, low), high), interval)


def _advise(plan: Plan, posterior: advice.Posterior, guess: float, step: float | None) -> None:
    rule = defaults.mean_rule(plan.series)

    def test_at(level: float) -> Test:
        return Test(
            series=plan.series,
            machine=plan.machine,
            specimen=plan.specimen,
            stress_amplitude_mpa=level,
            stress_mean_mpa=rule[0] + rule[1] * level if rule else None,
        )

    try:
        level = _level(plan, posterior, guess, step, lambda each: not _overloads(test_at(each)))
    except Refusal as refusal:
        plan.obstacles.append(Caution("broken-staircase", str(refusal)))
        return
    plan.test, plan.failure_chance = test_at(level), posterior.failure_chance(level)
    if plan.step_mpa and not plan.sample.points:
        plan.test.extra = {defaults.STEP_NOTE: f"{plan.step_mpa:.8g}"}
    try:
        plan.test.full_clean()
    except ValidationError as error:
        mend = "Choose another machine, or another specimen."
        plan.obstacles += [Caution("not-possible", f"{text} {mend}") for text in error.messages]
    else:
        plan.obstacles += warnings.lacking(plan.test)
    if not plan.obstacles:
        plan.warnings += warnings.about_test(plan.test)


def _level(
    plan: Plan,
    posterior: advice.Posterior,
    guess: float,
    step: float | None,
    possible: Callable[[float], bool],
) -> float:
    stress, failed = plan.sample.column(STRESS), plan.sample.failed
    if plan.method == "staircase":
        step = step or (defaults.noted_step(plan.series) if len(stress) < 2 else None)
        plan.step_mpa = step or advice.staircase_step(stress, failed, guess, gaps_in(plan.sample))
        return advice.staircase_level(stress, failed, guess, plan.step_mpa, gaps_in(plan.sample))
    level, best = advice.adaptive_level(posterior, possible), advice.adaptive_level(posterior)
    if level != best:
        message = (
            f"{unit_of(STRESS).text(best)} would tell more, but {plan.machine} can't give it on "
            "this specimen. This is the best that it can give."
        )
        plan.warnings.append(Caution("held-by-machine", message))
    if plan.series.protocol in STAIRCASES:
        message = (
            "Adaptive levels break this series' staircase, and so its fit. "
            "Set its protocol to probit, which takes any levels."
        )
        plan.warnings.append(Caution("leaves-staircase", message))
    return level


def _overloads(test: Test) -> bool:
    if not (test.machine and test.specimen and test.stress):
        return False
    try:
        drive = test.machine.drive()
        setting = drive.setting_for(test.stress, test.specimen.section)
    except RigError:
        return False
    return bool(test.machine.overload(drive, setting))
