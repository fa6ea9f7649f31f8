from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from fatiguedb.core.forms.records import RecordForm
from testing.models import Series, Test
from testing.specimens import specimen_labelled


class TestForm(RecordForm):
    label = forms.CharField(
        label="Specimen", max_length=100, required=False, help_text="Its label."
    )

    sections = {
        "": "series label",
        "Load": "stress_amplitude_mpa stress_mean_mpa strain_amplitude frequency_hz temperature_c",
        "Result": "cycles outcome fracture_location operator notes",
    }

    class Meta(RecordForm.Meta):
        model = Test
        fields = [
            "series",
            "stress_amplitude_mpa",
            "stress_mean_mpa",
            "strain_amplitude",
            "frequency_hz",
            "temperature_c",
            "cycles",
            "outcome",
            "fracture_location",
            "operator",
            "notes",
        ]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["series"].required = True

    def clean_series(self) -> Series:
        series = self.cleaned_data["series"]
        if not series.takes_tests:
            raise ValidationError("This series is closed, and takes no new tests.")
        return series

    def save(self, commit: bool = True) -> Test:
        if label := self.cleaned_data["label"]:
            self.instance.specimen = specimen_labelled(self.instance.series.material, label)
        return super().save(commit)
