"""What a calculator's package declares."""

from collections.abc import Callable
from dataclasses import dataclass, field

from analysis.life.inputs import Input, Section
from analysis.life.request import CalculationRequest, CalculationResult, Inputs


@dataclass(frozen=True)
class Calculator:
    """A life calculator. The `web` module of its `package` has its plots and its API reply.

    `description` is its API route's. A file of more than `quick_bytes` is left to a worker.
    """

    package: str
    title: str
    description: str
    sections: tuple[Section, ...]
    calculate: Callable[[CalculationRequest], CalculationResult]
    # Inputs to start from, by the name that ?example= takes: each with its title and its credit.
    examples: dict[str, tuple[str, str, Inputs]] = field(default_factory=dict)
    quick_bytes: int = 2**19

    @property
    def inputs(self) -> list[Input]:
        return [each for section in self.sections for each in section.inputs]
