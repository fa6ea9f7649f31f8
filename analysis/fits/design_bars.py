"""The warnings under which a fit gives no design value, whatever its scatter would allow."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from analysis.fatigue.grades import Answer
from fatiguedb.core.verdicts import Caution
from testing.conditions import Conditions

SIMULATED = Caution("simulated", "This rests on simulated data.")
NOT_FOR_DESIGN = Caution("not-for-design", "Its series is marked not for design.")
DISAGREE = Caution(
    "series-disagree",
    "These series differ by more than their scatter explains, so one fit describes none of "
    "them well. Fit them apart.",
)
MIXED, CONTRADICTED = "mixed-conditions", "limit-contradicted"

_REASONS = {
    SIMULATED.code: "the data is simulated.",
    NOT_FOR_DESIGN.code: "this data is not for design.",
    MIXED: "its tests ran in unlike conditions.",
    DISAGREE.code: "its series do not agree.",
    CONTRADICTED: "specimens broke below its typed limit.",
}


def mixed_conditions(conditions: Conditions) -> Iterator[Caution]:
    if conditions.unlike:
        message = f"Its tests differ in {conditions.spreads}, so it holds for none of them."
        if any(None in values for values in conditions.unlike.values()):
            yield Caution(MIXED, f"{message} State what is missing, or fit each condition apart.")
        else:
            yield Caution(MIXED, f"{message} Fit each condition as a series of its own.")


def why_no_design(codes: Iterable[str], *, signed: bool = False) -> str:
    """From warnings' codes; "" if they allow one.

    A curve that was `signed` keeps its numbers, unless its data is simulated or not for design.
    """
    barring = set(codes) & {SIMULATED.code, NOT_FOR_DESIGN.code} if signed else set(codes)
    return next((reason for code, reason in _REASONS.items() if code in barring), "")


def without_design(answer: Answer, reason: str) -> Answer:
    warning = Caution("no-design-value", f"No design value is given: {reason}")
    return replace(answer, design=None, warnings=(*answer.warnings, warning))
