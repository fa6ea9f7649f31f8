"""Which series may share one fit, and what to say of those that do."""

from collections.abc import Iterator, Sequence

from analysis.models import Fit
from fatiguedb.core.verdicts import Caution, Refusal
from testing.attribution import added_later
from testing.models import Series, Test
from testing.plausibility import against_series

MOST_POOLED = 20


def require_poolable(series: Sequence[Series]) -> None:
    first, *others = series
    if len(series) > MOST_POOLED:
        raise Refusal(f"At most {MOST_POOLED} series can be pooled.")
    for other in others:
        unlike = {
            "are of different materials": other.material_id != first.material_id,
            "mix shear and normal stress": other.loading != first.loading,
            "mix notched and smooth specimens": other.is_notched != first.is_notched,
            "mix simulated and real tests": other.simulated != first.simulated,
        }
        if reason := next((words for words, holds in unlike.items() if holds), ""):
            raise Refusal(f"“{first}” and “{other}” {reason}, so they can't share a curve.")


def warnings_on_tests(tests: Sequence[Test]) -> Iterator[Caution]:
    """Of those that a fit uses, the ones that are not what their series says it holds."""
    if odd := [each for each in tests if each.series and any(against_series(each, each.series))]:
        message = (
            f"This rests on tests whose R, temperature or Kt is not their series': {_some(odd)}. "
            "Correct the series, or move or exclude those tests."
        )
        yield Caution("unlike-tests", message)
    published = {each.series_id for each in tests if each.series and each.series.source_id}
    later = added_later(Test.objects.filter(series__in=published))
    if own := [each for each in tests if each.pk in later]:
        message = f"Beside the published tests, this rests on some added later: {_some(own)}."
        yield Caution("own-tests", message)


def _some(tests: Sequence[Test], most: int = 3) -> str:
    more = f" and {len(tests) - most} more" if len(tests) > most else ""
    return ", ".join(map(str, tests[:most])) + more


def warnings_on_series(fit: Fit) -> Iterator[Caution]:
    if len(fit.stated_by_series("control")) > 1:
        message = "The series differ in control mode, and may not belong together."
        yield Caution("mixed-control", message)
