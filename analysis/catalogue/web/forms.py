"""What every form that asks a curve shares."""

from typing import Any

from django import forms

from analysis.catalogue.bounds import PERCENT
from analysis.fatigue.grades import ReliabilityLevel
from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import VISITOR, Reader


def number_field(label: str, bounds: limits.Limits, **options: Any) -> QuantityField:
    return QuantityField(label=label, limits=bounds, required=False, **options)


def choice_field(label: str, choices: dict[str, Any]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices.items(), required=False)


class ReliabilityForm(Layout, forms.Form):
    """A form whose state is the page's address. Its grade is R90C90 unless another is typed."""

    reliability_percent = number_field("Reliability", PERCENT)
    confidence_percent = number_field("Confidence", PERCENT)

    defaults = {"reliability_percent": "90", "confidence_percent": "90"}

    def __init__(self, query: Any, reader: Reader = VISITOR) -> None:
        super().__init__(
            self.defaults | {name: text for name, text in query.items() if text.strip()},
            reader=reader,
        )

    def level(self) -> ReliabilityLevel:
        if not self.is_valid():
            return ReliabilityLevel()
        given = self.cleaned_data
        reliability, confidence = (round(given[name] / 100, 8) for name in ReliabilityForm.defaults)
        return ReliabilityLevel(reliability, confidence, given.get("extension") or "none")
