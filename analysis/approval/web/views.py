from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.timezone import localdate

from analysis.approval import signature
from analysis.approval.status import WITHDRAWN
from analysis.approval.web.filters import CurveFilter
from analysis.approval.web.forms import ApprovalForm, WithdrawalForm
from analysis.approval.web.tables import CurveTable
from analysis.catalogue.fitted import approvals_for, fits_for, provenance_of, provenances_of
from analysis.catalogue.provenance import status_in_words
from analysis.fits.web.answers import answering
from analysis.fits.web.display import display_of
from analysis.fits.web.points_table import points_table
from analysis.models import ApprovedCurve
from fatiguedb.core.access import requires, user_of, visible_or_404
from fatiguedb.core.export import Rows, record_rows
from fatiguedb.core.models import Role
from fatiguedb.core.verdicts import Caution
from fatiguedb.core.views.lists import RecordList
from fatiguedb.core.views.records import posted, show_form


class CurveList(RecordList):
    records = approvals_for(None).order_by("-pk")
    table = CurveTable
    filters = CurveFilter
    when_empty = "No curve has been approved yet. An engineer approves one from a fit's page."

    def exported(self, records: QuerySet) -> Rows:
        header, *rows = record_rows(records)
        yield [*header, "status", "warnings"]
        for row, provenance in zip(
            rows, provenances_of(list(records), self.request.user), strict=True
        ):
            status = status_in_words(provenance.badges)
            yield [*row, status, " ".join(each.message for each in provenance.warnings)]


@requires(Role.VIEWER)
def curve_detail(request: HttpRequest, pk: int) -> HttpResponse:
    curves = approvals_for(request.user)
    curve = visible_or_404(request, curves, pk=pk)
    revisions = curves.filter(material=curve.material, name=curve.name).order_by("-revision")
    provenance, *of_revisions = provenances_of([curve, *revisions], request.user)
    context = {
        "title": curve,
        "curve": curve,
        "provenance": provenance,
        "points": points_table(curve.fit),
        "revisions": of_revisions,
    }
    context |= answering(request.GET, curve.fit, provenance)
    return render(request, "analysis/approval/curve.html", context)


@requires(Role.ENGINEER)
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    fit = visible_or_404(request, fits_for(request.user), pk=pk)
    context = {"title": f"Approve {str(fit).lower()}", "fit": fit, "back": fit.get_absolute_url()}
    if obstacle := signature.obstacle_to(fit):
        return render(request, "analysis/approval/approve.html", context | {"obstacle": obstacle})
    form = ApprovalForm(posted(request), fit, request.user)
    if form.is_valid():
        try:
            curve = signature.approve(user_of(request), fit, form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, f"Approved {curve}.")
            return redirect(curve)
    provenance = provenance_of(fit, request.user)
    # Each withdrawal is told in full, in place of the fit's own word on the last.
    warnings = [_withdrawal(each) for each in signature.withdrawn_before(fit, request.user)]
    warnings += (each for each in provenance.warnings if each.code != WITHDRAWN)
    more = {
        "form": form,
        "provenance": provenance,
        "summary": display_of(fit.kind).summary(fit),
        "warnings": warnings,
        "submit": "Sign and approve",
    }
    return render(request, "analysis/approval/approve.html", context | more)


def _withdrawal(curve: ApprovedCurve) -> Caution:
    when = f"by {curve.withdrawn_by} on {localdate(curve.withdrawn_at)}"
    message = f"“{curve}” was signed on this series, and withdrawn {when}"
    return Caution(WITHDRAWN, f"{message}: {curve.withdrawal_reason}")


@requires(Role.ENGINEER)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    curve, form = visible_or_404(request, ApprovedCurve, pk=pk), WithdrawalForm(posted(request))
    if form.is_valid():
        try:
            signature.withdraw(user_of(request), curve, form.cleaned_data["reason"])
            return redirect(curve)
        except ValidationError as error:
            form.add_error(None, error)
    note = "It stays on record, marked as withdrawn. This can't be undone."
    return show_form(request, curve, form, f"Withdraw {curve}", subtitle=note, submit="Withdraw")
