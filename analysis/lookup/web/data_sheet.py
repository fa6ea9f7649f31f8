from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode

from analysis.catalogue.curves import load_models
from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.cards import facts_of
from analysis.catalogue.web.plots import MOST_DRAWN, curve_plots
from analysis.fatigue.life.mean_stress import mean_per_amplitude
from analysis.lookup.questions import CurveResult, Question, ask
from analysis.lookup.web.forms import MaterialQuestionForm
from analysis.lookup.web.haigh import haigh_plot
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from fatiguedb.core.units import unit_of
from materials.models import Material

USUAL_LIFE = 1_000_000
# The curves that are asked and listed, unless all are wanted.
MOST_SHOWN = 6


@requires(Role.VIEWER)
def data_sheet(request: HttpRequest, pk: int) -> HttpResponse:
    material, form = visible_or_404(request, Material, pk=pk), MaterialQuestionForm(request.GET)
    catalogue, question = Catalogue(material, request.user), form.question()
    curves, most = catalogue.curves, None if "all" in request.GET else MOST_SHOWN
    form.offer(curves)
    context: dict[str, Any] = {"title": material, "form": form, "question": question}
    drawn = curves[:most]
    if question:
        results = ask(curves, question, most, first=request.GET.get("curve", ""))
        drawn = [each.curve for each in (*results.answered, *results.silent)]
        context |= {"others": [*results.answered[1:], *results.silent]}
        if results.answered:
            best = results.answered[0]
            cycle = _cycle(best, question)
            context |= {
                "best": best,
                "conditions": replace(best.curve.conditions, r_ratio=best.r_ratio),
                "outranked": any(
                    f.provenance.trust < best.provenance.trust for f in results.answered
                ),
                "cycle": cycle,
                "onward": _onward(best, question, cycle),
            }
    if drawn:
        load_models(each.fit for each in drawn[:MOST_DRAWN])
        life = (question and question.cycles) or USUAL_LIFE
        context["plots"] = curve_plots(drawn, form.level())
        context["haigh"] = haigh_plot(drawn[0], drawn[:MOST_DRAWN], life)
    context |= facts_of(catalogue) | {
        "curves": drawn,
        "unshown": len(curves) - len(drawn),
        "compare": urlencode({"material": pk} | form.conditions_query()),
    }
    return render(request, "analysis/lookup/data_sheet.html", context)


def _cycle(best: CurveResult, question: Question) -> dict[str, float] | None:
    """The whole cycle that the leading amplitude stands for, lest it be taken for a range."""
    strength = best.answer and (best.answer.design or best.answer.median)
    amplitude = question.stress_amplitude_mpa or strength
    if not amplitude or best.r_ratio is None:
        return None
    mean = amplitude * mean_per_amplitude(best.r_ratio)
    ends = {"low": mean - amplitude, "high": mean + amplitude}
    return {"amplitude": amplitude, "mean": mean, **ends}


def _onward(
    best: CurveResult, question: Question, cycle: dict[str, float] | None
) -> dict[str, str]:
    """The queries that carry this answer on to the calculator and to an export."""
    both: dict[str, Any] = {"curve": best.provenance.key}
    if best.answer and best.answer.design:
        level = question.level
        both["reliability_percent"] = f"{100 * level.reliability:g}"
        both["confidence_percent"] = f"{100 * (level.confidence or 0.5):g}"
    load: dict[str, Any] = {}
    if cycle:
        shown = unit_of("_mpa").shown
        load = {f"{name}_mpa": f"{shown(cycle[name]):.4g}" for name in ("amplitude", "mean")}
    if best.conversion:
        load |= {"mean_stress": best.conversion.model, "gamma": question.gamma or ""}
    export = both | {"extension": question.level.extension}
    return {"life": urlencode(both | load), "export": urlencode(export)}
