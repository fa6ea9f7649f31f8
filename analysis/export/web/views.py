from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.keys import UnknownKey, constants_by, curve_by
from analysis.catalogue.provenance import Provenance
from analysis.export.data import ExportRequest
from analysis.export.file import export
from analysis.export.web.forms import SolverForm
from analysis.fits.web.successor import successor_link
from fatiguedb.core.access import requires
from fatiguedb.core.models import Reader, Role
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal


@requires(Role.VIEWER)
def solver_export(request: HttpRequest) -> HttpResponse:
    typed = {name: text for name, text in request.GET.dict().items() if text.strip()}
    context: dict[str, Any] = {"title": "Export for a solver"}
    try:
        provenance, offered = _offer(typed, request.user)
    except Refusal as refusal:
        status = 404 if isinstance(refusal, UnknownKey) and typed else 200
        return render(
            request, "analysis/export/solver.html", context | {"refusal": refusal}, status=status
        )
    usual = {
        "units": "in-lbf-psi" if unit_of("_mpa").symbol == "ksi" else ExportRequest.units,
        "reliability_percent": str(ExportRequest.reliability_percent),
        "confidence_percent": str(ExportRequest.confidence_percent),
    }
    form = SolverForm(usual | typed)
    if form.is_valid():
        try:
            exported = export(form.export_request(), request.user)
            if "download" in typed:
                return exported.download()
            context |= {"export": exported, "facts": _facts_on_page(exported.data.facts)}
        except Refusal as refusal:
            context["refusal"] = refusal
    choices = {name: text for name, text in typed.items() if name != "download"}
    field = "constants" if "constants" in typed else "curve"
    context |= {
        "provenance": provenance,
        "successor": successor_link(provenance, request.path, choices, field),
        "material": provenance.material,
        "form": form,
        "options": [form[name] for name in offered],
        "solver": context["export"].solver if "export" in context else typed.get("solver"),
    }
    return render(request, "analysis/export/solver.html", context)


def _facts_on_page(facts: dict[str, str]) -> list[tuple[str, str]]:
    """The file's facts, without those that the page says elsewhere or that name a record by key."""
    return [
        ("Reliability level" if label == "Grade" else label, value)
        for label, value in facts.items()
        if label not in ("Material", "Origin", "Use instead", "Record", "Columns")
    ]


def _offer(typed: dict[str, str], user: Reader) -> tuple[Provenance, list[str]]:
    """The provenance of what is asked for, and the fields that can change its file."""
    if "constants" in typed:
        return constants_by(typed["constants"], user).provenance, ["units", "ultimate_mpa"]
    if "curve" not in typed:
        raise Refusal("Choose a curve or a set of constants on a material's data sheet.")
    provenance, names = curve_by(typed["curve"], user).provenance, ["units"]
    if provenance.fit:
        names += ["level", "reliability_percent", "confidence_percent"]
    if provenance.fit and not provenance.approval:
        names.append("extension")
    if provenance.conditions.r_ratio not in (None, -1):
        names.append("mean_stress")
    return provenance, [*names, "ultimate_mpa"]
