"""How a figure's status is shown: its badges, and at most one banner."""

from collections.abc import Iterable
from typing import Any

from django import template

from analysis.catalogue.marks import MARKS
from analysis.catalogue.provenance import Provenance
from fatiguedb.core.verdicts import Caution

register = template.Library()

# What most decides whether an answer may be used comes first.
_ORDER = [
    *(code for code, mark in MARKS.items() if mark.stops),
    *("static-failure", "out-of-range", "below-limit", "peak-untested", "outside-approval"),
    *(code for code, mark in MARKS.items() if not mark.stops and code != "caveat"),
    *("no-design-value", "caveat"),
]


@register.inclusion_tag("analysis/catalogue/_badges.html")
def badges(holder: Any) -> dict[str, Any]:
    """Of a provenance, or of a stored copy of one."""
    return {"badges": holder.badges}


@register.inclusion_tag("analysis/catalogue/_badges.html")
def marks(provenance: Provenance) -> dict[str, Any]:
    """Its badges without that of its origin, where the page has already said that."""
    return {"badges": [MARKS[code] for code in provenance.marks]}


@register.inclusion_tag("analysis/catalogue/_warnings.html")
def warnings(*groups: Iterable[Any] | None, successor: Any = None) -> dict[str, Any]:
    """The one that matters most as a banner, with the rest folded under it."""
    stored = (each for group in groups for each in group or ())
    unique = dict.fromkeys(Caution(**each) if isinstance(each, dict) else each for each in stored)
    ranked = sorted(unique, key=lambda w: _ORDER.index(w.code) if w.code in _ORDER else len(_ORDER))
    banner = ranked[0] if ranked else None
    mark = MARKS.get(banner.code) if banner else None
    return {"banner": banner, "mark": mark, "folded": ranked[1:], "successor": successor}
