"""`fatiguedb fit limit`."""

from argparse import ArgumentParser

from analysis.fits.kinds.command import solve_rows
from analysis.fits.kinds.kind import FitCommand, Json, Kind
from fatiguedb.core.numbers import format_estimate
from testing.formats.results.sheet import ResultRow
from testing.importing.arguments import choices_in

_NO_LIFE = "at no stated life (give one with --set runout_cycles=N)"


def add_arguments(parser: ArgumentParser, kind: Kind) -> None:
    parser.add_argument("--method", choices=list(kind.methods), required=True)
    parser.add_argument(
        "--exponent", choices=list(kind.options["exponent"].choices), help="for prot"
    )
    parser.add_argument(
        "--heating", choices=list(kind.options["heating"].choices), help="for thermography"
    )
    parser.add_argument(
        "--split-mpa", type=float, metavar="MPA", help="where thermography's steep line starts"
    )


def fit_rows(kind: Kind, rows: list[ResultRow], options: Json) -> tuple[Json, list[str]]:
    """The limit as JSON, and as lines of text."""
    given = options | {"life_cycles": choices_in(options).number("runout_cycles")}
    result, _ = solve_rows(kind, options["method"], given, rows)
    interval = " to ".join(map(format_estimate, result["interval_mpa"] or ())) or "not bounded"
    life = f"at {life:,.0f} cycles" if (life := result["life_cycles"]) else _NO_LIFE
    lines = [
        f"Fatigue limit by {options['method']}, from {result['tests']} points, {life}",
        f"  median stress amplitude: {format_estimate(result['fatigue_limit_mpa'])} MPa "
        f"(95 % interval: {interval})",
    ]
    if result["sd_mpa"]:
        lines.append(f"  standard deviation of strength: {format_estimate(result['sd_mpa'])} MPa")
    return result, lines + [f"  {name}: {value:.4g}" for name, value in result["details"].items()]


COMMAND = FitCommand("a fatigue limit", add_arguments, fit_rows, needs_lives=False)
