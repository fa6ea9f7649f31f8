from copy import copy
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from fatiguedb.core.forms.fields import SuggestionInput
from fatiguedb.core.forms.records import Layout, RecordForm, fields_in
from materials.models import Batch
from testing import revisions
from testing.forms.loads import LOAD_FIELDS, LOAD_INPUTS, apply_load, load_fields, stored_load
from testing.models import Series, Specimen, State, Test


class TestForm(RecordForm):
    label = forms.CharField(
        label="Or a specimen's label", max_length=100, required=False, help_text="Made if new."
    )
    given = forms.ChoiceField(
        label="Load given as",
        choices=[(way, label) for way, (label, _) in LOAD_INPUTS.items()],
        initial="amplitude",
    )
    reason = forms.CharField(
        label="Reason for the correction",
        required=False,
        widget=forms.Textarea({"rows": 1}),
        help_text="Needed if you change the load or the result. Kept in the history.",
    )

    switch = ("given", {way: names for way, (_, names) in LOAD_INPUTS.items()})
    folded = (
        "Fracture origin and defect",
        "Dates and operator",
        "Half-life, ramp and thermal results",
    )

    class Meta(RecordForm.Meta):
        model = Test
        sections = {
            "": "series specimen label machine",
            "Load": f"given {' '.join(LOAD_FIELDS)} frequency_hz temperature_c",
            "Result": "cycles outcome fracture_location notes reason",
            "Fracture origin and defect": "fracture_origin defect_type defect_sqrt_area_um "
            "defect_depth_um",
            "Dates and operator": "operator started_at ended_at run_order retest_of",
            "Half-life, ramp and thermal results": "half_life_plastic_strain_amplitude "
            "half_life_modulus_mpa half_life_energy_mj_m3 load_drop_cycles fracture_stress_mpa "
            "temperature_rise_c heating_rate_c_per_cycle",
        }
        fields = [name for name in fields_in(sections, model) if name not in LOAD_FIELDS]
        help_texts = {"outcome": "Leave it empty for a planned test."}
        widgets = {
            "fracture_origin": SuggestionInput(("surface", "subsurface", "interior")),
            "defect_type": SuggestionInput(("pore", "lack of fusion", "inclusion", "scratch")),
        }

    def __init__(self, *args: Any, batch: Batch | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.batch, self.before = batch, copy(self.instance)
        self.load_given_as = ""
        if self.before.state != State.FINISHED:
            del self.fields["reason"]
        self.fields |= load_fields()
        if self.instance.pk:
            self.initial.update(stored_load(self.instance))
        if self.instance.pk and not self.instance.series_id:
            self.initial["label"] = self.instance.request.get("specimen", "")

    def clean(self) -> dict[str, Any]:
        typed = super().clean()
        self.instance.series = series = typed.get("series")
        if typed.get("label") and typed.get("specimen"):
            self.add_error("label", "Choose a specimen or type a label; not both.")
        elif typed.get("label") and series:
            typed["specimen"] = Specimen.labelled(
                series.material, typed["label"], self.batch, self.reader
            )
        if "given" in typed:
            names = {"given", *LOAD_INPUTS[typed["given"]].names}
            retyped = not self.instance.pk or names & set(self.changed_data)
            if retyped and not names & set(self.errors):
                try:
                    apply_load(self.instance, typed["given"], typed)
                    self.load_given_as = typed["given"]
                except ValidationError as error:
                    self.add_error(None, error)
        return typed

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_valid() and self.corrections and not self.cleaned_data["reason"]:
            changes = "; ".join(map(str, self.corrections))
            self.add_error("reason", f"Say why the result is being corrected. {changes}.")

    @property
    def corrections(self) -> list[revisions.Difference]:
        """The stored results that this form, once it is checked, would replace."""
        return revisions.replaced_results(self.before, self.instance)

    def save(self, commit: bool = True) -> Test:
        test = super().save(commit=False)
        if commit:
            test.save_because(self.cleaned_data.get("reason", ""))
            if self.load_given_as:
                # No edit of the series: its version, history and fits stay as they are.
                Series.objects.filter(pk=test.series_id).update(load_given_as=self.load_given_as)
        return test

    def place_of(self, name: str) -> str:
        """An error about the load shows at a field that the chosen way has on view."""
        shown = LOAD_INPUTS.get(self.data.get("given", ""), LOAD_INPUTS["amplitude"]).names
        if name in (*LOAD_FIELDS, "setting"):
            for field in shown:
                if field in self.errors:
                    return field
            return name if name in shown else shown[0]
        return "label" if name == "specimen" and self.data.get("label") else super().place_of(name)


class ExclusionForm(Layout, forms.Form):
    reason = forms.CharField(
        widget=forms.Textarea({"rows": 2}),
        help_text="Shown with the point, and kept in the history.",
    )
