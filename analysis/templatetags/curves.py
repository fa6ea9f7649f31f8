"""What `analysis` shows on the pages of the apps below it."""

from typing import Any

from django import template

from analysis.duration import forecast
from analysis.panel import Panel
from materials.models import Material
from testing.models import Series

register = template.Library()


@register.inclusion_tag("analysis/_panel.html")
def curves_of(owner: Series | Material) -> dict[str, Any]:
    return Panel(owner).context()


register.simple_tag(forecast)
