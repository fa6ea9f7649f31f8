from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.cards import facts_of
from analysis.catalogue.web.plots import curve_plots
from analysis.reports.web.series import series_reports
from fatiguedb import __version__
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from materials.models import Material
from materials.property_sets import Properties
from materials.views import in_order
from testing.models import Series

MOST_SERIES = 20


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
    context = {
        "title": f"Material report: {material}",
        "record": material,
        "plots": curve_plots(catalogue.curves),
        "batches": material.batches.visible_to(request.user).filter(archived_at=None),
        "reports": series_reports(series[:MOST_SERIES], request.user),
        "unreported": series[MOST_SERIES:],
        "version": __version__,
    }
    return render(request, "analysis/reports/report.html", context | facts_of(catalogue))
