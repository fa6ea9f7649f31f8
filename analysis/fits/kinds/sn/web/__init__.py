from typing import Any

from analysis.fatigue.sn.summary import model_of
from analysis.fits.kinds.sn.web.plots import diagnostic_plots
from analysis.fits.web.display import Display, Result, failures_and_runouts
from analysis.models import Fit


def _title(result: Result) -> str:
    label = model_of(result).label
    return f"{label}, Weibull life" if result["distribution"] == "weibull" else label


def _more(fit: Fit) -> dict[str, Any]:
    return {"diagnostics": fit.result and diagnostic_plots(fit)}


DISPLAY = Display(
    title=_title,
    counts=failures_and_runouts,
    lacking="No curve.",
    opens="Design values, checks and the points used",
    key_figures=lambda result: model_of(result).key_figures,
    template="analysis/fits/kinds/_sn.html",
    method_template="analysis/fits/kinds/_sn_method.html",
    more=_more,
)
