"""A fit beside another of its kind."""

from typing import Any

from analysis.catalogue.curves import fitted_curve
from analysis.catalogue.fitted import provenances_of
from analysis.catalogue.provenance import Provenance
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fits.changes import differences
from analysis.fits.constants import Constant, constants_of
from analysis.fits.kinds import KINDS
from analysis.fits.web.display import display_of
from analysis.fits.web.plots.curves import life_plot, stored_points
from analysis.fits.web.plots.lines import line_traces, median_traces
from analysis.fits.web.plots.points import tests_of
from analysis.models import Fit, FitState
from fatiguedb.core.models import Reader
from fatiguedb.core.plots import STYLES, Plot, Trace


def earlier_than(fit: Fit) -> Fit | None:
    """The fit before this one: by choice, one that was once its series' current fit."""
    fits = Fit.objects.filter(
        series=fit.series_id, kind=fit.kind, state=FitState.DONE, pk__lt=fit.pk
    )
    return fits.filter(automatic=True).order_by("pk").last() or fits.order_by("pk").last()


def comparison(fit: Fit, other: Fit, user: Reader) -> dict[str, Any]:
    sides = dict(zip((other, fit), provenances_of([other, fit], user), strict=True))
    new, old = (constants_of(each.result or {}) for each in (fit, other))
    diff, tests = differences(other.points, fit.points), tests_of(other) | tests_of(fit)
    reasons = {each["test"]: each["reason"] for each in fit.left_out}
    return {
        "sides": [(own, display_of(fit.kind).summary(each)) for each, own in sides.items()],
        "plots": _plots(fit, list(sides.values())),
        "rows": [
            (
                new.get(key) or old[key],
                old.get(key),
                new.get(key),
                _change(old.get(key), new.get(key)),
            )
            for key in new | old
        ],
        "changes": [
            *((tests[pk], "added") for pk in diff.added),
            *(
                (tests[pk], f"no longer used: {reasons.get(pk, 'not in its series')}")
                for pk in diff.removed
            ),
            *((tests[pk], "its result differs") for pk in diff.changed),
        ],
    }


def _change(old: Constant | None, new: Constant | None) -> str:
    if not (old and new and old.number and new.number is not None):
        return ""
    return f"{100 * (new.number / old.number - 1):+.1f} %".replace("-", "−")


def _plots(fit: Fit, sides: list[Provenance]) -> list[Plot]:
    """Both fits drawn. `sides` are the other's provenance and this one's."""
    load = KINDS[fit.kind].load
    if not load:
        return [plot for each in sides for plot in display_of(fit.kind).plots(each, each.key)]
    lines: list[Trace] = []
    for each, (colour, _) in zip(sides, (STYLES[1], STYLES[0]), strict=True):
        curve, thin = fitted_curve(each), {"color": colour, "width": 1}
        lines += median_traces(curve, colour, f"{each.fit}, median")
        lines += line_traces(
            curve.points(ReliabilityLevel()), load, f"{each.fit}, {ReliabilityLevel()}", thin
        )
    simulated = any(each.simulated for each in sides)
    return [
        life_plot("comparison", lines, stored_points(fit, load), load, fit.tested_in, simulated)
    ]
