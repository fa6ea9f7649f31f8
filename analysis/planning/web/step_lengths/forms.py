from typing import Any

from django import forms

from analysis.fatigue.limits.step_lengths import MOST_STEPS
from analysis.planning.step_lengths import USUAL_STEPS
from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from materials.models import Material


class StepsForm(Layout, forms.Form):
    lowest_mpa = QuantityField(
        label="First step",
        limits=limits.STRESS,
        required=False,
        help_text="The lowest stress tested, if empty. Put two steps below the expected limit.",
    )
    highest_mpa = QuantityField(
        label="Last step",
        limits=limits.STRESS,
        required=False,
        help_text="The highest stress tested, if empty. Put three steps above the expected limit.",
    )
    count = QuantityField(
        label="Number of steps",
        limits=limits.Limits(2, MOST_STEPS, inclusive=True),
        whole=True,
        required=False,
        help_text=f"{USUAL_STEPS}, if empty.",
    )

    sections = {"Steps to plan": "lowest_mpa highest_mpa count series"}

    def __init__(self, material: Material, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["series"] = forms.ModelChoiceField(
            material.series.visible_to(self.reader).filter(archived_at=None).order_by("name"),
            label="From the tests of",
            empty_label="Every series",
            required=False,
        )
