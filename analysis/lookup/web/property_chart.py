"""One property of many materials against another."""

from collections import defaultdict
from typing import Any

from django.db.models import QuerySet

from analysis.lookup.search import Hit, SearchCriteria, sheet_address
from analysis.lookup.web.filters import at_room
from fatiguedb.core.plots import Plot, axis, plain, style_at, titled
from fatiguedb.core.units import unit_of
from materials.models import Family, ValueOrigin
from materials.quantities import QUANTITIES

STRENGTH = "fatigue_strength_mpa"
AXES = {STRENGTH: "Fatigue strength at the life"} | {
    n: each.label for n, each in QUANTITIES.items()
}
MOST_POINTS = 2000


def _values(
    name: str, materials: QuerySet, hits: dict[int, Hit], criteria: SearchCriteria
) -> dict[int, tuple[float, str]]:
    """By material: its value, and that value's origin in words."""
    if name == STRENGTH:
        return {pk: (hit.mpa, plain(hit.description)) for pk, hit in hits.items() if hit.mpa}
    rows = (
        at_room(name, criteria.user)
        .filter(material__in=materials)
        .values_list("material", "value", "origin")
    )
    # The last one stands: the lowest of those measured, if any were.
    ranked = sorted(rows, key=lambda row: (row[2] == ValueOrigin.MEASURED, -row[1]))
    return {pk: (value, origin) for pk, value, origin in ranked}


def property_chart(
    materials: QuerySet, x: str, y: str, criteria: SearchCriteria, question: dict[str, str]
) -> tuple[Plot | None, int]:
    """The chart, and how many of the materials have both values. Its links ask `question`."""
    ids = materials.order_by().values("pk")
    hits = criteria.leading(ids) if STRENGTH in (x, y) else {}
    values = {name: _values(name, ids, hits, criteria) for name in (x, y)}
    both = sorted(values[x].keys() & values[y].keys())
    if not both:
        return None, 0
    labels = AXES | {STRENGTH: f"Median fatigue strength at {criteria.life_cycles:,.0f} cycles"}
    families: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for material in materials.model.objects.in_bulk(both[:MOST_POINTS]).values():
        own = families[material.family]
        lines = [f"<b>{plain(material)}</b>"]
        for side, name in (("x", x), ("y", y)):
            value, origin = values[name][material.pk]
            own[side].append(unit_of(name).shown(value))
            lines.append(f"{labels[name]}: {unit_of(name).text(value)} ({origin})")
        own["hovertext"].append("<br>".join(lines))
        own["customdata"].append(sheet_address(material.pk, question, hits.get(material.pk)))
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": Family(family).label if family else "Family not stated",
            "hoverinfo": "text",
            "marker": dict(
                zip(("color", "symbol"), style_at(index), strict=True), size=10, opacity=0.85
            ),
            **columns,
        }
        for index, (family, columns) in enumerate(sorted(families.items()))
    ]
    across, up = (axis(unit_of(name).label(labels[name])) for name in (x, y))
    return titled("chart", "Click a material to open it", traces, across, up, height=520), len(both)
