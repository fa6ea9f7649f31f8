"""Figures on pages: never without their unit."""

from datetime import date, datetime
from typing import Any

from django import template
from django.db.models import Field, Model
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import capfirst

from fatiguedb.core.units import unit_of

register = template.Library()


@register.filter
def figure(value: float | None, name: str = "") -> str:
    """`{{ 345.3|figure:"_mpa" }}` gives "345 MPa", or "50.1 ksi" to a reader of US units."""
    return "—" if value is None or isinstance(value, str) else unit_of(name).text(value)


def display(field: Field, value: Any) -> str:
    """A field's value as a page shows it; "" if it has none."""
    if value is None or value is False or value in ("", [], {}):
        return ""
    if isinstance(value, Model):
        link = getattr(value, "get_absolute_url", None)
        return format_html('<a href="{}">{}</a>', link(), value) if link else str(value)
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if value is True:
        return "Yes"
    if isinstance(value, int | float):
        return figure(value, field.name) + (" cycles" if field.name.endswith("cycles") else "")
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M %Z}"
    if isinstance(value, date):
        return value.isoformat()
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


@register.inclusion_tag("core/_facts.html")
def facts(record: Model, names: str) -> dict[str, Any]:
    """The named fields that have a value, as the rows of a description list."""
    fields: list[Any] = [record._meta.get_field(name) for name in names.split()]
    rows = [(field, display(field, getattr(record, field.name))) for field in fields]
    return {"rows": [(capfirst(field.verbose_name), text) for field, text in rows if text]}
