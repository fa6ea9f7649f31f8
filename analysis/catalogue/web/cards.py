"""A material's constants and limits, as its page, its data sheet and its report show them."""

from dataclasses import replace
from typing import Any

from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.shortlist import conditions_group, leading_limits, shortlist
from analysis.fits.constants import Constant, constants_of
from analysis.fits.kinds.strain.web.plots import cyclic_plot, stated_plot
from materials.views import in_order

MOST_LIMITS, MOST_SETS = 5, 3


def facts_of(catalogue: Catalogue, *, whole: bool = False) -> dict[str, Any]:
    """Its leading limits and strain-life sets, or the `whole` of them, and its properties."""
    sets = catalogue.constants if whole else leading_sets(catalogue.constants)
    return limits_card(catalogue, sets, whole=whole) | {
        "strain_sets": [constants_card(each) for each in sets],
        "unshown_sets": len(catalogue.constants) - len(sets),
        "properties": in_order(catalogue.properties.values),
    }


def limits_card(
    catalogue: Catalogue, sets: list[ConstantsEntry], *, whole: bool = False
) -> dict[str, Any]:
    """Its leading limits, or the `whole` of them, with extrapolations from these `sets`."""
    limits = catalogue.limits(sets=sets)
    shown = limits if whole else leading_limits(limits, MOST_LIMITS)
    return {
        "material": catalogue.material,
        "limits": shown,
        "more_limits": len(shown) < len(limits) or len(sets) < len(catalogue.constants),
    }


def leading_sets(sets: list[ConstantsEntry]) -> list[ConstantsEntry]:
    return shortlist(sets, MOST_SETS, lambda each: conditions_group(each.provenance))


def constants_card(entry: ConstantsEntry, *, plotted: bool = False) -> dict[str, Any]:
    """A fit's own page has its plots, so only stated constants are `plotted` here."""
    provenance, plots = entry.provenance, []
    if plotted and not provenance.fit:
        key = provenance.key
        plots = [stated_plot(entry, f"{key}-life"), cyclic_plot(entry, f"{key}-cyclic")]
    return {
        "provenance": provenance,
        "constants": _constants(entry),
        "plots": [plot for plot in plots if plot],
    }


def _constants(entry: ConstantsEntry) -> list[Constant]:
    if fit := entry.provenance.fit:
        fitted = constants_of(fit.result or {})
        return [each for name, each in fitted.items() if name not in ("sigma", "tn")]
    derived, how = entry.derived
    transition = {"transition_reversals": entry.curve.transition_reversals if entry.curve else None}
    return [
        replace(each, interval=f"Derived {how}" if name in derived else "")
        for name, each in constants_of(entry.values | derived | transition).items()
    ]
