"""Form fields for numbers with units, and for choosing one record among thousands."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse

from fatiguedb.core.limits import FINITE, Limits
from fatiguedb.core.numbers import parse_typed
from fatiguedb.core.units import NO_UNIT, Unit


class QuantityField(forms.Field):
    """Shown and typed in `unit`; its clean value is in stored units."""

    def __init__(
        self, *, unit: Unit = NO_UNIT, limits: Limits = FINITE, whole: bool = False, **options: Any
    ) -> None:
        # A phone's number pad has no minus sign and no e.
        keys = "decimal" if limits.low >= 0 and not whole else "text"
        options.setdefault("widget", forms.TextInput({"inputmode": keys, "autocomplete": "off"}))
        super().__init__(**options)
        self.unit, self.limits, self.whole = unit, limits, whole

    def prepare_value(self, value: Any) -> Any:
        if value is None or isinstance(value, str):
            return value
        return str(value) if self.whole else f"{self.unit.shown(value):.8g}"

    def to_python(self, value: Any) -> float | None:
        text = "" if value is None else str(value).strip()
        if not text:
            return None
        try:
            stored = self.unit.stored(parse_typed(text, whole=self.whole))
        except ValueError as error:
            raise ValidationError(str(error), code="invalid") from None
        if fault := self.limits.fault(stored, self.unit):
            raise ValidationError(f"This {fault}.", code="impossible")
        return int(stored) if self.whole else stored

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (self.prepare_value(initial) or "") != str(data or "").strip()


class WrittenField(forms.CharField):
    """A list or a mapping that is typed as text, and read by `parse`."""

    def __init__(
        self, parse: Callable[[str], Any], write: Callable[[Any], str], **options: Any
    ) -> None:
        super().__init__(required=False, **options)
        self.parse, self.write = parse, write

    def prepare_value(self, value: Any) -> Any:
        return value if value is None or isinstance(value, str) else self.write(value)

    def clean(self, value: Any) -> Any:
        return self.parse(super().clean(value))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (self.prepare_value(initial) or "").split() != (data or "").split()


class SuggestionInput(forms.TextInput):
    """Free text, with the usual values offered so that they are spelt alike."""

    template_name = "core/forms/suggestions.html"

    def __init__(self, suggestions: Sequence[str]) -> None:
        super().__init__()
        self.suggestions = suggestions

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, {**(attrs or {}), "list": f"{name}-suggestions"})
        return context | {"suggestions": self.suggestions}


class Picker(forms.Select):
    """A select of the newest records, with a box to search for others when there are more."""

    template_name = "core/forms/picker.html"
    SHOWN = 50

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        choices: Any = self.choices
        records, chosen = choices.queryset, str(getattr(value, "pk", value))
        shown = list(records.for_options().active().order_by("-pk")[: self.SHOWN + 1])
        if chosen.isdecimal() and len(chosen) < 18:
            shown += records.for_options().filter(pk=chosen)
        options = {str(record.pk): record.option_label for record in shown}
        context = forms.Widget.get_context(self, name, chosen, attrs)
        context["options"] = [
            ("", choices.field.empty_label),
            *sorted(options.items(), key=_by_label),
        ]
        if len(options) > self.SHOWN:
            context["search_url"] = reverse(f"{records.model._meta.model_name}-list")
            context["plural"] = records.model._meta.verbose_name_plural
        return context


def _by_label(option: tuple[str, str]) -> str:
    return option[1].casefold()
