from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from fatiguedb.core.forms.fields import SuggestionInput
from fatiguedb.core.forms.records import RecordForm, fields_in
from testing.models import Specimen
from testing.specimens import run_from

_ANY = "diameter_mm inner_diameter_mm width_mm thickness_mm"
SUGGESTIONS = {
    "process": (
        "wrought",
        "cast",
        "welded",
        "friction stir welded",
        "laser powder bed fusion",
        "electron beam powder bed fusion",
        "laser deposition",
        "wire arc deposition",
    ),
    "joint": ("butt", "cruciform", "T", "lap", "longitudinal attachment", "transverse attachment"),
    "post_weld_treatment": ("as welded", "stress relieved", "HFMI", "TIG dressed"),
    "finish": ("as built", "machined", "polished or etched", "peened or blasted"),
}


class SpecimenForm(RecordForm):
    count = forms.IntegerField(
        label="How many",
        min_value=1,
        max_value=500,
        initial=1,
        required=False,
        help_text="Labels count on: A-01, A-02…",
    )

    switch = (
        "shape",
        {
            "": _ANY,
            "round": "diameter_mm",
            "hourglass": "diameter_mm width_mm thickness_mm",
            "flat": "width_mm thickness_mm",
            "tubular": "diameter_mm inner_diameter_mm",
            "notched": f"{_ANY} notch_radius_mm notch_depth_mm",
        },
    )

    class Meta(RecordForm.Meta):
        model = Specimen
        sections = {
            "": "material batch label count",
            "Size at the test section": f"shape {_ANY} notch_radius_mm notch_depth_mm "
            "profile_radius_mm gauge_length_mm kt",
            "Manufacture": "process joint post_weld_treatment",
            "Surface": "orientation finish roughness_ra_um notes",
        }
        fields = fields_in(sections, model)
        widgets = {name: SuggestionInput(values) for name, values in SUGGESTIONS.items()}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            del self.fields["count"]

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        self.run = run_from(self.instance, self.cleaned_data.get("count") or 1)
        for specimen in self.run:
            try:
                specimen.full_clean(validate_constraints=False)
            except ValidationError as error:
                self.add_error(None, error)

    def save(self, commit: bool = True) -> Specimen:
        for specimen in self.run:
            specimen.save()
        return self.run[0]
