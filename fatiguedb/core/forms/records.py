"""What every record's form shares: units, sections, and limits at the field."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.db import models
from django.utils.text import capfirst

from fatiguedb.core.forms.fields import Picker, QuantityField
from fatiguedb.core.models import Count, Measure, Record
from fatiguedb.core.units import unit_of


def form_field(field: models.Field, **options: Any) -> forms.Field | None:
    if isinstance(field, Measure | Count):
        return QuantityField(
            limits=field.limits,
            whole=isinstance(field, Count),
            required=not field.blank,
            label=capfirst(field.verbose_name) + " (cycles)" * field.name.endswith("cycles"),
            help_text=field.help_text,
        )
    if field.many_to_one and issubclass(field.related_model, Record):  # type: ignore[arg-type]
        options |= {"widget": Picker, "empty_label": "—"}
    elif field.choices and (field.blank or not field.has_default()):
        options["choices"] = field.get_choices(blank_choice=[("", "—")])
    elif isinstance(field, models.TextField):
        options["widget"] = forms.Textarea({"rows": 2})
    elif isinstance(field, models.DateTimeField):
        options["widget"] = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    elif isinstance(field, models.DateField):
        options["widget"] = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    return field.formfield(**options)


class Layout(forms.BaseForm):
    """Puts each quantity in its reader's units, and lays the fields out in `sections`."""

    # Each title with the names of its fields, parted by spaces.
    sections: dict[str, str] = {}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, field in self.fields.items():
            if isinstance(field, QuantityField):
                field.unit = unit_of(name)

    def fieldsets(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for title, names in (self.sections or {"": " ".join(self.fields)}).items():
            fields = [self[name] for name in names.split() if name in self.fields]
            if visible := [field for field in fields if not field.is_hidden]:
                yield title, visible


class RecordForm(Layout, forms.ModelForm):
    class Meta:
        formfield_callback = form_field
