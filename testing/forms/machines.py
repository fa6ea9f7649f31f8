from typing import Any

from django import forms

from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout, RecordForm, fields_in
from fatiguedb.core.units import unit_of
from testing.models import Calibration, Machine
from testing.rigs.drive import SETTINGS, Drive
from testing.rigs.load_models import LOAD_MODELS, PARAMETERS, drive_of
from testing.rigs.section import DIMENSIONS, RigError


class MachineForm(RecordForm):
    switch = (
        "load_model",
        {name: " ".join(model.required + model.optional) for name, model in LOAD_MODELS.items()},
    )
    folded = ("More",)

    class Meta(RecordForm.Meta):
        model = Machine
        sections = {
            "": "name kind weibull_class",
            "Load model": f"load_model {' '.join(PARAMETERS)}",
            "Limits": "capacity_force_n capacity_moment_nm speed_min_rpm speed_max_rpm "
            "frequency_max_hz",
            "Reporting": "counter_ratio counter_wrap silent_after_s",
            "More": "source simulated external notes",
        }
        fields = fields_in(sections, model)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial = self.instance.parameters | self.initial
        for name, parameter in PARAMETERS.items():
            shared: Any = {"label": parameter.label, "help_text": parameter.help, "required": False}
            self.fields[name] = (
                QuantityField(limits=parameter.limits, unit=unit_of(name), **shared)
                if parameter.limits
                else forms.BooleanField(**shared)
            )

    def clean(self) -> dict[str, Any]:
        typed = super().clean()
        parameters = {name: typed[name] for name in PARAMETERS if typed.get(name)}
        self.instance.parameters = parameters
        if typed.get("load_model") and (parameters or not typed.get("external")):
            try:
                drive_of(typed["load_model"], parameters)
            except RigError as error:
                if error.field not in self.errors:
                    self.add_error(error.field, str(error))
        return typed

    def place_of(self, name: str) -> str:
        """The model's complaint about `parameters` is already at the parameter's own field."""
        faulty = [each for each in PARAMETERS if each in self.errors]
        return faulty[0] if name == "parameters" and faulty else super().place_of(name)


class CalibrationForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Calibration
        fields = fields_in(
            {"": "machine done_on due_on done_by standard certificate uncertainty_percent notes"},
            model,
        )


class SizeForm(Layout, forms.Form):
    """The size of specimen that a machine's conversions are for."""

    def __init__(self, drive: Drive, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        flat = drive.action in ("axial", "plane-bending")
        for name in DIMENSIONS if flat else DIMENSIONS[:2]:
            self.add(name, name.removesuffix("_mm").replace("_", " ").capitalize(), limits.SIZE)

    def add(self, name: str, label: str, bounds: limits.Limits, required: bool = False) -> None:
        self.fields[name] = QuantityField(
            label=label, limits=bounds, unit=unit_of(name), required=required
        )


class ConverterForm(SizeForm):
    def __init__(self, drive: Drive, *args: Any, **options: Any) -> None:
        super().__init__(drive, *args, **options)
        self.add("stress_amplitude_mpa", "Stress amplitude", limits.STRESS)
        self.add(drive.setting, f"Or {SETTINGS[drive.setting][0].lower()}", limits.POSITIVE)
        if drive.mean_setting:
            self.add("r_ratio", "R", limits.FINITE)
        if drive.action == "torsion":
            self.add("kf", "Notch factor Kf", limits.KT)


class LoadTableForm(SizeForm):
    MOST_ROWS = 200

    def __init__(self, drive: Drive, *args: Any, **options: Any) -> None:
        super().__init__(drive, *args, **options)
        for name, label in (("from", "From amplitude"), ("to", "To"), ("step", "Step")):
            self.add(f"{name}_mpa", label, limits.STRESS, required=True)
        if drive.mean_setting:
            self.add("r_ratio", "R", limits.FINITE)

    def clean(self) -> dict[str, Any]:
        typed = super().clean() or {}
        if not self.errors:
            steps = (typed["to_mpa"] - typed["from_mpa"]) / typed["step_mpa"]
            if not 0 <= steps < self.MOST_ROWS:
                self.add_error(
                    "to_mpa", f"This must be within {self.MOST_ROWS} steps above the start."
                )
            else:
                count = int(steps + 1e-6) + 1
                typed["levels"] = [typed["from_mpa"] + n * typed["step_mpa"] for n in range(count)]
        return typed
