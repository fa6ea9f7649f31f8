import django_filters
from django import forms

from fatiguedb.core.filters import RecordFilter, choice_filter, hidden_id, record_filter
from materials.models import Batch, Material
from testing.models import Control, Machine, Outcome, Series, Shape, State
from testing.rigs.load_models import load_model_choices


class SeriesFilter(RecordFilter):
    search_fields = ("name", "project", "material__designation")

    name = django_filters.CharFilter(widget=forms.HiddenInput, help_text="Matches exactly.")
    source = hidden_id("source")
    material = record_filter(Material, "material", "Material")
    control = choice_filter(Control.choices, "Control")


class TestFilter(RecordFilter):
    search_fields = ("specimen__label", "key", "series__name", "operator")

    specimen = hidden_id("specimen")
    key = django_filters.CharFilter(widget=forms.HiddenInput, help_text="Matches exactly.")
    inbox = django_filters.BooleanFilter("series", "isnull", widget=forms.HiddenInput)
    series = record_filter(Series, "series", "Series")
    material = record_filter(Material, "series__material", "Material")
    machine = record_filter(Machine, "machine", "Machine")
    state = choice_filter(State.choices, "State")
    outcome = choice_filter(Outcome.choices, "Outcome")


class SpecimenFilter(RecordFilter):
    search_fields = ("label", "batch__label", "material__designation")

    id = hidden_id("pk")
    material = record_filter(Material, "material", "Material")
    batch = record_filter(Batch, "batch", "Batch")
    shape = choice_filter(Shape.choices, "Shape")


class MachineFilter(RecordFilter):
    search_fields = ("name", "kind")

    name = django_filters.CharFilter(widget=forms.HiddenInput, help_text="Matches exactly.")
    load_model = choice_filter(load_model_choices(), "Load model")


class CalibrationFilter(RecordFilter):
    search_fields = ("machine__name", "certificate", "done_by")

    machine = record_filter(Machine, "machine", "Machine")
    due_by = django_filters.DateFilter(
        "due_on", "lte", label="Due by", widget=forms.DateInput({"type": "date"})
    )


class ImportFilter(RecordFilter):
    search_fields = ("name", "file__sha256", "created_by__username")
