from typing import Any

from django import forms

from analysis.approval import signature
from analysis.fits.kinds import KINDS
from analysis.models import ApprovedCurve, Fit
from fatiguedb.core.forms.records import Layout, form_field
from fatiguedb.core.models import Reader


class ApprovalForm(Layout, forms.Form):
    sections = {
        "Curve": "name supersedes",
        "Conditions": "r_ratio kt environment temperature_min_c temperature_max_c",
        "Range of validity": "cycles_min cycles_max extension notes",
    }

    def more_fields(self) -> dict[str, forms.Field]:
        return forms.fields_for_model(
            ApprovedCurve, signature.STATED, formfield_callback=form_field
        )

    def __init__(self, data: Any, fit: Fit, reader: Reader) -> None:
        earlier = signature.revisable(fit, reader)
        own = earlier.filter(fit__series=fit.series).last()
        super().__init__(data, initial=signature.proposal(fit) | {"supersedes": own}, reader=reader)
        self.fields["supersedes"] = forms.ModelChoiceField(
            earlier,
            required=False,
            empty_label="None: a new curve",
            help_text="A revision keeps that curve's name.",
        )
        for name in ("r_ratio", "temperature_min_c", "temperature_max_c"):
            self.fields[name].required = True
        self.fields["extension"].required = False
        if not (earlier.exists() or (data and data.get("supersedes"))):
            del self.fields["supersedes"]
        if not KINDS[fit.kind].load:
            del self.fields["extension"]


class WithdrawalForm(Layout, forms.Form):
    reason = forms.CharField(
        widget=forms.Textarea({"rows": 2}), help_text="Shown to all who open the curve."
    )
