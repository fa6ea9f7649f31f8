"""The part of a page that shows a finished fit, and answers questions about its curve."""

from typing import Any

from analysis.catalogue.curves import fitted_curve
from analysis.catalogue.provenance import Provenance
from analysis.fits.kinds import KINDS
from analysis.fits.web.display import display_of
from analysis.fits.web.plots.curves import fit_plot
from analysis.fits.web.plots.lines import DESIGN_COLOUR
from analysis.fits.web.question_form import CurveQuestionForm
from analysis.models import Fit
from fatiguedb.core.plots import Trace
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal


def answering(query: Any, fit: Fit, provenance: Provenance) -> dict[str, Any]:
    page, kind = display_of(fit.kind), KINDS[fit.kind]
    context: dict[str, Any] = page.summary(fit) | {
        "fit": fit,
        "plots": page.plots(provenance, "fit"),
    }
    context["model_title"] = context.pop("title")
    if not kind.load:
        return context
    curve = fitted_curve(provenance)
    form = CurveQuestionForm(query, curve.load, () if provenance.approval else kind.extensions)
    level, asked = form.level(), form.cleaned_data if form.is_valid() else {}
    spots = []
    try:
        if load := asked.get(curve.load):
            context["life"] = life = curve.life_at(load, level)
            spots += [(life.median, load), (life.design, load)]
        if cycles := asked.get("cycles"):
            context["strength"] = strength = curve.load_at(cycles, level)
            spots += [(cycles, strength.median), (cycles, strength.design)]
    except Refusal as refusal:
        context["refusal"] = refusal
    context["plots"].insert(
        0, fit_plot(curve, level, [*page.overlay(provenance), *_marks(spots, curve.load)])
    )
    return context | {
        "form": form,
        "level": level,
        "load": curve.load,
        "asked_load": asked.get(curve.load),
        "asked_cycles": asked.get("cycles"),
    }


def _marks(spots: list[tuple[Any, Any]], load: str) -> list[Trace]:
    shown = [(cycles, unit_of(load).shown(value)) for cycles, value in spots if cycles and value]
    mark = {
        "type": "scatter",
        "mode": "markers",
        "name": "Your answers",
        "x": [cycles for cycles, _ in shown],
        "y": [value for _, value in shown],
        "marker": {"symbol": "star", "size": 13, "color": DESIGN_COLOUR},
        "hoverinfo": "skip",
    }
    return [mark] if shown else []
