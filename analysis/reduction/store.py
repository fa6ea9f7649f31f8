"""Making a test's Reduction, and keeping it up to date."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from datetime import timedelta

import numpy as np
from django.db.models import Count, Max, Q, Sum
from django.utils import timezone

from analysis.fatigue.strain.history import thinned
from analysis.fatigue.strain.loops import CLIPPED, INCOMPLETE, LEAST_SAMPLES, SOUND, Table
from analysis.models import Reduction
from analysis.reduction.sources import Sources, area_of
from fatiguedb.core import jobs
from fatiguedb.core.numbers import counted
from fatiguedb.core.verdicts import Caution
from testing.models import Test
from testing.readings.codec import joined, pack, rows_of, size, unpack

# A record of more samples than this is reduced by a worker, not while a page waits.
QUICK_SAMPLES = 300_000
PATIENCE = timedelta(seconds=60)
_FAULTS = {
    INCOMPLETE: (
        "incomplete-loops",
        f"incomplete: not one closed cycle of {LEAST_SAMPLES} or more samples without a gap",
    ),
    CLIPPED: ("clipped-loops", "clipped: a channel sticks at its end. Check its range on the rig"),
}
_NO_AREA = Caution(
    "no-section",
    "Force was recorded, but the specimen has no size to make it a stress. Give it its diameter, "
    "or its width and thickness.",
)


def _basis(test: Test) -> tuple[str, int]:
    """What a reduction depends on, and the number of samples."""
    loops = test.loops.aggregate(Count("pk"), Max("pk"), samples=Sum("count", default=0))
    parts = (test.recording.readings, test.voids.count(), *loops.values())
    return repr((*parts, area_of(test), test.strain_amplitude)), parts[0] + loops["samples"]


def reduction_of(test: Test) -> Reduction:
    basis, _ = _basis(test)
    if current := Reduction.objects.filter(test=test, basis=basis).first():
        return current
    sources = Sources(test)
    loops = _in_order(sources.continuous())
    loops = _in_order([loops, *sources.posted(loops.get("cycle", np.empty(0)))])
    peaks = _in_order(
        rows_of(each, thinned(each["cycle"])) for each in _by_million(sources.peaks())
    )
    warnings = list(_loop_warnings(loops))
    if sources.lacks_area:
        warnings.append(_NO_AREA)
    tables = {"loops": loops, "peaks": peaks}
    fields = {
        "basis": basis,
        "columns": {name: list(table) for name, table in tables.items()},
        **{name: _packed(table) for name, table in tables.items()},
        "loop_count": size(loops) if loops else 0,
        "warnings": [asdict(each) for each in warnings],
        "queued_at": None,
    }
    return Reduction.objects.update_or_create(test=test, defaults=fields)[0]


class ReductionJob(jobs.Job[Test]):
    """A worker's reduction of one long record.

    It has no state and no sweep: while a reduction is stale, `reduction_soon` asks again.
    """

    name = "reduction"
    task = "analysis.tasks.reduce_test"

    def claim(self, pk: int) -> Test | None:
        return Test.objects.filter(pk=pk, recording__isnull=False).first()

    def work(self, test: Test) -> jobs.Ending:
        reduction_of(test)
        return {}

    def end(self, test: Test, ending: jobs.Ending) -> None:
        """A reduction stores itself. One that failed is in the log, and stays stale."""


JOB = ReductionJob()


def reduction_soon(test: Test) -> tuple[Reduction | None, bool]:
    """For a page: the latest reduction, if there is one, and whether a newer is on its way."""
    basis, samples = _basis(test)
    if samples <= QUICK_SAMPLES:
        return reduction_of(test), False
    last, _ = Reduction.objects.get_or_create(test=test)
    if last.basis != basis:
        now = timezone.now()
        due = Reduction.objects.filter(
            Q(queued_at=None) | Q(queued_at__lt=now - PATIENCE), test=test
        )
        if due.update(queued_at=now):
            JOB.send_on_commit(test.pk)
    return (last if last.basis else None), last.basis != basis


def table_of(reduction: Reduction, name: str) -> Table:
    """A reduction's `loops` or `peaks`, in the order of their cycles; empty if there are none."""
    columns = reduction.columns[name]
    return unpack(columns, getattr(reduction, name)) if columns else {}


def _packed(table: Table) -> bytes:
    return pack(rows_of(table, thinned(table["cycle"]))) if table else b""


def _by_million(parts: Iterable[Table]) -> Iterator[Table]:
    held: list[Table] = []
    for part in parts:
        held.append(part)
        if len(held) % 32 == 0 and sum(map(size, held)) > 1_000_000:
            yield joined(held)
            held = []
    if held:
        yield joined(held)


def _in_order(parts: Iterable[Table]) -> Table:
    table = joined([part for part in parts if part and size(part)])
    return rows_of(table, np.argsort(table["cycle"], kind="stable")) if table else {}


def _loop_warnings(loops: Table) -> Iterator[Caution]:
    if not loops:
        return
    for fault, (code, words) in _FAULTS.items():
        cycles = loops["cycle"][loops["fault"] == fault]
        if cycles.size:
            used = "" if (loops["fault"] == SOUND).any() else " No loop is sound."
            yield Caution(
                code,
                f"{cycles.size:,} of {counted(size(loops), 'loop')}, "
                f"the first at cycle {cycles[0]:,.0f}, "
                f"{'is' if cycles.size == 1 else 'are'} {words}. No value is taken from "
                f"{'it' if cycles.size == 1 else 'them'}.{used}",
            )
