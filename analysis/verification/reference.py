"""All the reference cases. The installed code can't change, so a process runs them once."""

from dataclasses import dataclass
from functools import cache

from analysis.verification import life, limits, machines, sn, strain
from analysis.verification.case import Case, Check

SECTIONS = {
    "Machines": machines.CASES,
    "S-N curves": sn.CASES,
    "Fatigue limits": limits.CASES,
    "Strain-life": strain.CASES,
    "Life of a part": life.CASES,
}


@dataclass(frozen=True)
class CaseResult:
    section: str
    case: Case
    checks: list[Check]


@cache
def results() -> list[CaseResult]:
    return [
        CaseResult(name, case, case.run()) for name, cases in SECTIONS.items() for case in cases
    ]


def failed_checks() -> list[str]:
    return [
        f"Reference case “{result.case.title}”: {check.figure.name} is {check.computed}, "
        f"not {check.figure.expected} ± {check.figure.tolerance} {check.figure.unit}".strip()
        + "."
        for result in results()
        for check in result.checks
        if not check.passed
    ]
