from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.text import capfirst

from analysis.catalogue.curves import CurveEntry
from analysis.fatigue.grades import EXTENSIONS, Grade
from analysis.fatigue.life.mean_stress import MODELS
from analysis.forms.fits import LIFE, PERCENT
from analysis.lookup.questions import Question
from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import VISITOR, Reader
from testing.conditions import plain
from testing.models import Loading
from testing.models.series import LoadType

CONVERSIONS = {name: label for name, (label, _) in MODELS.items() if name != "none"}
GAMMA = limits.Limits(0, 1)


def _number(label: str, bounds: limits.Limits, **options: Any) -> QuantityField:
    return QuantityField(label=label, limits=bounds, required=False, **options)


def _choice(label: str, choices: dict[str, Any]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices.items(), required=False)


class GradeForm(Layout, forms.Form):
    """A form whose state is the page's address. Its grade is R90C90 unless another is typed."""

    reliability_percent = _number("Reliability", PERCENT)
    confidence_percent = _number("Confidence", PERCENT)

    defaults = {"reliability_percent": "90", "confidence_percent": "90"}

    def __init__(self, query: Any, reader: Reader = VISITOR) -> None:
        super().__init__(
            self.defaults | {name: text for name, text in query.items() if text.strip()},
            reader=reader,
        )

    def grade(self) -> Grade:
        if not self.is_valid():
            return Grade()
        given = self.cleaned_data
        reliability, confidence = (round(given[name] / 100, 8) for name in GradeForm.defaults)
        return Grade(reliability, confidence, given.get("extension") or "none")


class ConditionsForm(GradeForm):
    """The conditions that a question is asked in."""

    r_ratio = _number("R", limits.FINITE)
    temperature_c = _number("Temperature", limits.TEMPERATURE)
    loading = _choice("Loading", {"": Loading.NORMAL.label, "shear": Loading.SHEAR.label})
    notched = _choice("Specimens", {"": "Smooth", "yes": "Notched"})
    kt = _number("Kt", limits.KT, help_text="Any, if empty.")
    load_type = _choice("Load type", {"": "Any"} | dict(LoadType.choices))
    surface = forms.CharField(label="Surface", required=False, max_length=100, widget=forms.Select)
    joint = forms.CharField(
        label="Welded joint", required=False, max_length=100, widget=forms.Select
    )

    CONDITIONS = "loading notched kt load_type surface joint"

    def offer(self, curves: Iterable[CurveEntry]) -> None:
        """As choices, the surfaces and joints that these were tested with."""
        tested = [curve.conditions.assumed() for curve in curves]
        for name in ("surface", "joint"):
            words = [*(getattr(each, name) for each in tested), self.data.get(name, "")]
            choices = {plain(name, each): (each, capfirst(each)) for each in words if each}
            self.fields[name].widget.choices = [("", "Any"), *sorted(choices.values())]

    def clean(self) -> dict[str, Any]:
        given = super().clean() or {}
        if given.get("r_ratio") == 1:
            self.add_error("r_ratio", "At R = 1 the load does not vary.")
        return given

    def conditions_query(self) -> dict[str, str]:
        """What a link carries on to the next page's question."""
        names = ("cycles", "r_ratio", "temperature_c", *self.CONDITIONS.split(), "typed_in")
        return {name: self.data[name] for name in names if self.data.get(name)}

    def question(self) -> Question | None:
        given = (
            {n: value for n, value in self.cleaned_data.items() if value not in (None, "")}
            if self.is_valid()
            else {}
        )
        if not {"cycles", "stress_amplitude_mpa"} & set(given):
            return None
        known = {n: value for n, value in given.items() if n in Question.__dataclass_fields__}
        return Question(**known, grade=self.grade())


class MaterialQuestionForm(ConditionsForm):
    cycles = _number("Life (cycles)", LIFE, whole=True)
    stress_amplitude_mpa = _number("Or stress amplitude", limits.STRESS)
    mean_stress = _choice("Convert R by", {"": "Goodman, else SWT"} | CONVERSIONS)
    gamma = _number("Walker's γ", GAMMA)
    extension = _choice(
        "Past the tests",
        {"": EXTENSIONS["none"]} | {n: EXTENSIONS[n] for n in ("model", "haibach")},
    )

    switch = ("mean_stress", {"walker": "gamma"})
    sections = {
        "": "cycles stress_amplitude_mpa r_ratio temperature_c "
        "reliability_percent confidence_percent",
        "More": f"{ConditionsForm.CONDITIONS} mean_stress gamma extension",
    }
    folded = ("More",)

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        if given.get("cycles") and given.get("stress_amplitude_mpa"):
            self.add_error("stress_amplitude_mpa", "Give a life or an amplitude; not both.")
        return given


class CurveQuestionForm(GradeForm):
    stress_amplitude_mpa = _number("Life at a stress amplitude", limits.STRESS)
    strain_amplitude = _number("Life at a strain amplitude (fraction)", limits.STRAIN)
    cycles = _number("Strength at a life (cycles)", LIFE, whole=True)
    extension = _choice("Past the tests", EXTENSIONS)

    field_order = ["stress_amplitude_mpa", "strain_amplitude", "cycles"]

    def __init__(self, query: Any, load: str, extensions: tuple[str, ...]) -> None:
        super().__init__(query)
        self.fields["extension"].choices = [(n, EXTENSIONS[n]) for n in extensions]  # type: ignore[attr-defined]
        if load == "strain_amplitude":
            self.fields["cycles"].label = "Strain at a life (cycles)"
        for name in {
            "stress_amplitude_mpa",
            "strain_amplitude",
            "" if extensions else "extension",
        } - {load, ""}:
            del self.fields[name]
