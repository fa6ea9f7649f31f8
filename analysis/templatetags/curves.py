"""What `analysis` shows on the pages of the apps below it."""

from typing import Any

from django import template
from django.db.models import Q

from analysis.catalogue.fitted import approvals_for, provenances_of
from analysis.catalogue.limits import GROUPS
from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.cards import constants_card, leading_sets, limits_card
from analysis.fatigue.sn.models import SN_MODELS
from analysis.fits.status import description_of
from analysis.fits.web.panel import Panel
from analysis.models import Calculation
from analysis.planning.duration import forecast
from analysis.reduction.sources import has_loops_or_peaks
from materials.models import Material
from testing.models import Series

register = template.Library()

# Of the signed curves on a material's page.
MOST_APPROVALS = 6
MOST_CALCULATIONS = 5


@register.inclusion_tag("analysis/fits/_panel.html", takes_context=True)
def curves_of(context: template.RequestContext, owner: Series | Material) -> dict[str, Any]:
    return Panel(owner, context.request.user).context(bounds=False)


@register.inclusion_tag("analysis/catalogue/_material.html", takes_context=True)
def catalogue_of(context: template.RequestContext, material: Material) -> dict[str, Any]:
    """Its stated constants and its limits. Its fits are in its panel."""
    catalogue = Catalogue(material, context.request.user)
    stated = leading_sets(catalogue.stated)
    return limits_card(catalogue, leading_sets(catalogue.constants)) | {
        "strain_sets": [constants_card(each, plotted=True) for each in stated],
        "unshown_sets": len(catalogue.stated) - len(stated),
        "estimable": any(each.by_rule for each in catalogue.constants),
    }


@register.inclusion_tag("analysis/approval/_approvals.html", takes_context=True)
def approvals_of(context: template.RequestContext, owner: Series | Material) -> dict[str, Any]:
    """The latest revisions of the curves that were signed for it."""
    curves = approvals_for(context.request.user)
    if isinstance(owner, Series):
        curves = curves.filter(Q(fit__series=owner) | Q(fit__pooled_with=owner), superseded_by=None)
    else:
        curves = curves.filter(material=owner, superseded_by=None)
    listed = list(curves.distinct().order_by("name", "-revision"))
    shown = listed[:MOST_APPROVALS] if isinstance(owner, Material) else listed
    return {
        "approvals": provenances_of(shown, context.request.user),
        "owner": owner,
        "unshown": len(listed) - len(shown),
    }


@register.inclusion_tag("analysis/life/_material_calculations.html", takes_context=True)
def calculations_of(context: template.RequestContext, material: Material) -> dict[str, Any]:
    """The newest that were saved with its curves."""
    saved = Calculation.objects.visible_to(context.request.user).active().filter(material=material)
    newest = saved.select_related("created_by").defer("inputs", "result").order_by("-pk")
    listed = list(newest[: MOST_CALCULATIONS + 1])
    return {
        "material": material,
        "calculations": listed[:MOST_CALCULATIONS],
        "has_more": len(listed) > MOST_CALCULATIONS,
    }


@register.filter
def group_label(group: str) -> str:
    return GROUPS[group]


@register.filter
def model_label(name: str) -> str:
    return SN_MODELS[name].label if name in SN_MODELS else name


@register.filter
def with_model_labels(text: str) -> str:
    """A stored sentence that names S-N models by their keys, with their labels in place."""
    for name, model in SN_MODELS.items():
        text = text.replace(f"{name} model", f"“{model.label}” model")
    return text


register.filter(description_of)
register.filter(has_loops_or_peaks)
register.simple_tag(forecast)
