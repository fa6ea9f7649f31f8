from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.estimate import estimate_for
from analysis.catalogue.web.estimate.forms import EstimateForm
from analysis.catalogue.web.estimate.plots import estimate_plot
from analysis.fatigue.limits.estimate import LIVES, NoRule
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from materials.models import Material
from materials.property_sets import Properties
from materials.quantities import TENSILE


@requires(Role.VIEWER)
def material_estimate(request: HttpRequest, pk: int) -> HttpResponse:
    material = visible_or_404(request, Material, pk=pk)
    properties = Properties.of(material, request.user)
    tensile = properties.value(TENSILE)
    on_record = {
        "ultimate_mpa": tensile and tensile.value,
        "family": material.family if material.family in LIVES else "",
    }
    typed = {name: text for name, text in request.GET.dict().items() if text.strip()}
    form = EstimateForm(EstimateForm(initial=on_record).as_typed() | typed)
    context: dict[str, Any] = {"title": "Estimate from tensile strength", "material": material}
    if form.is_valid():
        try:
            estimated = estimate_for(material, form.cleaned_data, properties)
            context |= {
                "estimated": estimated,
                "estimate": estimated.estimate,
                "plot": estimate_plot(estimated),
            }
        except NoRule as refusal:
            form.add_error(refusal.field, str(refusal))
            context["refusal"] = refusal
    return render(request, "analysis/catalogue/estimate.html", context | {"form": form})
