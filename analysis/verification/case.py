"""A reference case: figures known from elsewhere, and how the installed code works them out."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

PUBLICATION, PEER, DERIVATION = "Publication", "Peer", "Own derivation"
SEPARATE = "A separate plain calculation"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Figure:
    """A figure that a reference case expects.

    `expected` is as its source prints it. It holds to one in its last digit, or `within`.
    """

    name: str
    expected: str
    unit: str = ""
    within: str = ""

    @property
    def last_digit(self) -> int:
        return int(Decimal(self.expected).as_tuple().exponent)

    @property
    def tolerance(self) -> str:
        return self.within or self.written(10.0**self.last_digit, 0)

    def written(self, value: float, more_digits: int) -> str:
        if "e" not in self.expected:
            return f"{value:.{more_digits - self.last_digit}f}"
        decimals = len(Decimal(self.expected).as_tuple().digits) - 1
        digits = decimals + more_digits if more_digits else 0
        return f"{value:.{digits}e}".replace("e+", "e")


@dataclass(frozen=True)
class Check:
    figure: Figure
    value: float | None

    @property
    def passed(self) -> bool:
        expected, tolerance = float(self.figure.expected), float(self.figure.tolerance)
        return self.value is not None and bool(abs(self.value - expected) <= tolerance)

    @property
    def computed(self) -> str:
        return "none" if self.value is None else self.figure.written(self.value, 2)


@dataclass(frozen=True)
class Case:
    """A reference case, with its source.

    `compute` gives a value for each of the `figures`, in order.
    """

    title: str
    compute: Callable[[], Iterable[Any]]
    figures: list[Figure]
    source: str = SEPARATE
    origin: str = DERIVATION

    def run(self) -> list[Check]:
        try:
            pairs = zip(self.figures, self.compute(), strict=True)
            return [Check(each, None if value is None else float(value)) for each, value in pairs]
        except Exception:
            # Broken code is just what this is for, and must not hide the other cases.
            log.exception("The reference case “%s” could not be computed.", self.title)
            return [Check(each, None) for each in self.figures]
