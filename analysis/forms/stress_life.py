import re

from django import forms

from analysis.calculating import bounds
from analysis.calculating.job import Inputs
from analysis.calculating.stress import crankshaft
from analysis.forms.life import DUTY, HISTORY, HistoryForm, choice, quantity
from analysis.forms.strength import CURVE, FACTORS, MEAN, StrengthForm
from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField, WrittenField
from fatiguedb.core.units import unit_of

_COLUMNS = {
    "amplitude_mpa": bounds.AMPLITUDE,
    "mean_mpa": limits.MEAN_STRESS,
    "count": bounds.COUNT,
}


def _parse_spectrum(text: str) -> list[dict[str, float]]:
    steps = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        cells = re.split(
            r"\s*;\s*|,?\s+" if re.search(r"[\s;]", line.strip()) else ",", line.strip()
        )
        if len(cells) != len(_COLUMNS) or not all(cells):
            raise forms.ValidationError(f"Line {number} needs an amplitude, a mean and a count.")
        step = {}
        for cell, (name, within) in zip(cells, _COLUMNS.items(), strict=True):
            try:
                step[name] = QuantityField(unit=unit_of(name), limits=within).clean(cell)
            except forms.ValidationError as error:
                place = f"Line {number}, {name.removesuffix('_mpa')}"
                raise forms.ValidationError(f"{place}: {error.messages[0]}") from None
        steps.append(step)
    if len(steps) > bounds.MOST_STEPS:
        raise forms.ValidationError(f"A spectrum may have {bounds.MOST_STEPS:,} lines at most.")
    return steps


def _write_spectrum(steps: list[dict[str, float]]) -> str:
    return "\n".join(
        "  ".join(f"{unit_of(name).shown(step[name]):.10g}" for name in _COLUMNS) for step in steps
    )


class StressForm(StrengthForm, HistoryForm):
    load = choice(
        "Load", {"constant": "Constant amplitude", "spectrum": "A spectrum", "history": "A history"}
    )
    amplitude_mpa = quantity("Stress amplitude", bounds.AMPLITUDE, "Half the range.")
    mean_mpa = quantity("Mean stress", limits.MEAN_STRESS)
    spectrum = WrittenField(
        _parse_spectrum,
        _write_spectrum,
        label="Cycles of one block",
        widget=forms.Textarea({"rows": 8}),
    )

    needed = f"{StrengthForm.needed} amplitude_mpa spectrum"
    switches = StrengthForm.switches | {
        "load": {"constant": "amplitude_mpa mean_mpa", "spectrum": "spectrum", "history": HISTORY}
    }
    sections = {
        "S-N curve": CURVE,
        "Nominal stress": f"load loading amplitude_mpa mean_mpa spectrum {HISTORY}",
        "Mean stress and damage": MEAN,
        "Service": DUTY,
        "Modifying factors": FACTORS,
    }
    folded = ("Modifying factors",)
    examples = crankshaft.EXAMPLES

    def __init__(self, *args: object, **options: object) -> None:
        super().__init__(*args, **options)
        symbol = unit_of("_mpa").symbol
        self.fields["spectrum"].help_text = (
            f"A line for each level: amplitude ({symbol}), mean ({symbol}) and count. "
            "Paste them from a spreadsheet."
        )

    @classmethod
    def initial_for(cls, inputs: Inputs) -> Inputs:
        load = "constant" if "amplitude_mpa" in inputs else "history"
        return super().initial_for(inputs) | {"load": "spectrum" if "spectrum" in inputs else load}
