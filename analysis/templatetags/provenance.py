"""How a figure's status is shown: its badges, and at most one banner."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from django import template

from analysis.catalogue.marks import MARKS
from analysis.catalogue.provenance import Provenance
from analysis.catalogue.web.shortlist import leading_values, wants_all
from analysis.lookup.questions import CurveResult
from fatiguedb.core.verdicts import Caution
from materials.models import PropertyValue
from materials.plausibility import DOUBTFUL_MODULUS
from materials.quantities import QUANTITIES, TENSILE

register = template.Library()

# What most decides whether an answer may be used comes first.
_ORDER = [
    *(code for code, mark in MARKS.items() if mark.stops),
    DOUBTFUL_MODULUS,
    *("static-failure", "out-of-range", "below-limit", "peak-untested", "outside-approval"),
    *(code for code, mark in MARKS.items() if not mark.stops and code != "caveat"),
    *("lower-elsewhere", "mean-ignored", "estimate", "no-design-value", "converted", "caveat"),
]
# A fit's warnings are stored as text, in which advice to the lab is the last sentence.
_LAB_ADVICE = re.compile(
    r"(?<=\.) (Test|Run|Record|Check the|Fit each|Fit them|State what|Before relying on it,)"
    r" [^.]*\.$"
)
# These end in someone's own words, which are never cut.
_QUOTING = {
    "caveat",
    "withdrawn",
    "withdrawn-before",
    "curve-withdrawn",
    "superseded",
    "invalidated",
}


@register.inclusion_tag("analysis/catalogue/_badges.html")
def badges(holder: Any) -> dict[str, Any]:
    """Of a provenance, or of a stored copy of one."""
    return {"badges": holder.badges}


@register.inclusion_tag("analysis/catalogue/_badges.html")
def marks(provenance: Provenance) -> dict[str, Any]:
    """Its badges without that of its origin, where the page has already said that."""
    return {"badges": [MARKS[code] for code in provenance.marks]}


@register.inclusion_tag("analysis/catalogue/_warnings.html")
def warnings(
    *groups: Iterable[Any] | None, successor: Any = None, for_designer: bool = False
) -> dict[str, Any]:
    """The one that matters most as a banner, with the rest folded under it.

    A designer can't run more tests, so is told what is wrong without the advice to the lab.
    """
    ranked = _ranked(groups, for_designer=for_designer)
    banner = ranked[0] if ranked else None
    mark = MARKS.get(banner.code) if banner else None
    return {"banner": banner, "mark": mark, "folded": ranked[1:], "successor": successor}


@register.inclusion_tag("analysis/lookup/_result_notes.html")
def result_notes(result: CurveResult) -> dict[str, Any]:
    """For a row of a table: why it has no figure, or else its notes folded away."""
    if not result.answer:
        return {"reason": result.reason}
    own = _ranked([result.answer.warnings], for_designer=True)
    if own and not result.answer.median:
        return {"reason": own[0].message}
    return {
        "result": result,
        "badges": [MARKS[code] for code in dict.fromkeys(w.code for w in own) if code in MARKS],
        "notes": _ranked([own, result.provenance.warnings], for_designer=True),
    }


def _ranked(groups: Iterable[Iterable[Any] | None], *, for_designer: bool) -> list[Caution]:
    """Each once, the gravest first. They may be stored copies."""
    given = (each for group in groups for each in group or ())
    cautions = [Caution(**each) if isinstance(each, dict) else each for each in given]
    if for_designer:
        cautions = [without_advice(each) for each in cautions]
    places = {code: place for place, code in enumerate(_ORDER)}
    return sorted(dict.fromkeys(cautions), key=lambda each: places.get(each.code, len(places)))


@register.filter
def without_advice(warning: Caution) -> Caution:
    if warning.code in _QUOTING:
        return warning
    return replace(warning, message=_LAB_ADVICE.sub("", warning.message))


@register.filter
def symbol(quantity: str) -> str:
    return QUANTITIES[quantity].symbol


@register.filter
def with_tensile_symbol(rule: str) -> str:
    """A textbook's rule, with the reader's symbol for tensile strength in place of its Su."""
    return re.sub(r"\bSu\b", symbol(TENSILE), rule)


@register.inclusion_tag("materials/_properties.html", takes_context=True)
def brief_properties(
    context: template.RequestContext, values: Sequence[PropertyValue]
) -> dict[str, Any]:
    """The table of properties with a few values of each, unless all are asked for."""
    shown = values if wants_all(context.request, "properties") else leading_values(values)
    return {"properties": shown, "unshown_values": len(values) - len(shown)}
