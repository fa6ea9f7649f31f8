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

from analysis import pooling
from analysis.kinds import KINDS
from analysis.lookup.index import index_current
from analysis.models import Fit, FitChoice, FitState
from analysis.models.fit import PENDING
from analysis.samples import Entry, Sample, entries_of
from fatiguedb import __version__
from fatiguedb.celery import QUICK, SLOW
from fatiguedb.core import jobs
from fatiguedb.core.server import locks

# More fits than this at once are bulk work, which nobody is watching.
FEW_FITS = 10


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

    def end(self, fit: Fit, ending: jobs.Ending) -> None:
        pending = self.pending(pk=fit.pk)
        if not ending:
            pending.delete()
            return
        with transaction.atomic():
            # Two fits of one series may end together, in either order. Only the later is searched.
            locks.hold(f"fits of series {fit.series_id}")
            if pending.update(finished_at=timezone.now(), **ending) and not _is_overtaken(fit):
                fit.state, fit.result = ending["state"], ending.get("result")
                fit.stored_model = ending.get("stored_model")
                index_current(fit)


JOB = FitJob()
run = JOB.run


def _is_overtaken(fit: Fit) -> bool:
    later = Fit.objects.filter(series=fit.series_id, kind=fit.kind, automatic=True, pk__gt=fit.pk)
    return later.exclude(state__in=PENDING).exists()


def sample_of(fit: Fit, entries: list[Entry]) -> Sample:
    """The points that this fit's method and options would take from these entries."""
    return KINDS[fit.kind].sample(entries, fit.method, fit.options)


def _sample_with_cautions(fit: Fit) -> Sample:
    entries = entries_of(fit.all_series)
    sample = sample_of(fit, entries)
    used = set(sample.column("test"))
    tests = [each.test for each in entries if each.test and each.test.pk in used]
    sample.warnings += [*pooling.cautions_about(fit), *pooling.cautions_about_tests(tests)]
    return sample


def solve(kind: str, method: str, options: dict[str, Any], sample: Sample) -> dict[str, Any]:
    """The fields of a finished Fit, as the database will give them back."""
    solved = KINDS[kind].solve(sample, method, options)
    fields = {"result": solved.result, "stored_model": solved.stored_model}
    return json.loads(json.dumps(fields | {"warnings": solved.said(sample)}, allow_nan=False))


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
    sample = _sample_with_cautions(fit)
    basis = {
        "method": fit.method,
        "options": fit.options,
        "points_hash": hashlib.sha256(
            json.dumps(asdict(sample), sort_keys=True).encode()
        ).hexdigest(),
        "software": software(),
    }
    if fit.automatic and _repeats_last(fit, basis):
        return {}
    used = {"points": sample.points, "left_out": sample.left_out}
    verdict = JOB.guarded(fit, partial(solve, fit.kind, fit.method, fit.options, sample))
    return basis | used | {"state": FitState.DONE, "requested_by": fit.requested_by_id} | verdict


def _repeats_last(fit: Fit, basis: dict[str, Any]) -> bool:
    """Most edits, such as of a note, leave the points as they were, and need no new fit."""
    earlier = Fit.objects.filter(series=fit.series_id, kind=fit.kind, automatic=True, pk__lt=fit.pk)
    last = earlier.order_by("-pk").values("state", *basis).first()
    return last in (basis | {"state": FitState.DONE}, basis | {"state": FitState.REFUSED})


@cache
def software() -> dict[str, str]:
    return {"fatiguedb": __version__, "numpy": version("numpy"), "scipy": version("scipy")}
