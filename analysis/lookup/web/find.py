"""Finding materials by their properties and fatigue data, as a table or a chart."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import F, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.html import format_html

from analysis.catalogue.stated import PUBLISHED_LIVES
from analysis.lookup.search import Hit, SearchCriteria, sheet_address
from analysis.lookup.web.filters import HARDNESSES, LookUpFilter, at_room
from analysis.lookup.web.property_chart import AXES, MOST_POINTS, STRENGTH, property_chart
from fatiguedb.core.access import requires
from fatiguedb.core.export import FORMATS, download
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import Reader, Role
from fatiguedb.core.tables import FigureColumn, RecordTable
from fatiguedb.core.views.lists import paged
from materials.models import Material
from materials.quantities import QUANTITIES, TENSILE, YIELD

# The filters that a data sheet's question and a comparison take over.
_CARRIED = {
    "life_cycles": "cycles",
    "r_ratio": "r_ratio",
    "temperature_c": "temperature_c",
    "loading": "loading",
    **{name: name for name in ("notched", "load_type", "surface", "joint")},
}


def _lowest(quantity: str, user: Reader) -> Subquery:
    return Subquery(
        at_room(quantity, user)
        .filter(material=OuterRef("pk"))
        .order_by("value")
        .values("value")[:1]
    )


class LookUpTable(RecordTable):
    pk = tables.Column("Compare", orderable=False)
    designation = tables.Column("Material", attrs={"td": {"class": "text-wrap lead-cell"}})
    strength_mpa = FigureColumn("Median fatigue strength", empty_values=())
    ultimate_mpa = FigureColumn("Tensile strength")
    yield_mpa = FigureColumn("Yield strength")
    hardness = FigureColumn("Hardness")
    family = tables.Column()

    question: dict[str, str] = {}
    hits: dict[int, Hit] = {}

    def render_pk(self, record: Material) -> str:
        box = (
            '<input class="form-check-input" type="checkbox" form="compare" name="material" '
            'value="{0}" data-ticks="{1}" aria-label="Compare {1}" autocomplete="off">'
        )
        return format_html(box, record.pk, record)

    def render_designation(self, record: Material) -> str:
        link = sheet_address(record.pk, self.question, self.hits.get(record.pk))
        text = '<a href="{}">{}</a><div class="small text-body-secondary">{}</div>'
        condition = f"Archived. {record.condition}" if record.archived_at else record.condition
        return format_html(text, link, record.designation, condition)

    def render_strength_mpa(self, record: Material) -> str:
        hit = self.hits.get(record.pk)
        return render_to_string("analysis/lookup/_hit.html", {"hit": hit}) if hit else "—"

    def order_strength_mpa(self, records: QuerySet, descending: bool) -> tuple[QuerySet, bool]:
        key = F("strength_mpa")
        return records.order_by(
            key.desc(nulls_last=True) if descending else key.asc(nulls_last=True)
        ), True


def _question(request: HttpRequest, criteria: SearchCriteria) -> dict[str, str]:
    carried = {new: request.GET[old] for old, new in _CARRIED.items() if request.GET.get(old)}
    return carried | {"cycles": carried.get("cycles", str(criteria.life_cycles))}


def _matching(request: HttpRequest) -> tuple[LookUpFilter, QuerySet]:
    materials = Material.objects.visible_to(request.user).order_by("designation", "condition", "pk")
    filters = LookUpFilter(request.GET, materials, request=request)
    return filters, filters.qs if filters.is_valid() else filters.qs.none()


@requires(Role.VIEWER)
def look_up(request: HttpRequest) -> HttpResponseBase:
    filters, materials = _matching(request)
    scale, criteria = filters.given.get("hardness_scale", "hardness_hb"), filters.criteria
    columns = {"ultimate_mpa": TENSILE, "yield_mpa": YIELD, "hardness": scale}
    figures = {name: _lowest(quantity, request.user) for name, quantity in columns.items()}
    # Only what it is sorted by is worked out for every material.
    key = request.GET.get("sort", "").lstrip("-")
    if key in (*figures, "strength_mpa"):
        materials = materials.alias(**{key: figures.get(key) or criteria.leading_strength()})
    table: Any = paged(request, LookUpTable(materials))
    kind = request.GET.get("format", "")
    if kind in FORMATS:
        rows = _rows(table.data.data.annotate(**figures), filters, scale)
        return download("look-up", kind, {"materials": rows})
    shown = {row.record.pk: row.record for row in table.paginated_rows}
    for row in Material.objects.filter(pk__in=shown).values("pk", **figures):
        for name, value in row.items():
            setattr(shown[row["pk"]], name, value)
    table.hits = criteria.leading(list(shown))
    table.columns["hardness"].column.verbose_name = HARDNESSES[scale]
    table.columns["ultimate_mpa"].column.verbose_name = QUANTITIES[TENSILE].symbol
    table.columns["yield_mpa"].column.verbose_name = QUANTITIES[YIELD].symbol
    table.question = _question(request, criteria)
    past_published = criteria.life_cycles > PUBLISHED_LIVES[1] and not criteria.extrapolated
    context = {
        "title": "Find a material",
        "form": filters.form,
        "table": table,
        "criteria": criteria,
        "published_to": PUBLISHED_LIVES[1] if past_published else None,
    }
    return render(request, "analysis/lookup/find.html", context)


def _rows(materials: QuerySet, filters: LookUpFilter, scale: str) -> list[list[Any]]:
    criteria = filters.criteria
    hits = criteria.leading(filters.qs.order_by().values("pk"))
    names = ["designation", "condition", "family", "ultimate_mpa", "yield_mpa"]
    about = ["life_cycles", "median_amplitude_mpa", "origin", "r_ratio", "temperature_c"]
    about += ["key", "status", "conditions"]
    rows: list[list[Any]] = [[*names, scale, *about]]
    for pk, *values in materials.values_list("pk", *names, "hardness"):
        hit = hits.get(pk)
        rows.append([*values, *(_cells(hit, criteria.life_cycles) if hit else [None] * len(about))])
    return rows


def _cells(hit: Hit, life_cycles: float) -> list[Any]:
    labels, conditions = [badge.label for badge in hit.badges], hit.conditions
    figures = [life_cycles, hit.mpa, labels[0], conditions.r_ratio, conditions.temperature_c]
    return [*figures, hit.key, "; ".join(labels), str(conditions)]


class AxesForm(Layout, forms.Form):
    y = forms.ChoiceField(label="Plot", choices=AXES.items())
    x = forms.ChoiceField(label="Against", choices=AXES.items())


@requires(Role.VIEWER)
def chart(request: HttpRequest) -> HttpResponse:
    filters, materials = _matching(request)
    axes = AxesForm({"x": "hardness_hb", "y": STRENGTH} | request.GET.dict())
    context: dict[str, Any] = {"title": "Chart of properties", "form": filters.form, "axes": axes}
    if axes.is_valid():
        criteria = filters.criteria
        question = _question(request, criteria)
        plot, count = property_chart(
            materials, criteria=criteria, question=question, **axes.cleaned_data
        )
        context |= {"plot": plot, "count": count, "most": MOST_POINTS}
    return render(request, "analysis/lookup/chart.html", context)
