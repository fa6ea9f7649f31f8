"""The table of the points that a fit used."""

from typing import Any

from django.core.exceptions import FieldDoesNotExist
from django.utils.text import capfirst

from analysis.fits.web.plots.points import tests_of
from analysis.models import Fit
from fatiguedb.core.templatetags.figures import describe, words
from fatiguedb.core.units import unit_of
from testing.models import Outcome, Test


def points_table(fit: Fit) -> dict[str, Any]:
    tests = tests_of(fit)
    stored = dict.fromkeys(name for point in fit.points for name in point)
    # PostgreSQL keeps no order of keys.
    names = sorted(
        (name for name in stored if name != "test" and not name.endswith("_id")),
        key=lambda name: (name == "outcome", name == "cycles", "amplitude" not in name, name),
    )
    return {
        "headings": [_heading(name) for name in names],
        "rows": [
            (tests[point["test"]], [_cell(point.get(name), name) for name in names])
            for point in fit.points
        ],
        "left_out": [(tests[each["test"]], each["reason"]) for each in fit.left_out],
    }


def _heading(name: str) -> str:
    """The words that a test's own page has for it, with its unit."""
    if name == "cycles":
        return "Life (cycles)"
    try:
        label = str(Test._meta.get_field(name).verbose_name)  # type: ignore[union-attr]
    except FieldDoesNotExist:
        label = words(name)
    return unit_of(name).label(capfirst(label))


def _cell(value: Any, name: str) -> str:
    if type(value) in (int, float):
        return unit_of(name).number(value)
    if name == "outcome" and value:
        return Outcome(value).label
    return "—" if value is None else describe(value)
