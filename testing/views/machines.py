from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role
from fatiguedb.core.server.addresses import outside_view
from fatiguedb.core.submissions import secret_seed
from fatiguedb.core.views.accounts import token_label
from fatiguedb.core.views.edits import RecordEdit
from fatiguedb.core.views.lists import RecordList, part
from fatiguedb.core.views.records import RecordDetail
from testing import filters, tables
from testing.forms.machines import ConverterForm, LoadTableForm, MachineForm
from testing.loads.conversions import convert, turn_plot
from testing.models import Calibration, Machine, MachineToken
from testing.rigs.drive import Drive
from testing.rigs.load_models import LOAD_MODELS, PARAMETERS
from testing.rigs.presets import PRESETS
from testing.rigs.section import RigError


class MachineList(RecordList):
    records = tables.listed_machines()
    table = tables.MachineTable
    filters = filters.MachineFilter
    when_empty = "There are no machines yet."
    actions = {"Add a machine": "machine-add"}


class MachineEdit(RecordEdit):
    form = MachineForm
    template = "testing/machine_form.html"

    def initial(self) -> dict[str, Any]:
        preset = PRESETS.get(self.request.GET.get("preset", ""), {})
        return preset | preset.get("parameters", {}) | {"name": ""}

    def show(self, form: Any, **context: Any) -> HttpResponse:
        return super().show(form, presets=PRESETS, **context)


class MachineDetail(RecordDetail):
    model = Machine

    def more(self, record: Machine) -> dict[str, Any]:
        tests = tables.listed_tests().filter(machine=record)
        calibrations = CalibrationList.records.filter(machine=record)
        context = {
            **outside_view(self.request),
            "sends_mail": settings.SENDS_MAIL,
            "watched": record.watchers.filter(pk=self.request.user.pk or 0).exists(),
            "load_model": LOAD_MODELS.get(record.load_model),
            "parameters": [
                (PARAMETERS[n].label, n, value) for n, value in record.parameters.items()
            ],
            "tests": part(self.request, tables.TestTable, tests, "machine"),
            "calibrations": part(self.request, tables.CalibrationTable, calibrations, "machine"),
        }
        try:
            return context | self._converter(record, record.drive())
        except RigError as error:
            return context | {"obstacle": error}

    def _converter(self, machine: Machine, drive: Drive) -> dict[str, Any]:
        asked = "diameter_mm" in self.request.GET
        form = ConverterForm(drive, self.request.GET if asked else None)
        context: dict[str, Any] = {"form": form}
        if form.is_valid():
            try:
                context["conversion"] = convert(machine, form.cleaned_data)
            except RigError as error:
                form.add_error(error.field, str(error))
        if machine.load_model == "inertial-torsion":
            example = {"diameter_mm": 5, "motor_rpm": machine.speed_min_rpm or 1000}
            context["example"] = None if "conversion" in context else example
            context["plot"] = turn_plot(
                machine, context.get("conversion") or convert(machine, example)
            )
        return context


@requires(Role.VIEWER)
def load_table(request: HttpRequest, pk: int) -> HttpResponse:
    machine = visible_or_404(request, Machine, pk=pk)
    try:
        form = LoadTableForm(machine.drive(), request.GET or None)
    except RigError:
        return redirect(machine)
    rows = []
    if form.is_valid():
        try:
            rows = [
                convert(machine, form.cleaned_data | {"stress_amplitude_mpa": level})
                for level in form.cleaned_data["levels"]
            ]
        except RigError as error:
            form.add_error(error.field, str(error))
    context = {"title": "Load table", "machine": machine, "form": form, "rows": rows}
    return render(request, "testing/load_table.html", context)


class CalibrationList(RecordList):
    records = Calibration.objects.select_related("machine").order_by("-done_on", "-pk")
    table = tables.CalibrationTable
    filters = filters.CalibrationFilter
    when_empty = "There are no calibrations yet."
    actions = {"Add a calibration": "calibration-add"}


class CalibrationDetail(RecordDetail):
    queryset = Calibration.objects.select_related("machine")


@requires(Role.TECHNICIAN)
@require_POST
@never_cache
def add_token(request: HttpRequest, pk: int) -> HttpResponse:
    machine = visible_or_404(request, Machine, pk=pk)
    secret = MachineToken.issue(secret_seed(request), machine=machine, label=token_label(request))
    context = {
        "title": f"New token for {machine}",
        "secret": secret,
        "back": machine.get_absolute_url(),
    }
    return render(request, "testing/new_token.html", context | outside_view(request))


@requires(Role.TECHNICIAN)
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = visible_or_404(request, MachineToken, pk=pk)
    token.revoke()
    messages.success(request, f"Revoked {token}")
    return redirect(token.machine)
