"""Materials and series side by side, on one plot and in one table."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.bounds import LIFE
from analysis.catalogue.constants import ConstantsEntry, fitted_constants
from analysis.catalogue.curves import fitted_curve, load_models
from analysis.catalogue.fitted import provenances_of
from analysis.catalogue.material import Catalogue, gives_constants, gives_sn_curve
from analysis.catalogue.web.plots import MOST_DRAWN, curve_plots, line_of, strain_plot
from analysis.fits.current import current_fits
from analysis.lookup.questions import CurveResult, Question, ask, result_of, why_unlike
from analysis.lookup.web.forms import USUAL_LIFE, ConditionsForm
from fatiguedb.core.access import requires
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import record_field
from fatiguedb.core.models import Role, VisibleQuerySet
from fatiguedb.core.page_units import link_query
from materials.models import Material
from materials.quantities import QUANTITIES, Quantity
from testing.models import Series

_PROPERTIES = (
    "ultimate_strength_mpa",
    "yield_strength_mpa",
    "modulus_mpa",
    "hardness_hb",
    "hardness_hrc",
)


# Of one material: enough for its temperatures or surfaces, and few enough to leave room for others.
MOST_OF_ONE = 3


class CompareForm(ConditionsForm):
    material = record_field(Material, label="Add a material", required=False)
    series = record_field(Series, label="Add a series", required=False)
    cycles = QuantityField(label="Life (cycles)", limits=LIFE, whole=True)

    defaults = ConditionsForm.defaults | {"cycles": str(USUAL_LIFE)}
    sections = {
        "": "material series cycles r_ratio temperature_c reliability_percent confidence_percent",
        "More": ConditionsForm.CONDITIONS,
    }
    folded = ("More",)


def _chosen(request: HttpRequest, records: VisibleQuerySet) -> list[Any]:
    name = records.model._meta.model_name
    ids = dict.fromkeys(
        int(pk) for pk in request.GET.getlist(name) if pk.isdecimal() and len(pk) < 18
    )
    by_id = records.visible_to(request.user).in_bulk(list(ids)[:MOST_DRAWN])
    return [by_id[pk] for pk in ids if pk in by_id]


def _leading(catalogue: Catalogue, question: Question) -> list[CurveResult]:
    """What heads its data sheet, and curves as trusted in other conditions; or why it has none."""
    results = ask(catalogue.curves, question, most=2 * MOST_OF_ONE)
    by_conditions: dict[str, CurveResult] = {}
    for each in results.answered:
        if each.provenance.trust == results.answered[0].provenance.trust:
            by_conditions.setdefault(str(each.curve.conditions), each)
    return list(by_conditions.values())[:MOST_OF_ONE] or results.silent[:1]


def _leading_constants(catalogue: Catalogue, question: Question) -> list[ConstantsEntry]:
    at_any_ratio = replace(question, r_ratio=None)
    entries = (each for each in catalogue.constants if not each.by_rule)
    return [each for each in entries if not why_unlike(each.provenance, at_any_ratio)][:1]


def _of_series(
    request: HttpRequest,
    series: list[Series],
    catalogues: dict[Material, Catalogue],
    question: Question,
) -> tuple[dict[Any, list[CurveResult]], list[ConstantsEntry]]:
    """A series was chosen by name, so it answers in its own loading and with its own notch."""
    current = current_fits(each.pk for each in series)
    fits = [each.done for each in current.values() if each.done]
    load_models(fits)
    results: dict[Any, list[CurveResult]] = {each: [] for each in series}
    constants = []
    for fit, provenance in zip(fits, provenances_of(fits, request.user, current), strict=True):
        properties, own = catalogues[fit.series.material].properties, provenance.conditions
        if gives_sn_curve(fit):
            asked = replace(question, loading=own.loading, kt=own.kt, notched=False)
            results[fit.series].append(result_of(fitted_curve(provenance, properties), asked))
        elif gives_constants(fit):
            constants.append(fitted_constants(provenance, properties))
    return results, constants


@requires(Role.VIEWER)
def compare(request: HttpRequest) -> HttpResponse:
    materials = _chosen(request, Material.objects.all())
    series = _chosen(request, Series.objects.select_related("material"))
    typed = {n: text for n, text in request.GET.items() if n not in ("material", "series")}
    form = CompareForm(typed, request.user)
    question = form.question() or Question(cycles=USUAL_LIFE)
    shown = dict.fromkeys([*materials, *(each.material for each in series)])
    catalogues = {each: Catalogue(each, request.user) for each in shown}
    of_series, fitted = _of_series(request, series, catalogues, question)
    by_owner = {each: _leading(catalogues[each], question) for each in materials} | of_series
    strains = [c for each in materials for c in _leading_constants(catalogues[each], question)]
    strains += fitted
    results = list(
        {each.provenance.key: each for own in by_owner.values() for each in own}.values()
    )
    # Those that don't hold in the question's conditions are not drawn, and come last.
    results.sort(key=lambda each: not each.answer)
    curves = [each.curve for each in results if each.answer]
    form.offer([*curves, *(curve for each in materials for curve in catalogues[each].curves)])
    plots = [*curve_plots(curves, with_material=True), strain_plot(strains, curves)]
    context: dict[str, Any] = {
        "title": "Compare",
        "form": form,
        "chosen": [
            (each, each._meta.model_name, _without(request, each), bool(own))
            for each, own in by_owner.items()
        ],
        "too_many": len(results) > MOST_DRAWN,
        "most": MOST_DRAWN,
        "plots": [plot for plot in plots if plot],
        "strains": strains,
        "materials": list(shown),
        "properties": _properties_of(list(catalogues.values())),
    }
    if form.is_valid():
        context |= {
            "question": question,
            "sheet_query": link_query(form.conditions_query()),
            "rows": [(line_of(n), each) for n, each in enumerate(results[:MOST_DRAWN])],
            "unlike": len({str(each.conditions) for each in curves}) > 1,
        }
    return render(request, "analysis/lookup/compare.html", context)


def _properties_of(catalogues: list[Catalogue]) -> list[tuple[Quantity, list[Any]]]:
    """A row for each quantity that any of them has, with a value or None for each."""
    rows = []
    for name in _PROPERTIES:
        values = [each.properties.value(name) for each in catalogues]
        if any(values):
            rows.append((QUANTITIES[name], values))
    return rows


def _without(request: HttpRequest, record: Any) -> str:
    query, name = request.GET.copy(), record._meta.model_name
    query.setlist(name, [pk for pk in query.getlist(name) if pk != str(record.pk)])
    return query.urlencode()
