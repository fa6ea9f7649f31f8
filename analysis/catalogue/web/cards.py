"""A material's constants and limits, as its page, its data sheet and its report show them."""

from dataclasses import replace
from typing import Any

from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.material import Catalogue
from analysis.fits.constants import Constant, constants_of
from analysis.fits.kinds.strain.web.plots import cyclic_plot, stated_plot
from materials.views import in_order


def facts_of(catalogue: Catalogue) -> dict[str, Any]:
    return {
        "material": catalogue.material,
        "curves": catalogue.curves,
        "limits": catalogue.limits(),
        "strain_sets": [constants_card(each) for each in catalogue.constants],
        "properties": in_order(catalogue.properties.values),
    }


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
    transition = {"transition_reversals": entry.curve and entry.curve.transition_reversals}
    return [
        replace(each, interval=f"Derived {how}" if name in derived else "")
        for name, each in constants_of(entry.values | derived | transition).items()
    ]
