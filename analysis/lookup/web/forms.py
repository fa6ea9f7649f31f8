from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.text import capfirst

from analysis.catalogue.bounds import LIFE
from analysis.catalogue.curves import CurveEntry
from analysis.catalogue.web.forms import ReliabilityForm, choice_field, number_field
from analysis.fatigue.grades import EXTENSIONS
from analysis.fatigue.life.mean_stress import MODELS
from analysis.lookup.questions import Question
from fatiguedb.core import limits
from testing.conditions import plain
from testing.models import Loading
from testing.models.series import LoadType

CONVERSIONS = {name: label for name, (label, _) in MODELS.items() if name != "none"}
GAMMA = limits.Limits(0, 1)
# What is asked when nothing is.
USUAL_LIFE = 1_000_000


class ConditionsForm(ReliabilityForm):
    """The conditions that a question is asked in."""

    r_ratio = number_field("R", limits.FINITE)
    temperature_c = number_field("Temperature", limits.TEMPERATURE)
    loading = choice_field("Loading", {"": Loading.NORMAL.label, "shear": Loading.SHEAR.label})
    notched = choice_field("Specimens", {"": "Smooth", "yes": "Notched"})
    kt = number_field("Kt", limits.KT, help_text="Any, if empty.")
    load_type = choice_field("Load type", {"": "Any"} | dict(LoadType.choices))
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
        names = ["cycles", "r_ratio", "temperature_c", *self.CONDITIONS.split()]
        for name, usual in ReliabilityForm.defaults.items():
            if self.data[name] != usual:
                names.append(name)
        return {name: self.data[name] for name in names if self.data.get(name)}

    def question(self) -> Question | None:
        """None if the form has errors."""
        if not self.is_valid():
            return None
        given = {
            name: value
            for name, value in self.cleaned_data.items()
            if value not in (None, "") and name in Question.__dataclass_fields__
        }
        if "stress_amplitude_mpa" not in given:
            given.setdefault("cycles", USUAL_LIFE)
        return Question(**given, level=self.level())


class MaterialQuestionForm(ConditionsForm):
    cycles = number_field("Life (cycles)", LIFE, whole=True)
    cycles.widget.attrs["placeholder"] = f"{USUAL_LIFE:,}"
    stress_amplitude_mpa = number_field("Or amplitude", limits.STRESS)
    mean_stress = choice_field("Convert R by", {"": "Goodman, else SWT"} | CONVERSIONS)
    gamma = number_field("Walker's γ", GAMMA)
    extension = choice_field(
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

    def question_query(self) -> dict[str, str]:
        """The whole question as it was typed, for a link that asks it again."""
        names = ("stress_amplitude_mpa", "mean_stress", "gamma", "extension")
        query = self.conditions_query() | {name: self.data.get(name) for name in names}
        return {name: text for name, text in query.items() if text}

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        if given.get("cycles") and given.get("stress_amplitude_mpa"):
            self.add_error("stress_amplitude_mpa", "Give a life or an amplitude; not both.")
        return given
