from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.bounds import LIFE
from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.limits.plots import extrapolation_plot, side_by_side
from analysis.catalogue.web.shortlist import leading_limits, wants_all
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import Role
from materials.models import Material

MOST_SHOWN = 12


class LifeForm(Layout, forms.Form):
    life_cycles = QuantityField(
        label="Extrapolate to (cycles)", limits=LIFE, whole=True, required=False
    )


@requires(Role.VIEWER)
def material_limits(request: HttpRequest, pk: int) -> HttpResponse:
    material, form = visible_or_404(request, Material, pk=pk), LifeForm(request.GET)
    life = form.cleaned_data["life_cycles"] if form.is_valid() else None
    every = Catalogue(material, request.user).limits(life)
    limits = every if wants_all(request, "figures") else leading_limits(every, MOST_SHOWN)
    extrapolated = [each for each in limits if each.details]
    context = {
        "title": "Fatigue limits",
        "material": material,
        "limits": limits,
        "unshown_limits": len(every) - len(limits),
        "plots": side_by_side(limits),
        "extrapolated": extrapolated,
        "extrapolation": extrapolation_plot(extrapolated) if extrapolated else None,
        "form": form,
    }
    return render(request, "analysis/catalogue/limits.html", context)
