"""A material's data sheet: one answer, the other curves in brief, then its other figures."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.catalogue.curves import CurveEntry, load_models
from analysis.catalogue.limits import LimitEntry
from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.cards import facts_of
from analysis.catalogue.web.plots import MOST_DRAWN, answer_plot, curve_plots, plot_name
from analysis.catalogue.web.shortlist import conditions_group, shortlist, wants_all
from analysis.fatigue.life.mean_stress import mean_per_amplitude
from analysis.fits.web.plots.points import load_tests
from analysis.lookup.questions import CurveResult, Question, ask, ranked, why_unlike
from analysis.lookup.web.forms import USUAL_LIFE, MaterialQuestionForm
from analysis.lookup.web.haigh import haigh_plot
from analysis.lookup.web.other_conditions import other_conditions, own_conditions, query_for
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from fatiguedb.core.page_units import link_query
from fatiguedb.core.plots import Plot
from fatiguedb.core.units import unit_of
from materials.models import Material
from testing.conditions import same_ratio

# The curves that are asked and listed, unless more are wanted.
MOST_SHOWN = 5


@dataclass(frozen=True)
class CurveRow:
    """A listed curve. `query` makes it the answer, and `alike` more share its conditions."""

    result: CurveResult
    query: str
    alike: int


@requires(Role.VIEWER)
def data_sheet(request: HttpRequest, pk: int) -> HttpResponse:
    material = visible_or_404(request, Material, pk=pk)
    catalogue = Catalogue(material, request.user)
    curves = catalogue.curves
    is_asked = set(request.GET) - {"all"}
    form = MaterialQuestionForm(request.GET if is_asked else _opening_query(curves))
    form.offer(curves)
    context: dict[str, Any] = facts_of(catalogue) | {
        "title": material,
        "form": form,
        "curves": curves,
        "compare": link_query({"material": pk} | form.conditions_query()),
    }
    question = form.question()
    if curves and question:
        context |= _answers(request, curves, question, form.question_query())
        context["measured_limit"] = _measured_limit(catalogue, question, context.get("best"))
    return render(request, "analysis/lookup/data_sheet.html", context)


def _measured_limit(
    catalogue: Catalogue, question: Question, best: CurveResult | None
) -> LimitEntry | None:
    """The most trusted that other tests than the answer's found in the question's conditions."""
    r_ratio = best.r_ratio if best else question.r_ratio
    for limit in catalogue.limits(sets=[]):
        provenance, own = limit.provenance, limit.provenance.conditions.r_ratio
        is_measured = limit.group == "measured" and limit.fatigue_limit_mpa and provenance.stands
        is_at_ratio = own is not None and r_ratio is not None and same_ratio(own, r_ratio)
        is_another = not best or best.provenance.key != provenance.key
        if is_measured and is_at_ratio and is_another and not why_unlike(provenance, question):
            return limit
    return None


def _opening_query(curves: Sequence[CurveEntry]) -> dict[str, str]:
    """A material that was tested only in shear, or only with a notch, opens on that."""
    if curves and all(why_unlike(each.provenance, Question()) for each in curves):
        return own_conditions(curves[0].provenance)
    return {}


def _answers(
    request: HttpRequest, curves: Sequence[CurveEntry], question: Question, typed: dict[str, str]
) -> dict[str, Any]:
    chosen = request.GET.get("curve", "")
    in_order = ranked(curves, question, first=chosen)
    asked = _to_ask(request, in_order, question)
    results = ask(asked, question, first=chosen)
    listed = [*results.answered, *results.silent]
    drawn = [each.curve for each in listed[:MOST_DRAWN]]
    load_models(each.fit for each in drawn)
    load_tests(each.fit for each in drawn if each.fit)
    best = results.answered[0] if results.answered else None
    # The answer has a plot of its own, so is not drawn alone a second time.
    others_plots = {plot_name(each) for each in (drawn[1:] if best else drawn)}
    rows = _rows(listed, curves, question, typed)
    context = {
        "question": question,
        "rows": rows[1:] if best else rows,
        "unshown": len(curves) - len(listed),
        "other_conditions": other_conditions(
            in_order, best.provenance if best else None, question, typed
        ),
        "plots": [plot for plot in curve_plots(drawn) if plot.id in others_plots],
        "most_drawn": MOST_DRAWN if len(listed) > MOST_DRAWN else None,
        "haigh": haigh_plot(drawn[0], drawn, question.cycles or USUAL_LIFE),
    }
    if not best:
        return context
    cycle = _cycle(best, question)
    return context | {
        "best": best,
        "best_row": rows[0],
        "plot": _plot(best, question),
        "conditions": replace(best.curve.conditions, r_ratio=best.r_ratio),
        "outranked": any(
            each.provenance.trust < best.provenance.trust
            for each in curves
            if chosen == best.provenance.key and not why_unlike(each.provenance, question)
        ),
        "cycle": cycle,
        "onward": _onward(best, question, cycle),
    }


def _group(curve: CurveEntry) -> str:
    return conditions_group(curve.provenance)


def _to_ask(request: HttpRequest, curves: list[CurveEntry], question: Question) -> list[CurveEntry]:
    """The most trusted of each set of conditions, and first those that hold in the question's."""
    if wants_all(request, "curves"):
        return curves
    if request.GET.get("all") == "alike":
        return [each for each in curves if _group(each) == _group(curves[0])]
    holding = [each for each in curves if not why_unlike(each.provenance, question)]
    asked = shortlist(holding, MOST_SHOWN, _group)
    return asked + shortlist(curves[len(holding) :], MOST_SHOWN - len(asked), _group)


def _rows(
    listed: Sequence[CurveResult],
    curves: Sequence[CurveEntry],
    question: Question,
    typed: dict[str, str],
) -> list[CurveRow]:
    unlisted = Counter(map(_group, curves)) - Counter(_group(each.curve) for each in listed)
    rows = []
    for result in listed:
        query = query_for(result.provenance, question, typed) | {"curve": result.provenance.key}
        rows.append(
            CurveRow(result, link_query(query), alike=unlisted.pop(_group(result.curve), 0))
        )
    return rows


def _plot(best: CurveResult, question: Question) -> Plot | None:
    """An answer that was converted to another R is not on the curve, so it is not marked."""
    marks = {}
    if best.answer and not best.conversion:
        for name, value in (("Median", best.answer.median), ("Design", best.answer.design)):
            if value:
                marks[name] = question.cycles or value, question.stress_amplitude_mpa or value
    return answer_plot(best.curve, question.level, marks)


def _cycle(best: CurveResult, question: Question) -> dict[str, float] | None:
    """The whole cycle that the leading amplitude stands for, lest it be taken for a range."""
    strength = best.answer and (best.answer.design or best.answer.median)
    amplitude = question.stress_amplitude_mpa or strength
    if not amplitude or best.r_ratio is None:
        return None
    mean = amplitude * mean_per_amplitude(best.r_ratio)
    return {"amplitude": amplitude, "mean": mean, "low": mean - amplitude, "high": mean + amplitude}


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
    return {"life": link_query(both | load), "export": link_query(export)}
