"""Asking for a fit."""

from typing import Any

from django import forms

from analysis.fits.kinds import KINDS
from analysis.fits.kinds.kind import Option
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from testing.models import Series


def _field(option: Option) -> forms.Field:
    about: dict[str, Any] = {"label": option.label, "help_text": option.help, "required": False}
    if option.limits:
        return QuantityField(limits=option.limits, **about)
    return forms.ChoiceField(choices=option.choices.items(), **about)


class RequestForm(Layout, forms.Form):
    method = forms.ChoiceField()
    pooled_with = forms.ModelMultipleChoiceField(
        Series.objects.none(),
        required=False,
        label="Pool with",
        help_text="Other series of this material, to share one fit.",
        widget=forms.CheckboxSelectMultiple,
    )
    keep = forms.BooleanField(
        required=False, label="Keep this method and these options for the series' current fit"
    )

    def __init__(self, data: Any, series: Series, kind: str, may_keep: bool, **rest: Any) -> None:
        declared = KINDS[kind]
        self.options = declared.options
        cases = {
            method: " ".join(n for n, each in declared.options.items() if method in each.methods)
            for method in declared.methods
        }
        self.switch = ("method", cases)
        self.sections = {
            "Method": f"method {' '.join(declared.options)}",
            "Use": "pooled_with keep",
        }
        pooled = data.getlist("pooled_with") if data else None
        super().__init__(data, **rest)
        if data:
            self.data = {**self.data, "pooled_with": pooled}
        self.fields["method"].choices = declared.methods.items()  # type: ignore[attr-defined]
        others = (
            Series.objects.visible_to(self.reader)
            .active()
            .filter(material=series.material_id, loading=series.loading)
            .exclude(pk=series.pk)
        )
        self.fields["pooled_with"].queryset = others.order_by("name")  # type: ignore[attr-defined]
        if not (pooled or others.exists()):
            del self.fields["pooled_with"]
        if not may_keep:
            del self.fields["keep"]

    def more_fields(self) -> dict[str, forms.Field]:
        return {name: _field(option) for name, option in self.options.items()}

    def request(self) -> dict[str, Any]:
        """The arguments of `request_fit`."""
        given = dict(self.cleaned_data)
        options = {name: given.pop(name) for name in self.options}
        return given | {"options": options}
