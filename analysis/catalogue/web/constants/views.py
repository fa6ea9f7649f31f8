from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.cards import constants_card, leading_sets
from analysis.catalogue.web.shortlist import wants_all
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from materials.models import Material


@requires(Role.VIEWER)
def material_strain(request: HttpRequest, pk: int) -> HttpResponse:
    material = visible_or_404(request, Material, pk=pk)
    entries = Catalogue(material, request.user).constants
    shown = entries if wants_all(request, "figures") else leading_sets(entries)
    context = {
        "title": "Strain-life constants",
        "material": material,
        "strain_sets": [constants_card(each, plotted=True) for each in shown],
        "unshown_sets": len(entries) - len(shown),
    }
    return render(request, "analysis/catalogue/constants.html", context)
