"""What is asked of a curve of life against load, and the form of its answer."""

from dataclasses import dataclass

from analysis.fatigue.lives import CONFIDENCE, Interval
from fatiguedb.core.verdicts import Caution, Refusal

# By what factor in life a design value may lie outside the tests, unless the curve is extended.
FURTHEST = 3
EXTENSIONS = {
    "none": "No extension",
    "model": "The fitted curve",
    "haibach": "Haibach, 2k − 1",
}


@dataclass(frozen=True)
class ReliabilityLevel:
    """The curve that a share `reliability` of parts outlast; with a `confidence`, its bound."""

    reliability: float = 0.9
    confidence: float | None = 0.9
    extension: str = "none"

    def __str__(self) -> str:
        return f"R{100 * self.reliability:g}C{100 * (self.confidence or 0.5):g}"

    def check(self) -> None:
        for name, share in (("reliability", self.reliability), ("confidence", self.confidence)):
            if share is not None and not 0.5 <= share <= 0.999999:
                raise Refusal(f"The {name} must be from 0.5 to 0.999999, such as 0.9.")
        if self.extension not in EXTENSIONS:
            raise Refusal(f"The extension must be one of {', '.join(EXTENSIONS)}.")


@dataclass(frozen=True)
class Answer:
    """What a curve answers: a median with its interval, and a design value.

    In cycles, or in the load's stored unit. Where a value is None, a warning says why.
    """

    median: float | None
    median_interval: Interval | None
    design: float | None
    warnings: tuple[Caution, ...] = ()


def no_answer(*warnings: Caution) -> Answer:
    """An answer with no values, and the warnings that say why."""
    return Answer(median=None, median_interval=None, design=None, warnings=warnings)


def medians(grade: ReliabilityLevel) -> list[ReliabilityLevel]:
    """The median, and the two ends of its interval."""
    ends = (None, (1 + CONFIDENCE) / 2, (1 - CONFIDENCE) / 2)
    return [ReliabilityLevel(0.5, confidence, grade.extension) for confidence in ends]


def too_far(cycles_range: Interval, cycles: float, grade: ReliabilityLevel) -> str:
    """Why there is no design value at so long a life; "" if there is."""
    if grade.extension != "none" or cycles <= FURTHEST * cycles_range[1]:
        return ""
    return (
        f"it would lie far past the longest test, {cycles_range[1]:,.0f} cycles. "
        "Choose a rule for extending the curve, or test for longer."
    )


def too_short(cycles_range: Interval, cycles: float, grade: ReliabilityLevel) -> str:
    """Why there is no design value at so short a life; "" if there is."""
    if grade.extension != "none" or FURTHEST * cycles >= cycles_range[0] * (1 - 1e-9):
        return ""
    return (
        f"it would lie far below the shortest test, {cycles_range[0]:,.0f} cycles. "
        "Test at higher loads."
    )


def answer_of(
    median: float, low: float, high: float, bound: float, warnings: list[Caution], obstacle: str
) -> Answer:
    """The answer whose median, interval and design bound have these base-10 logarithms."""
    bounded = all(abs(each) < 20 for each in (low, median, high))
    if obstacle:
        warnings = [*warnings, Caution("no-design-value", obstacle)]
    return Answer(
        median=10**median if median <= 20 else None,
        median_interval=(10 ** min(low, median), 10 ** max(high, median)) if bounded else None,
        design=None if obstacle else 10**bound,
        warnings=tuple(warnings),
    )


Grade = ReliabilityLevel
