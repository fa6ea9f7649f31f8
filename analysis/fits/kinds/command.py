"""What the kinds' `fatiguedb fit` commands share: solving a file's rows, and asking a curve."""

from argparse import ArgumentParser
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from analysis.fatigue.grades import Answer, ReliabilityLevel
from analysis.fits.constants import constants_of
from analysis.fits.design_bars import MIXED, SIMULATED, why_no_design, without_design
from analysis.fits.kinds.kind import Json, Kind
from analysis.fits.samples import entries_in
from fatiguedb.core.numbers import format_estimate
from fatiguedb.core.verdicts import Caution, Refusal
from testing.formats.results.sheet import ResultRow

_MATERIALS = Caution(MIXED, "Its tests are of several materials. Fit each apart.")


def solve_rows(kind: Kind, method: str, options: Json, rows: list[ResultRow]) -> tuple[Json, Any]:
    """The result with its warnings, and its stored model. An option that is None is not given."""
    given = {name: options[name] for name in kind.options if options[name] is not None}
    for name, value in given.items():
        option = kind.options[name]
        if method not in option.methods:
            raise Refusal(f"The {method} method has no use for {name.replace('_', '-')}.")
        if fault := option.limits and option.limits.fault(value):
            raise Refusal(f"The value of {name.replace('_', '-')} {fault}.")
    sample = kind.sample(entries_in(rows), method, given)
    sample.warnings += (
        Caution("left-out", f"Row {each['row']} is left out: {each['reason'].rstrip('.')}.")
        for each in sample.left_out
    )
    if len({row.values["material"] for row in rows if "material" in row.values}) > 1:
        sample.warnings.append(_MATERIALS)
    if any(row.values.get("simulated") for row in rows):
        sample.warnings.append(SIMULATED)
    done = kind.fit(sample, method, given)
    return done["result"] | {"warnings": done["warnings"]}, done["stored_model"]


def table_of(result: Json) -> list[str]:
    return [
        f"{'':27}{'estimate':>18}   95 % interval",
        *(
            f"{each.name:22}{each.symbol:5}{each.value:>18}   {each.interval}".rstrip()
            for each in constants_of(result).values()
        ),
    ]


def add_level_arguments(parser: ArgumentParser, extensions: Iterable[str]) -> None:
    parser.add_argument("--reliability", type=float, default=0.9, help="default: 0.9")
    parser.add_argument("--confidence", type=float, default=0.9, help="default: 0.9")
    parser.add_argument(
        "--extension",
        choices=list(extensions),
        default="none",
        help="the rule that takes design values far past the longest test",
    )


def level_in(options: dict[str, Any]) -> ReliabilityLevel:
    level = ReliabilityLevel(options["reliability"], options["confidence"], options["extension"])
    level.check()
    return level


def answered(
    result: dict[str, Any],
    keys: tuple[str, str, str],
    answer: Answer,
    level: ReliabilityLevel,
    *words: str,
) -> list[str]:
    """Add the answer to the result, and give it as text. `words`: the question, noun and unit."""
    asked, what, unit = words
    if answer.design and (reason := why_no_design(each["code"] for each in result["warnings"])):
        answer = without_design(answer, reason)
    result.update(zip(keys, (answer.median, answer.median_interval, answer.design), strict=True))
    result["warnings"] += map(asdict, answer.warnings)
    lines = ["", asked]
    if answer.median:
        interval = " to ".join(map(format_estimate, answer.median_interval or ())) or "not bounded"
        median = f"{format_estimate(answer.median)} {unit}".rstrip()
        lines.append(f"  median {what}: {median} (95 % interval: {interval})")
    if answer.design:
        design = f"{format_estimate(answer.design)} {unit}".rstrip()
        lines.append(f"  design {what}: {design} ({level})")
    return lines if lines[2:] else [*lines, "  no answer: see the warning"]
