from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django_htmx.http import HttpResponseClientRefresh, trigger_client_event

from analysis.catalogue.fitted import approvals_for, fits_for, provenances_of
from analysis.fits.current import current_fits
from analysis.fits.kinds import KINDS, kinds_of
from analysis.fits.requests import request_fit
from analysis.fits.web.answers import answering
from analysis.fits.web.comparison import comparison, earlier_than
from analysis.fits.web.display import display_of
from analysis.fits.web.filters import FitFilter
from analysis.fits.web.forms import RequestForm
from analysis.fits.web.panel import Panel
from analysis.fits.web.points_table import points_table
from analysis.fits.web.tables import FitTable
from analysis.models import Fit, FitChoice, FitState
from analysis.models.fit import BULKY
from fatiguedb.core.access import requires, user_of, visible_or_404
from fatiguedb.core.models import Role
from fatiguedb.core.units import unit_of
from fatiguedb.core.views.lists import RecordList
from fatiguedb.core.views.records import posted, show_form
from materials.models import Material
from testing.models import Series


class FitList(RecordList):
    records = (
        Fit.objects.select_related("series")
        .prefetch_related("pooled_with")
        .defer(*BULKY)
        .order_by("-pk")
    )
    table = FitTable
    filters = FitFilter
    when_empty = "A series is fitted whenever its tests change. None has been yet."


@requires(Role.VIEWER)
def panel(request: HttpRequest, model: type[Series | Material], pk: int) -> HttpResponse:
    """The panel, if it has changed since the stamp that the page has `seen`.

    The median never waits for slow bounds: a panel that lacks them asks again at once.
    """
    shown = Panel(visible_or_404(request, model, pk=pk), request.user)
    unchanged, finishing = request.GET.get("seen") == shown.stamp, "bounds" in request.GET
    if unchanged and not finishing:
        return HttpResponse(status=204)
    response = HttpResponse(
        render_to_string("analysis/fits/_panel.html", shown.context(bounds=unchanged))
    )
    return response if unchanged else trigger_client_event(response, "series-changed")


@requires(Role.VIEWER)
def fit_detail(request: HttpRequest, pk: int) -> HttpResponse:
    fit = visible_or_404(request, fits_for(request.user), pk=pk)
    if request.headers.get("HX-Request"):
        return HttpResponse(status=204) if fit.is_pending else HttpResponseClientRefresh()
    page = display_of(fit.kind)
    signed = approvals_for(request.user).filter(fit=fit).order_by("name", "-revision")
    provenance, *approvals = provenances_of([fit, *signed], request.user)
    context = {
        "title": f"{KINDS[fit.kind].label} fit {fit.pk}",
        "fit": fit,
        "provenance": provenance,
        "approvals": approvals,
        "given": _given_options(fit),
        "result": fit.result,
        "page": page,
        "current": current_fits([fit.series_id])[fit.series_id, fit.kind].settled,
        "points": points_table(fit),
        **page.more(fit),
    }
    if fit.state == FitState.DONE:
        context |= answering(request.GET, fit, provenance) | {"earlier": earlier_than(fit)}
    return render(request, "analysis/fits/fit.html", context)


def _given_options(fit: Fit) -> list[tuple[str, str]]:
    """Labels and values of the options that its records gave, which its description leaves out."""
    return [
        (option.label, unit_of(name).text(fit.options[name]))
        for name, option in KINDS[fit.kind].options.items()
        if option.given and fit.options.get(name) is not None
    ]


@requires(Role.VIEWER)
def fit_compare(request: HttpRequest, pk: int) -> HttpResponse:
    done = fits_for(request.user).filter(state=FitState.DONE)
    fit = visible_or_404(request, done, pk=pk)
    alike = done.filter(series=fit.series_id, kind=fit.kind).exclude(pk=pk)
    chosen = request.GET.get("with", "")
    other = (
        visible_or_404(request, alike, pk=chosen[:18]) if chosen.isdecimal() else earlier_than(fit)
    )
    context: dict[str, Any] = {
        "title": f"{fit} beside {str(other).lower()}" if other else f"Compare {str(fit).lower()}",
        "fit": fit,
        "other": other,
        "others": alike.defer(*BULKY).order_by("-pk")[:50],
    }
    return render(
        request,
        "analysis/fits/comparison.html",
        context | (comparison(fit, other, request.user) if other else {}),
    )


@requires(Role.TECHNICIAN)
def series_fit(request: HttpRequest, pk: int) -> HttpResponse:
    series, user = visible_or_404(request, Series, pk=pk), user_of(request)
    kind = request.GET.get("kind") or kinds_of(series)[0]
    if kind not in KINDS:
        raise Http404
    may_keep = bool(KINDS[kind].method_for(series)) and user.has_role(Role.ENGINEER)
    initial = _starting_point(request, series, kind)
    form = RequestForm(posted(request), series, kind, may_keep, initial=initial, reader=user)
    if form.is_valid():
        try:
            return redirect(request_fit(user, series, kind, **form.request()))
        except ValidationError as error:
            form.add_error(None, error)
    title = f"{KINDS[kind].label} fit of {series}"
    note = "The fit is kept beside the series' current one, which follows its tests."
    return show_form(request, series, form, title, subtitle=note, submit="Fit")


def _starting_point(request: HttpRequest, series: Series, kind: str) -> dict[str, Any]:
    """The method and options of the fit that this is to be `like`, or else of the current one."""
    like = request.GET.get("like", "")
    if like.isdecimal():
        fit = visible_or_404(request, Fit, pk=like[:18], series=series, kind=kind)
        options = KINDS[kind].chosen(fit.options, series)
        return {"method": fit.method, "pooled_with": fit.all_series[1:], **options}
    if choice := FitChoice.of(series, kind):
        return {"method": choice.method, **choice.options}
    return {"method": KINDS[kind].method_for(series)}
