from typing import Any

from analysis.catalogue.provenance import Provenance
from analysis.fatigue.life_curve import STRESS
from analysis.fatigue.limits.thermography import LEAST_FLAT, LEAST_STEEP
from analysis.fits.kinds.limit import METHODS
from analysis.fits.kinds.limit.web.plots import limit_plot
from analysis.fits.web.display import Display, Result
from analysis.models import Fit
from fatiguedb.core.numbers import counted
from fatiguedb.core.plots import Plot
from fatiguedb.core.units import unit_of


def _counts(result: Result) -> str:
    specimens = counted(result["specimens"], "specimen")
    if result["method"] == "thermography":
        return f"{specimens}, {counted(result['tests'], 'step')}"
    return specimens


def _splits(fit: Fit) -> list[float]:
    """The steps at which thermography's steep line could start."""
    steps = sorted({point[STRESS] for point in fit.points}) if fit.method == "thermography" else []
    return steps[LEAST_FLAT : max(len(steps) - LEAST_STEEP + 1, 0)]


def _more(fit: Fit) -> dict[str, Any]:
    return {"splits": [(step, f"{unit_of(STRESS).shown(step):.8g}") for step in _splits(fit)]}


def _plots(provenance: Provenance, name: str) -> list[Plot]:
    return [limit_plot(provenance.fit, f"{name}-limit")] if provenance.fit else []


DISPLAY = Display(
    title=lambda result: METHODS[result["method"]],
    counts=_counts,
    lacking="No limit.",
    opens="Details and the points used",
    key_figures=lambda _: ("fatigue_limit_mpa", "sd_mpa", "crossing_mpa", "step_mpa", "exponent"),
    template="analysis/fits/kinds/_limit.html",
    method_template="analysis/fits/kinds/_limit_method.html",
    more=_more,
    plots=_plots,
)
