"""The part of a page that shows a finished fit, and answers questions about its curve."""

from dataclasses import replace
from typing import Any

from analysis.catalogue.curves import fitted_curve
from analysis.catalogue.provenance import Provenance
from analysis.fatigue.life_curve import STRESS
from analysis.fits.kinds import KINDS
from analysis.fits.web.display import display_of
from analysis.fits.web.plots.curves import fit_plot
from analysis.fits.web.plots.lines import DESIGN_COLOUR
from analysis.fits.web.question_form import CurveQuestionForm
from analysis.fits.web.successor import successor_page
from analysis.models import Fit
from fatiguedb.core.plots import Trace
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal


def answering(query: Any, fit: Fit, provenance: Provenance) -> dict[str, Any]:
    """The context of `_fitted.html`, with the answers to what the `query` asks."""
    page, kind = display_of(fit.kind), KINDS[fit.kind]
    context: dict[str, Any] = page.summary(fit) | {
        "fit": fit,
        "plots": page.plots(provenance, "fit"),
        "warnings": [*provenance.warnings],
        "successor": successor_page(provenance, query.dict()),
    }
    context["model_title"] = context.pop("title")
    if not kind.load:
        return context
    curve = fitted_curve(provenance)
    form = CurveQuestionForm(query, curve.load, () if provenance.approval else kind.extensions)
    level, asked = form.level(), form.cleaned_data if form.is_valid() else {}
    asked_load, asked_cycles = asked.get(curve.load), asked.get("cycles")
    answers, spots = {}, []
    try:
        if asked_load:
            answers["life"] = life = curve.life_at(asked_load, level)
            spots += [(life.median, asked_load), (life.design, asked_load)]
        if asked_cycles:
            answers["strength"] = strength = curve.load_at(asked_cycles, level)
            spots += [(asked_cycles, strength.median), (asked_cycles, strength.design)]
    except Refusal as refusal:
        context["refusal"] = refusal
    # The page has one banner, so the answers' warnings join the fit's.
    for name, answer in answers.items():
        context["warnings"] += answer.warnings
        context[name] = replace(answer, warnings=())
    marks = [*page.overlay(provenance), *_marks(spots, curve.load)]
    context["plots"].insert(0, fit_plot(curve, level, marks, printed=False))
    return context | {
        "form": form,
        "level": level,
        "load": curve.load,
        "strength_name": "Fatigue strength" if curve.load == STRESS else "Strain amplitude",
        "asked_load": asked_load,
        "asked_cycles": asked_cycles,
        "is_asked": bool(asked_load or asked_cycles or form.errors),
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
