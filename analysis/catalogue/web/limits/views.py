from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.bounds import LIFE
from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.limits.plots import extrapolation_plot, side_by_side
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import Role
from materials.models import Material


class LifeForm(Layout, forms.Form):
    life_cycles = QuantityField(
        label="Extrapolate to (cycles)", limits=LIFE, whole=True, required=False
    )


@requires(Role.VIEWER)
def material_limits(request: HttpRequest, pk: int) -> HttpResponse:
    material, form = visible_or_404(request, Material, pk=pk), LifeForm(request.GET)
    limits = Catalogue(material, request.user).limits(
        form.cleaned_data["life_cycles"] if form.is_valid() else None
    )
    extrapolated = [each for each in limits if each.details]
    context = {
        "title": "Fatigue limits",
        "material": material,
        "limits": limits,
        "plots": side_by_side(limits),
        "extrapolated": extrapolated,
        "extrapolation": extrapolated and extrapolation_plot(extrapolated),
        "form": form,
    }
    return render(request, "analysis/catalogue/limits.html", context)
