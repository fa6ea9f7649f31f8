from typing import Any

from django import forms

from analysis.planning.next_specimen import defaults
from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout, record_field
from testing.models import Machine, Series, Specimen


class NextSpecimenForm(Layout, forms.Form):
    method = forms.ChoiceField(choices=list(defaults.METHODS.items()), required=False)
    machine = record_field(Machine, required=False)
    specimen = record_field(
        Specimen,
        required=False,
        error_messages={"invalid_choice": "Choose an unbroken specimen of this material."},
    )
    guess_mpa = QuantityField(
        label="Guess at the limit",
        limits=defaults.GUESS,
        required=False,
        help_text="An amplitude. If empty, from the tests or the tensile strength.",
    )
    step_mpa = QuantityField(
        label="Step",
        limits=limits.STRESS,
        required=False,
        help_text="If empty, that of the tests so far, or 5 % of the first stress.",
    )

    sections = {"Choices": "method machine specimen guess_mpa step_mpa"}
    switch = ("method", {"staircase": "step_mpa", "adaptive": ""})

    def __init__(self, series: Series, data: dict[str, str] | None = None, **options: Any) -> None:
        if data is not None and not data.get("method"):
            data = data | {"method": defaults.method_for(series)}
        super().__init__(data, **options)
        pickers: Any = self.fields
        pickers["machine"].queryset = defaults.machines().visible_to(self.reader)
        pickers["specimen"].queryset = defaults.specimens(series).visible_to(self.reader)
