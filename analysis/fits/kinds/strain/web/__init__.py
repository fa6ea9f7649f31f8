from typing import Any

from analysis.catalogue.constants import fitted_constants
from analysis.catalogue.provenance import Provenance
from analysis.fits.kinds.strain import METHODS
from analysis.fits.kinds.strain.web.plots import cyclic_plot, part_traces
from analysis.fits.web.display import Display, failures_and_runouts
from analysis.fits.web.plots.points import tests_of
from analysis.models import Fit
from fatiguedb.core.plots import Plot


def _more(fit: Fit) -> dict[str, Any]:
    if not fit.result:
        return {}
    tests, check = tests_of(fit), fit.result["compatibility"] or {}
    split = [
        (tests[point["test"]], point, parts)
        for point, parts in zip(fit.points, fit.result["parts"], strict=True)
        if parts["plastic"] is not None
    ]
    return {"split": split, "off_percent": 100 * (check.get("stress_difference") or 0)}


def _plots(provenance: Provenance, name: str) -> list[Plot]:
    plot = cyclic_plot(fitted_constants(provenance), f"{name}-cyclic")
    return [plot] if plot else []


DISPLAY = Display(
    title=lambda result: METHODS[result["method"]],
    counts=failures_and_runouts,
    lacking="No curve.",
    opens="Design values, all constants and the points used",
    key_figures=lambda _: ("sigma_f_mpa", "b", "epsilon_f", "c", "k_prime_mpa", "n_prime", "tn"),
    template="analysis/fits/kinds/_strain.html",
    method_template="analysis/fits/kinds/_strain_method.html",
    more=_more,
    plots=_plots,
    overlay=part_traces,
    most_figures=6,
)
