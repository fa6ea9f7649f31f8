"""Running a queued fit. Safe to do twice, even at once: the first to finish settles it."""

import hashlib
import json
from dataclasses import asdict
from datetime import timedelta
from functools import cache, partial
from importlib.metadata import version
from typing import Any

from django.db import transaction
from django.utils import timezone

from analysis.fits import pools
from analysis.fits.design_bars import SIMULATED
from analysis.fits.kinds import KINDS
from analysis.fits.samples import Sample, entries_of
from analysis.fits.signals import fit_ended
from analysis.models import Fit, FitChoice, FitState
from fatiguedb import __version__
from fatiguedb.celery import QUICK, SLOW
from fatiguedb.core import jobs
from testing.conditions import conditions_of

# More fits than this at once are bulk work, which nobody is watching.
FEW_FITS = 10
# Raised when a method gives another result for the same points, so that a refit is no repeat.
METHODS_REVISION = 2


class FitJob(jobs.RetriedJob[Fit]):
    name = "fit"
    task = "analysis.tasks.run_fit"
    queue = QUICK
    rows = Fit.objects.select_related("series")
    patience = timedelta(seconds=10)
    most_resent_at_once = 500

    def queue_for(self, overdue: int) -> str:
        return QUICK if overdue <= FEW_FITS else SLOW

    def work(self, fit: Fit) -> jobs.Ending:
        return _attempt(fit)

    @transaction.atomic
    def end(self, fit: Fit, ending: jobs.Ending) -> None:
        pending = self.pending(pk=fit.pk)
        if ending:
            pending.update(finished_at=timezone.now(), **ending)
        else:
            pending.delete()
        fit_ended.send(Fit, series=fit.series)


JOB = FitJob()
run = JOB.run


def _sample_of(fit: Fit) -> Sample:
    entries = entries_of(fit.all_series)
    sample = KINDS[fit.kind].sample(entries, fit.method, fit.options)
    used = set(sample.column("test"))
    tests = [each.test for each in entries if each.test and each.test.pk in used]
    sample.warnings += [*pools.warnings_on_series(fit), *pools.warnings_on_tests(tests)]
    if fit.simulated:
        sample.warnings.append(SIMULATED)
    if not tests:
        sample.conditions = conditions_of([], fit.all_series)
    return sample


def _attempt(fit: Fit) -> dict[str, Any]:
    """The fields that settle it; none, if it is not needed."""
    kind = KINDS[fit.kind]
    if fit.automatic:
        if not (default := kind.method_for(fit.series)):
            return {}
        choice = FitChoice.of(fit.series, fit.kind)
        fit.method, fit.options = (choice.method, choice.options) if choice else (default, {})
        fit.requested_by_id = choice.chosen_by_id if choice else None
    fit.options = {**kind.given_by(fit.series), **fit.options}
    sample = _sample_of(fit)
    basis = {
        "method": fit.method,
        "options": fit.options,
        "points_hash": _hash_of(sample),
        "conditions": sample.conditions.as_json(),
        "software": software(),
    }
    if fit.automatic and _repeats_last(fit, basis):
        return {}
    used = {"points": sample.points, "left_out": sample.left_out}
    ending = JOB.guarded(fit, partial(kind.fit, sample, fit.method, fit.options))
    return basis | used | {"state": FitState.DONE, "requested_by": fit.requested_by_id} | ending


def _hash_of(sample: Sample) -> str:
    taken = {name: value for name, value in asdict(sample).items() if name != "conditions"}
    return hashlib.sha256(json.dumps(taken, sort_keys=True).encode()).hexdigest()


def _repeats_last(fit: Fit, basis: dict[str, Any]) -> bool:
    """Most edits, such as of a note, leave the points as they were, and need no new fit."""
    earlier = Fit.objects.filter(series=fit.series_id, kind=fit.kind, automatic=True, pk__lt=fit.pk)
    last = earlier.order_by("-pk").values("state", *basis).first()
    return last in (basis | {"state": FitState.DONE}, basis | {"state": FitState.REFUSED})


@cache
def software() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy")}
    return {"fatiguedb": __version__, "methods": str(METHODS_REVISION), **libraries}
