"""The reports of a series and of a material, laid out for printing."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.cards import facts_of
from analysis.catalogue.web.plots import curve_plots
from analysis.catalogue.web.shortlist import conditions_group, shortlist, wants_all
from analysis.reports.web.series import series_reports
from fatiguedb import __version__
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from materials.models import Material
from materials.property_sets import Properties
from materials.views import in_order
from testing.models import Series

# A report has a chapter for each of a few series. Of more it is a summary, unless all is asked for.
FEW_SERIES, MOST_SERIES = 4, 20
MOST_CURVES, MOST_BATCHES = 6, 4


@requires(Role.VIEWER)
def of_series(request: HttpRequest, pk: int) -> HttpResponse:
    series = visible_or_404(request, Series, pk=pk)
    (report,) = series_reports([series], request.user)
    batches = sorted(report["batches"], key=str)
    values = Properties.of(series.material, request.user).values
    context = {
        "title": f"Test report: {series}",
        "record": series,
        "material": series.material,
        "batches": batches,
        "properties": in_order(each for each in values if each.batch in (None, *batches)),
        "reports": [report],
        "version": __version__,
    }
    return render(request, "analysis/reports/report.html", context)


@requires(Role.VIEWER)
def of_material(request: HttpRequest, pk: int) -> HttpResponse:
    material = visible_or_404(request, Material, pk=pk)
    catalogue = Catalogue(material, request.user)
    in_use = material.series.visible_to(request.user).filter(archived_at=None)
    series = list(in_use.select_related("source").order_by("pk"))
    whole = wants_all(request, "series")
    curves = catalogue.curves
    batches = list(material.batches.visible_to(request.user).filter(archived_at=None))
    is_summary = len(series) > FEW_SERIES and not whole
    if is_summary:
        curves = shortlist(curves, MOST_CURVES, lambda each: conditions_group(each.provenance))
    context = {
        "title": f"Material report: {material}",
        "record": material,
        "curves": curves,
        "unshown_curves": len(catalogue.curves) - len(curves),
        "plots": curve_plots(curves),
        "batches": batches[:MOST_BATCHES] if is_summary else batches,
        "unshown_batches": len(batches[MOST_BATCHES:]) if is_summary else 0,
        "summarised": len(series) if is_summary else 0,
        "version": __version__,
    }
    if not is_summary:
        context["reports"] = series_reports(series[:MOST_SERIES], request.user)
        context["unreported"] = series[MOST_SERIES:]
    context |= facts_of(catalogue, whole=not is_summary)
    return render(request, "analysis/reports/report.html", context)
