"""Figures of self-heating, each rounded as its error warrants."""

import math

from django import template

from analysis.reduction.temperatures import temperature_channel
from fatiguedb.core.units import unit_of

register = template.Library()
register.filter(temperature_channel)


@register.simple_tag
def plus_minus(value: float, error: float | None, name: str = "", per: float = 1) -> str:
    """ "1.234 ± 0.056", in the unit that `name` ends in, and per so many cycles."""
    scale = per / unit_of(name).size
    if not error:
        return f"{value * scale:,.0f}".replace("-", "−")
    return _rounded(value * scale, error * scale)


@register.simple_tag
def per_stress(value: float, error: float | None) -> str:
    """As `plus_minus`, for a figure per MPa."""
    return plus_minus(value, error, per=unit_of("_mpa").size)


def _rounded(value: float, error: float) -> str:
    places = min(1 - math.floor(math.log10(error)), 6)
    # Adding zero turns −0 into 0.
    both = (f"{round(each, places) + 0.0:,.{max(places, 0)}f}" for each in (value, error))
    return " ±\N{NO-BREAK SPACE}".join(both).replace("-", "−")
