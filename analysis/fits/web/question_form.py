"""Asking a fitted curve for a life or a strength."""

from typing import Any

from analysis.catalogue.bounds import LIFE
from analysis.catalogue.web.forms import ReliabilityForm, choice_field, number_field
from analysis.fatigue.grades import EXTENSIONS
from fatiguedb.core import limits


class CurveQuestionForm(ReliabilityForm):
    stress_amplitude_mpa = number_field("Life at a stress amplitude", limits.STRESS)
    strain_amplitude = number_field("Life at a strain amplitude (fraction)", limits.STRAIN)
    cycles = number_field("Strength at a life (cycles)", LIFE, whole=True)
    extension = choice_field("Past the tests", EXTENSIONS)

    field_order = ["stress_amplitude_mpa", "strain_amplitude", "cycles"]

    def __init__(self, query: Any, load: str, extensions: tuple[str, ...]) -> None:
        super().__init__(query)
        self.fields["extension"].choices = [(n, EXTENSIONS[n]) for n in extensions]  # type: ignore[attr-defined]
        if load == "strain_amplitude":
            self.fields["cycles"].label = "Strain at a life (cycles)"
            del self.fields["stress_amplitude_mpa"]
        else:
            del self.fields["strain_amplitude"]
        if not extensions:
            del self.fields["extension"]
