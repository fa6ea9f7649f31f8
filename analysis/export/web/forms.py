from django import forms

from analysis.catalogue.bounds import PERCENT
from analysis.export.data import LEVELS, ExportRequest
from analysis.export.solvers import FORMATS
from analysis.export.stress_ratio import CONVERSIONS
from analysis.export.units import SYSTEMS
from analysis.fatigue.grades import EXTENSIONS
from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout


def _choice(label: str, options: dict[str, str], help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label, choices=options.items(), required=False, help_text=help_text
    )


class SolverForm(Layout, forms.Form):
    curve = forms.CharField(required=False, widget=forms.HiddenInput)
    constants = forms.CharField(required=False, widget=forms.HiddenInput)
    solver = _choice("Format", {name: each.label for name, each in FORMATS.items()})
    units = _choice("Units", {name: name for name in SYSTEMS})
    level = _choice("Curve", LEVELS)
    reliability_percent = QuantityField(label="Reliability", limits=PERCENT, required=False)
    confidence_percent = QuantityField(label="Confidence", limits=PERCENT, required=False)
    extension = _choice("Past the tests", EXTENSIONS)
    mean_stress = _choice("Convert to R = −1", {"": "Only if the format must"} | CONVERSIONS)
    ultimate_mpa = QuantityField(
        label="Tensile strength",
        limits=limits.STRESS,
        required=False,
        help_text="At the curve's temperature. The one on record, if empty.",
    )

    def export_request(self) -> ExportRequest:
        return ExportRequest(**{name: value for name, value in self.cleaned_data.items() if value})
