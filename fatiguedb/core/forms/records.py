"""What every record's form shares: units, sections, and limits at the field."""

import json
from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models

from fatiguedb.core.forms.fields import Picker, QuantityField, WrittenField
from fatiguedb.core.models import VISITOR, Count, Measure, Reader, Record, VisibleQuerySet
from fatiguedb.core.models.fields import label_of
from fatiguedb.core.units import unit_of


def form_field(field: models.Field, **options: Any) -> forms.Field | None:
    label = label_of(field)
    if isinstance(field, Measure | Count):
        return QuantityField(
            limits=field.limits,
            whole=isinstance(field, Count),
            required=not field.blank,
            label=f"{label} (cycles)" if "cycles" in field.name.split("_") else label,
            help_text=field.help_text,
        )
    if field.is_relation and issubclass(field.related_model, Record):  # type: ignore[arg-type]
        options |= {"widget": Picker, "empty_label": "—"}
    elif field.choices and (field.blank or not field.has_default()):
        options["choices"] = field.get_choices(blank_choice=[("", "—")])
    elif isinstance(field, models.TextField):
        options["widget"] = forms.Textarea({"rows": 2})
    elif isinstance(field, models.DateTimeField):
        attrs = {"type": "datetime-local", "step": 1}
        options["widget"] = forms.DateTimeInput(attrs, "%Y-%m-%dT%H:%M:%S")
    elif isinstance(field, models.DateField):
        options["widget"] = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    options.setdefault("label", label)
    return field.formfield(**options)


def record_field(model: type[Record], **options: Any) -> forms.ModelChoiceField:
    records = model._default_manager.all()
    return forms.ModelChoiceField(records, widget=Picker, empty_label="—", **options)


def fields_in(sections: dict[str, str], model: type[Record]) -> list[str]:
    """Those of the sections' fields that are the model's, for a form's Meta."""
    own = {field.name for field in model._meta.fields}
    return [name for name in " ".join(sections.values()).split() if name in own]


class Layout(forms.BaseForm):
    """Puts each quantity in its reader's units, and lays the fields out in `sections`.

    Its choices of records are those that `reader` may see.
    """

    # Each title with the names of its fields, parted by spaces. A model's form has it in Meta.
    sections: dict[str, str] = {}
    # The titles of sections that start closed, unless they hold something.
    folded: tuple[str, ...] = ()
    # A select's name, and for each of its values the fields that apply. The others are hidden.
    switch: tuple[str, dict[str, str]] = ("", {})

    def __init__(self, *args: Any, reader: Reader = VISITOR, **options: Any) -> None:
        super().__init__(*args, **options)
        self.reader = reader
        self.fields |= self.more_fields()
        for name, field in self.fields.items():
            if isinstance(field, QuantityField):
                field.unit = unit_of(name)
            if isinstance(field, forms.ModelChoiceField) and isinstance(
                field.queryset, VisibleQuerySet
            ):
                field.queryset = field.queryset.visible_to(reader)
        name, cases = self.switch
        if name:
            self.fields[name].widget.attrs["data-switch"] = json.dumps(cases)
        if name and self.is_bound:
            # What a hidden field still holds is neither checked nor used.
            unused = set(" ".join(cases.values()).split())
            unused -= set(cases.get(self.data.get(name, ""), "").split())
            self.data = {key: value for key, value in self.data.items() if key not in unused}

    def more_fields(self) -> dict[str, forms.Field]:
        """Those that are made from a table, not declared."""
        return {}

    def fieldsets(self) -> Iterator[tuple[str, list[forms.BoundField], bool]]:
        """Each section's title and fields, and whether it is closed."""
        sections = getattr(getattr(self, "Meta", self), "sections", None)
        for title, names in (sections or {"": " ".join(self.fields)}).items():
            fields = [self[name] for name in names.split() if name in self.fields]
            if visible := [field for field in fields if not field.is_hidden]:
                used = any(field.value() or field.errors for field in visible)
                yield title, visible, title in self.folded and not used

    def place_of(self, name: str) -> str:
        """The field that shows the errors of the model's field of this name."""
        return name if name in self.fields else NON_FIELD_ERRORS

    def add_error(self, field: str | None, error: Any) -> None:
        if not (isinstance(error, ValidationError) and hasattr(error, "error_dict")):
            super().add_error(field, error)
            return
        for name, errors in error.error_dict.items():
            # The model, given no value for a field that was refused, would complain again.
            if (place := self.place_of(name)) == NON_FIELD_ERRORS or place not in self.errors:
                super().add_error(place, errors)

    def as_typed(self) -> dict[str, Any]:
        """What a browser would send back if nothing on the form were changed."""
        typed = {}
        for field in self:
            value = field.value()
            if isinstance(value, date):
                value = field.field.widget.format_value(value)
            if value is not None and value is not False:
                typed[field.name] = str(value)
        return typed


class RecordForm(Layout, forms.ModelForm):
    class Meta:
        formfield_callback = form_field

    def clean(self) -> dict[str, Any]:
        """A value that was not retyped stays exact, however it was rounded for showing."""
        for name in self.cleaned_data if self.instance.pk else ():
            rounded = isinstance(
                self.fields[name], QuantityField | WrittenField | forms.DateTimeField
            )
            if rounded and name not in self.changed_data:
                self.cleaned_data[name] = self.initial.get(name)
        return super().clean() or self.cleaned_data
