import django_filters
from django import forms

from fatiguedb.core.filters import RecordFilter, record_filter
from materials.models import Material
from testing.models import Control, Outcome, Series, State


class SeriesFilter(RecordFilter):
    search_fields = ("name", "project", "material__designation")

    name = django_filters.CharFilter(widget=forms.HiddenInput, help_text="Matches exactly.")
    material = record_filter(Material, "material", "Material")
    control = django_filters.ChoiceFilter(
        choices=Control.choices, label="Control", empty_label="Any"
    )


class TestFilter(RecordFilter):
    search_fields = ("specimen__label", "key", "series__name", "operator")

    series = record_filter(Series, "series", "Series")
    material = record_filter(Material, "series__material", "Material")
    state = django_filters.ChoiceFilter(choices=State.choices, label="State", empty_label="Any")
    outcome = django_filters.ChoiceFilter(
        choices=Outcome.choices, label="Outcome", empty_label="Any"
    )
