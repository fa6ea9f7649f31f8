"""Figures on pages: never without their unit."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from django import template
from django.db.models import Field, Model
from django.utils import timezone
from django.utils.html import format_html

from fatiguedb.core.models.fields import label_of
from fatiguedb.core.numbers import counted, format_estimate
from fatiguedb.core.units import stored_unit, unit_of

register = template.Library()

_OWN_WORDS = {"r_ratio": "R", "kt": "Kt", "motor_rpm": "motor speed"}
_LOADS = ("stress", "strain", "force", "moment", "torque", "displacement", "temperature")
# A name has these after its quantity, where English has them before it.
_QUALIFIERS = {"mean": "mean", "max": "maximum", "min": "minimum"}


@register.filter
def figure(value: float | None, name: str = "") -> str:
    """`{{ 345.3|figure:"_mpa" }}` gives "345 MPa", or "50.1 ksi" to a reader of US units."""
    return "—" if value is None or isinstance(value, str) else unit_of(name).text(value)


register.filter("estimate", format_estimate)
register.filter("counted", counted)


@register.filter
def rounded(value: float, name: str) -> str:
    """An estimate to three digits, with its unit."""
    unit = unit_of(name)
    text, symbol = format_estimate(unit.shown(value)), unit.symbol
    if name.endswith("cycles"):
        symbol = "cycle" if text == "1" else "cycles"
    return f"{text}\N{NO-BREAK SPACE}{symbol}".rstrip()


@register.filter
def bare(value: float, name: str) -> str:
    """As `rounded`, where the unit has just been said."""
    return format_estimate(unit_of(name).shown(value))


@register.filter
def duration(seconds: float) -> str:
    for size, name in ((2 * 86400, "days"), (7200, "h"), (120, "min")):
        if seconds >= size:
            return f"{format_estimate(2 * seconds / size, 2)} {name}"
    return f"{seconds:.0f} s"


def display(field: Field, value: Any, unit_name: str = "", digits: int = 6) -> str:
    """A field's value as a page shows it; "" if it has none."""
    if value is None or value is False or value in ("", [], {}):
        return ""
    if isinstance(value, Model):
        link = getattr(value, "get_absolute_url", None)
        return format_html('<a href="{}">{}</a>', link(), value) if link else str(value)
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    return describe(value, unit_name or field.name, digits)


@register.filter
def describe(value: Any, name: str = "", digits: int = 6) -> str:
    """Any stored value in words. A number takes the unit that `name` ends in."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, int | float):
        text = replace(unit_of(name), digits=digits).text(value)
        if name.endswith(("cycles", "cycles_min", "cycles_max")):
            return "1 cycle" if text == "1" else f"{text} cycles"
        return text
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M:%S %Z}"
    if isinstance(value, dict):
        stated = {key: each for key, each in value.items() if each not in (None, "", {})}
        return ", ".join(
            f"{words(key)} {describe(each, key, digits)}" for key, each in stated.items()
        )
    if isinstance(value, list):
        return "; ".join(describe(each, name, digits) for each in value)
    return str(value)


@register.filter
def words(name: str) -> str:
    """A field's name in words, without its unit: "stress_mean_mpa" is "mean stress"."""
    if name in _OWN_WORDS:
        return _OWN_WORDS[name]
    suffix = stored_unit(name).suffix.removeprefix("_rise")
    text = name.removesuffix(suffix).replace("_", " ")
    quantity, _, qualifier = text.partition(" ")
    if quantity in _LOADS and qualifier in _QUALIFIERS:
        return f"{_QUALIFIERS[qualifier]} {quantity}"
    return text.replace("half life", "half-life")


@register.filter
def unit(name: str) -> str:
    return unit_of(name).symbol


@register.filter
def number(value: float | None, name: str = "") -> str:
    """A figure for a column whose heading names the unit."""
    return "—" if value is None or isinstance(value, str) else unit_of(name).number(value)


@register.inclusion_tag("core/_facts.html")
def facts(record: Model, names: str) -> dict[str, Any]:
    """The named fields that have a value, as the rows of a description list."""
    fields: list[Any] = [record._meta.get_field(name) for name in names.split()]
    rows = [(field, display(field, getattr(record, field.name))) for field in fields]
    return {"rows": [(label_of(field), text) for field, text in rows if text]}
