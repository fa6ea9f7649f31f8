"""What an S-N model declares about itself, so that no caller needs to know its name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Parameter:
    """How a constant is shown. `digits` are significant digits."""

    symbol: str
    name: str
    meaning: str
    digits: int = 3


@dataclass(frozen=True, kw_only=True)
class SNModel:
    """An S-N model's name, as stored, and its words.

    `parameters` are its constants by their JSON keys, in the order shown, and `key_figures` those
    that head a page. `fixable` names the arguments of `fit_sn` that it can hold fixed. `equation`
    writes its median curve from its constants.
    """

    name: str
    label: str
    parameters: Mapping[str, Parameter]
    key_figures: tuple[str, ...]
    fixable: tuple[str, ...]
    equation: Callable[[Mapping[str, float]], str]


def line_equation(intercept: float, slope: float, stress: str = "S") -> str:
    sign = "-" if slope < 0 else "+"
    return f"log10 N = {intercept:.6g} {sign} {abs(slope):.6g} log10 {stress}"
