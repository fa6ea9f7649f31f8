"""The calculators' pages: a form, and a result with the form that gave it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from analysis.catalogue.provenance import status_in_words
from analysis.fatigue.life.damage import OUTCOMES
from analysis.fatigue.life.mean_stress import MODELS
from analysis.fatigue.life.woehler import RULES
from analysis.fits.web.successor import successor_link
from analysis.life import job, storage
from analysis.life.calculators import CALCULATORS
from analysis.life.inputs import InputType
from analysis.life.request import CalculationRequest
from analysis.life.status import statuses_of
from analysis.life.web.display import web_of
from analysis.life.web.forms import CalculatorForm
from analysis.life.web.load_fields import file_as_fields
from analysis.life.web.tables import CalculationFilter, CalculationTable
from analysis.models import Calculation
from fatiguedb.core import archival
from fatiguedb.core.access import SIGNED_IN, requires, user_of, visible_or_404
from fatiguedb.core.attachments import file_response
from fatiguedb.core.export import Rows
from fatiguedb.core.models import Role
from fatiguedb.core.sheets.account import Account
from fatiguedb.core.sheets.problems import without_advice
from fatiguedb.core.verdicts import Caution, Refusal
from fatiguedb.core.views.lists import RecordList

_FROM_A_LINK = (
    *("curve", "material", "reliability_percent", "confidence_percent"),
    *("amplitude_mpa", "mean_mpa", "mean_stress", "gamma"),
)


class CalculationList(RecordList):
    records = Calculation.objects.exclude(name="").select_related("created_by").order_by("-pk")
    table = CalculationTable
    filters = CalculationFilter
    when_empty = "No calculation has been saved yet. Run a calculator, and save its result."
    tools = {each.title: f"life-{kind}" for kind, each in CALCULATORS.items()}

    def exported(self, records: QuerySet) -> Rows:
        figures, used = (
            ("outcome", "damage", "blocks", "cycles", "hours"),
            ("basis", "revision", "simulated"),
        )
        yield ["name", "kind", *figures, *(f"curve_{name}" for name in used), "warnings", "status"]
        calculations = list(records.exclude(result=None))
        statuses = statuses_of(calculations, self.request.user)
        for each in calculations:
            status = statuses[each.pk]
            said = [*(w.message for w in status.since), *(w["message"] for w in each.warnings)]
            yield [
                each.name,
                each.kind,
                *(each.result[name] for name in figures),
                *(each.result["curve"][name] for name in used),
                " ".join(said),
                status_in_words(status.badges),
            ]


@requires(SIGNED_IN)
def calculator(request: HttpRequest, kind: str) -> HttpResponse:
    form_class, context = web_of(kind).form, {}
    if request.method == "POST":
        form = _posted(request, kind)
        if form.is_valid():
            try:
                return redirect(_started(request, kind, form))
            except Refusal as refusal:
                form.refuse(refusal)
    elif example := CALCULATORS[kind].examples.get(request.GET.get("example", "")):
        title, credit, inputs = example
        form = form_class.filled(kind, request.user, inputs)
        context = {
            "title": title,
            "credit": credit,
            **_shown(kind, **job.solve(kind, CalculationRequest(inputs))),
        }
    else:
        form = _from_a_link(request, kind)
        context = {
            "chosen": form.chosen,
            "successor": successor_link(form.chosen, request.path, request.GET.dict()),
        }
    return _page(request, kind, form, context)


def _started(request: HttpRequest, kind: str, form: CalculatorForm) -> Calculation:
    name, account = form.cleaned_data["name"], form.look.account if form.look else None
    calculation = job.start(
        kind, form.inputs(), user_of(request), form.upload, form.upload_name, name, account
    )
    for notice in form.notices:
        messages.info(request, notice)
    if name:
        messages.success(request, "Calculated with the changed inputs, and saved.")
    return calculation


def _from_a_link(request: HttpRequest, kind: str) -> CalculatorForm:
    """The form as an address fills it: `like` a stored calculation, or from its own fields."""
    form_class, like = web_of(kind).form, request.GET.get("like", "")
    if not like.isdecimal():
        asked = {name: request.GET[name] for name in _FROM_A_LINK if name in request.GET}
        return form_class(kind, request.user, initial=asked)
    inputs = _inputs_of(visible_or_404(request, Calculation, pk=like[:18], kind=kind))
    for each in CALCULATORS[kind].inputs:
        if each.type is InputType.CURVE and request.GET.get("curve"):
            inputs[each.name] = request.GET["curve"]
    return form_class.filled(kind, request.user, inputs)


def _inputs_of(calculation: Calculation) -> dict[str, Any]:
    """Its inputs, with its file as the form names one."""
    inputs = dict(calculation.inputs)
    if calculation.load_history:
        inputs |= file_as_fields(calculation.load_history, calculation.file_name)
    return inputs


def _posted(request: HttpRequest, kind: str) -> CalculatorForm:
    data, refused = request.POST.dict(), None
    if upload := request.FILES.get("file"):
        try:
            data |= {"stored": storage.keep_upload(upload).sha256, "file_name": upload.name or ""}
        except Refusal as refusal:
            data["stored"], refused = "", refusal
    form = web_of(kind).form(kind, request.user, data)
    if refused:
        form.errors.pop("file", None)
        form.refuse(refused)
    return form


@requires(Role.VIEWER)
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    calculation = visible_or_404(request, Calculation, pk=pk)
    if request.headers.get("HX-Request"):
        if not calculation.is_pending:
            return HttpResponseClientRefresh()
        return render(request, "analysis/life/_progress.html", {"calculation": calculation})
    kind, examples = calculation.kind, CALCULATORS[calculation.kind].examples
    status = statuses_of([calculation], request.user)[calculation.pk]
    context = {
        "calculation": calculation,
        "may_change": storage.may_change(calculation, request.user),
        "status": status,
        "successor": successor_link(status.curve, reverse(f"life-{kind}"), {"like": str(pk)}),
        "credit": next(
            (c for _, c, given in examples.values() if _is_load_of(given, calculation)), ""
        ),
    }
    context["reasons"] = [without_advice(each) for each in calculation.reason.splitlines()[:20]]
    if calculation.name:
        context["title"] = calculation.name
    if calculation.result:
        news = [
            {"code": each.code, "message": f"Since this was calculated: {each.message}"}
            for each in status.since
        ]
        context |= _shown(kind, calculation.result, [*news, *calculation.warnings])
    form = web_of(kind).form.filled(kind, request.user, _inputs_of(calculation))
    return _page(request, kind, form, context)


def _is_load_of(example: dict[str, Any], calculation: Calculation) -> bool:
    return "spectrum" in example and example["spectrum"] == calculation.inputs.get("spectrum")


def _shown(kind: str, result: dict[str, Any], warnings: list[dict[str, str]]) -> dict[str, Any]:
    return {
        "result": result,
        "warnings": [Caution(each["code"], without_advice(each["message"])) for each in warnings],
        "account": Account.from_json(result.get("account", ())),
        "plots": web_of(kind).plots(result),
        "outcome": OUTCOMES[result["outcome"]],
        "level": _level_in_words(
            result["curve"].get("reliability", 0.5), result["curve"].get("confidence")
        ),
        "rule": RULES.get(result.get("rule", "")),
        "mean_model": MODELS.get(result.get("mean_stress", ""), ("",))[0],
        "result_template": f"analysis/life/_{kind}.html",
    }


def _level_in_words(reliability: float, confidence: float | None) -> str:
    share = "Median" if reliability == 0.5 else f"{100 * reliability:g} % reliability"
    if confidence:
        return f"{share}, {100 * confidence:g} % confidence"
    return f"{share}, best estimate"


def _page(
    request: HttpRequest, kind: str, form: CalculatorForm, more: dict[str, Any]
) -> HttpResponse:
    context = {
        "title": CALCULATORS[kind].title,
        "kind": kind,
        "route": f"life-{kind}",
        "calculators": [(name, f"life-{name}", each.title) for name, each in CALCULATORS.items()],
        "examples": CALCULATORS[kind].examples,
        "form": form,
    }
    return render(request, "analysis/life/calculator.html", context | more)


@requires(SIGNED_IN)
@require_POST
def save(request: HttpRequest, pk: int) -> HttpResponse:
    calculation = visible_or_404(request, Calculation, pk=pk)
    try:
        name = forms.CharField(max_length=200).clean(request.POST.get("name"))
        done = "Renamed." if calculation.name else "Saved."
        storage.save_as(calculation, name, user_of(request))
        messages.success(request, done)
    except forms.ValidationError:
        messages.error(request, "Give it a name of 1 to 200 characters.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(calculation)


@requires(SIGNED_IN)
@require_POST
def archive(request: HttpRequest, pk: int, archived: bool) -> HttpResponse:
    calculation = visible_or_404(request, Calculation, pk=pk)
    if storage.may_change(calculation, request.user):
        archival.set_archived(calculation, archived, user_of(request))
    else:
        messages.error(request, "Only its author or an engineer may archive or restore it.")
    return redirect(calculation)


@requires(Role.VIEWER)
def download(request: HttpRequest, pk: int) -> FileResponse:
    calculation = visible_or_404(request, Calculation, pk=pk)
    if not calculation.load_history:
        raise Http404("This calculation has no file.")
    return file_response(calculation.load_history, calculation.file_name)
