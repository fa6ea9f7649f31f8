"""`fatiguedb fit sn`."""

from argparse import ArgumentParser

from analysis.fatigue.sn import basquin
from analysis.fatigue.sn.summary import equation_of
from analysis.fits.kinds.command import (
    add_level_arguments,
    answered,
    level_in,
    solve_rows,
    table_of,
)
from analysis.fits.kinds.kind import FitCommand, Json, Kind
from fatiguedb.core.numbers import counted
from testing.formats.results.sheet import ResultRow


def add_arguments(parser: ArgumentParser, kind: Kind) -> None:
    parser.add_argument("--model", choices=list(kind.methods), default="auto")
    parser.add_argument("--distribution", choices=list(kind.options["distribution"].choices))
    parser.add_argument("--k", type=float, help="fix the slope at −K")
    parser.add_argument("--limit-mpa", type=float, metavar="MPA", help="fix the fatigue limit")
    parser.add_argument("--at-stress", type=float, metavar="MPA", help="give the life here")
    parser.add_argument("--at-cycles", type=float, metavar="N", help="give the strength here")
    add_level_arguments(parser, kind.extensions)
    parser.add_argument(
        "--stress-on-life",
        action="store_true",
        help="also print the reverse regression, to compare with papers that use it",
    )


def fit_rows(kind: Kind, rows: list[ResultRow], options: Json) -> tuple[Json, list[str]]:
    """The fit as JSON, and as lines of text."""
    result, stored = solve_rows(kind, options["model"], options, rows)
    lines = _report(kind, result, options["stress_on_life"])
    level, model = level_in(options), kind.curve(stored)
    if (stress := options["at_stress"]) is not None:
        keys = "median_cycles", "median_interval", "design_cycles"
        answer = model.life_at(stress, level)
        lines += answered(result, keys, answer, level, f"At {stress:g} MPa", "life", "cycles")
    if (cycles := options["at_cycles"]) is not None:
        keys = "median_strength_mpa", "median_interval_mpa", "design_strength_mpa"
        answer, asked = model.load_at(cycles, level), f"At {cycles:,.0f} cycles"
        lines += answered(result, keys, answer, level, asked, "stress amplitude", "MPa")
    return result, lines


def _report(kind: Kind, result: Json, stress_on_life: bool) -> list[str]:
    lines = [
        f"{kind.methods[result['model']]}, {result['distribution']} life: "
        f"{counted(result['failures'], 'failure')}, {counted(result['runouts'], 'run-out')}"
    ]
    lines.append(f"{equation_of(result)}   (N in cycles; S is stress amplitude in MPa)")
    lines += ["", *table_of(result)]
    if result["why"]:
        lines += ["", result["why"]]
    for each in result["candidates"]:
        verdict = each["reason"] or f"AICc {each['aicc']:.2f}"
        lines.append(f"  {each['model']:14}{verdict}")
    if finite := result["finite_life_line"]:
        lines += ["", f"The failures alone: {basquin.MODEL.equation(finite)}"]
    if (table := result["e739"]) and table["critical"]:
        lines += [
            "",
            f"ASTM E739, on the failures: s = {table['s']:.5g}; lack of fit "
            f"F = {table['lack_of_fit']:.4g} against {table['critical']:.4g}",
        ]
    if stress_on_life and (reverse := result["stress_on_life"]):
        lines += [
            "",
            f"Stress on life, not for design: log10 S = {reverse['intercept']:.5g} "
            f"{reverse['slope']:+.4g} log10 N, r = {reverse['r']:.4f}",
        ]
    return lines


COMMAND = FitCommand("an S-N curve", add_arguments, fit_rows)
