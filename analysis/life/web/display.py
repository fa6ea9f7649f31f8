"""The web side of a calculator, which its package keeps as `WEB` in its `web` module."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from rest_framework.serializers import Serializer

from analysis.life.calculators import CALCULATORS
from analysis.life.web.forms import CalculatorForm
from fatiguedb.core.plots import Plot


@dataclass(frozen=True)
class CalculatorWeb:
    """`form` says which stored curves are offered. `reply` is the result, in the API's schema."""

    form: type[CalculatorForm]
    reply: type[Serializer]
    plots: Callable[[dict[str, Any]], list[Plot]]


def web_of(kind: str) -> CalculatorWeb:
    """Imported by name, so that the code which runs a calculation never imports a page's."""
    return import_module(f"{CALCULATORS[kind].package}.web").WEB
