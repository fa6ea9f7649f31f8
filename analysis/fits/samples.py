"""Choosing a fit's points, alike from stored tests and from a file's rows."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.db.models import F

from analysis.fatigue.life_curve import STRESS
from analysis.reduction.values import with_reduction
from fatiguedb.core.templatetags.figures import words
from fatiguedb.core.verdicts import Caution
from testing import conditions
from testing.conditions import Conditions
from testing.eligibility import why_ineligible, why_no_life, why_no_outcome
from testing.formats.results.sheet import ResultRow
from testing.models import Outcome, Series, Test

Point = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    """A test or a row, whose `place` is {"test": id} or {"row": number}.

    `exclusion` is why no fit uses it.
    """

    place: Point
    values: dict[str, Any]
    exclusion: str
    test: Test | None = None


@dataclass
class Sample:
    """The points that a fit uses, and the rest with their reasons."""

    points: list[Point] = field(default_factory=list)
    left_out: list[Point] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    # The life at which outcomes were judged.
    life_cycles: float | None = None
    conditions: Conditions = field(default_factory=Conditions)

    def column(self, name: str) -> list[Any]:
        return [point.get(name) for point in self.points]

    @property
    def failed(self) -> list[bool]:
        return [outcome == Outcome.FAILURE for outcome in self.column("outcome")]

    def take(self, entry: Entry, *names: str) -> None:
        stated = {name: entry.values[name] for name in names if name in entry.values}
        self.points.append(entry.place | stated)

    def leave_out(self, entry: Entry, reason: str) -> None:
        self.left_out.append(entry.place | {"reason": reason})


def entries_of(series: Iterable[Series]) -> list[Entry]:
    """The finished tests of these series, in the order run."""
    tests = Test.objects.active().filter(series__in=series).exclude(outcome="")
    in_order = tests.order_by("series", F("run_order").asc(nulls_last=True), "pk")
    return [_entry(test) for test in in_order.select_related("series", "specimen", "recording")]


def _entry(test: Test) -> Entry:
    values = {name: value for name, value in vars(test).items() if value is not None}
    values["protocol"] = test.series and test.series.protocol
    if test.series and test.series.control == "strain":
        values = with_reduction(test, values)
    limit = test.series and test.series.late_failures_run_out and test.series.runout_cycles
    if limit and values["outcome"] == Outcome.FAILURE and values.get("cycles", 0) > limit:
        values |= {"cycles": limit, "outcome": Outcome.RUNOUT.value}
    return Entry({"test": test.pk}, values, test.why_ineligible, test)


def entries_in(rows: Iterable[ResultRow]) -> list[Entry]:
    return [Entry({"row": row.row}, row.values, why_ineligible(row.values)) for row in rows]


def conditions_in(sample: Sample, entries: Iterable[Entry]) -> Conditions:
    """Those of the entries that the sample took."""
    places = {point.get("test", point.get("row")) for point in sample.points}
    used = [each for each in entries if places.intersection(each.place.values())]
    if tests := [each.test for each in used if each.test]:
        return conditions.conditions_of(tests)
    return conditions.shared_conditions([(conditions.row_conditions(e.values), {}) for e in used])


def having(entries: Iterable[Entry], *names: str, also: tuple[str, ...] = ()) -> Sample:
    """Those that have all of these values, with the ones named in `also` where known."""
    sample = Sample()
    for entry in entries:
        if reason := entry.exclusion or _lack(entry, names):
            sample.leave_out(entry, reason)
        else:
            sample.take(entry, *names, *also)
    return sample


def lives(entries: Iterable[Entry], load: str = STRESS, *also: str) -> Sample:
    """Lives at a constant amplitude of `load`, with the values named in `also` where known."""
    sample = Sample()
    for entry in entries:
        if reason := entry.exclusion or why_no_life(entry.values) or _lack(entry, (load,)):
            sample.leave_out(entry, reason)
        else:
            sample.take(entry, load, "cycles", "outcome", *also)
    return sample


def outcomes(entries: list[Entry], stated_life: float | None) -> Sample:
    """Whether each specimen reached a life: the one stated, else the shortest run-out's.

    A test that was stopped before that life is neither outcome.
    """
    ran_out = (e.values for e in entries if not e.exclusion and e.values.get("outcome") == "runout")
    life = stated_life or min(filter(None, (each.get("cycles") for each in ran_out)), default=None)
    sample, late, short = Sample(life_cycles=life), 0, []
    for place, entry in enumerate(entries, 1):
        outcome, cycles = entry.values.get("outcome"), entry.values.get("cycles")
        reason = entry.exclusion or _lack(entry, (STRESS, "outcome"))
        reason = reason or why_no_life(entry.values | {"cycles": 1})
        if not reason and (reason := why_no_outcome(entry.values, life)) and entry.test:
            short.append(f"{entry.test} is left out: {reason}.")
        if reason:
            label = {"label": str(entry.test)} if entry.test else {}
            sample.left_out.append(entry.place | {"reason": reason, "place": place} | label)
            continue
        outlived = outcome == Outcome.FAILURE and bool(life and (cycles or 0) > life)
        late += outlived
        broke = outcome == Outcome.FAILURE and not (outlived and stated_life)
        counted = {"cycles": cycles, "outcome": "failure" if broke else "runout"}
        sample.points.append(entry.place | {STRESS: entry.values[STRESS]} | counted)
    if short:
        sample.warnings.append(Caution("stopped-short", " ".join(short[:3])))
    if late:
        how = "run-outs" if stated_life else "failures; with a run-out limit stated, as run-outs"
        message = f"Specimens that broke after the run-out life, {late} here, count as {how}."
        sample.warnings.append(Caution("late-failure", message))
    return sample


def _lack(entry: Entry, names: tuple[str, ...]) -> str:
    absent = next((name for name in names if name not in entry.values), "")
    return f"it has no {words(absent)}" if absent else ""
