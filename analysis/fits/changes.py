"""How a fit's tests differ from another fit's, or from what they have become since."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.fits.kinds import KINDS
from analysis.fits.samples import Entry, Point, entries_of
from analysis.models import Fit
from testing.conditions import LABELS, Conditions, conditions_of
from testing.models import Test


@dataclass(frozen=True)
class Differences:
    """The ids of tests."""

    added: list[int]
    removed: list[int]
    changed: list[int]


@dataclass(frozen=True)
class Changes:
    """What has become of a fit's tests. `faults` say, a sentence each, why it no longer stands.

    `conditions` are those that the tests which it used have now.
    """

    faults: list[str]
    added: int
    conditions: Conditions


def differences(before: list[Point], after: list[Point]) -> Differences:
    old, new = _by_test(before), _by_test(after)
    return Differences(
        [pk for pk in new if pk not in old],
        [pk for pk in old if pk not in new],
        [pk for pk in new if pk in old and new[pk] != old[pk]],
    )


def _by_test(points: list[Point]) -> dict[int, list[Point]]:
    by_test = defaultdict(list)
    for point in points:
        # Only a pooled fit's points name their series.
        by_test[point["test"]].append({n: value for n, value in point.items() if n != "series_id"})
    return by_test


def changes_since(fits: Sequence[Fit]) -> dict[int, Changes]:
    """By fit. Worked out when asked, so that no way of changing a test can miss it."""
    if not fits:
        return {}
    by_series = defaultdict(list)
    for entry in entries_of({series for fit in fits for series in fit.all_series}):
        by_series[entry.values["series_id"]].append(entry)
    entries = {
        fit.pk: [entry for series in fit.all_series for entry in by_series[series.pk]]
        for fit in fits
    }
    tests = {e.test.pk: e.test for own in by_series.values() for e in own if e.test}
    if gone := {point["test"] for fit in fits for point in fit.points} - set(tests):
        tests |= Test.objects.select_related("specimen").in_bulk(gone)
    return {fit.pk: _changes(fit, entries[fit.pk], tests) for fit in fits}


def _changes(fit: Fit, entries: list[Entry], tests: dict[int, Test]) -> Changes:
    now = KINDS[fit.kind].sample(entries, fit.method, fit.options)
    changed = differences(fit.points, now.points)
    reasons = {each["test"]: each["reason"].rstrip(".") for each in now.left_out}
    faults = []
    for pk in changed.removed:
        reason = reasons.get(pk, "it was archived, or moved to another series")
        name = tests.get(pk, f"Test {pk}")
        faults.append(f"It rests on {name}, which no longer counts ({reason}).")
    faults += (
        f"The result of {tests[pk]}, which this rests on, has changed." for pk in changed.changed
    )

    used = {point["test"] for point in fit.points}
    before = fit.tested_in
    conditions = conditions_of([e.test for e in entries if e.test and e.test.pk in used])
    split = [LABELS[name] for name in conditions.unlike if name not in before.unlike]
    if restated := dict.fromkeys([*split, *before.differences(conditions)]):
        faults.append(f"The {' and '.join(restated)} on record for its tests has changed.")
    return Changes(faults, len(changed.added), conditions)
