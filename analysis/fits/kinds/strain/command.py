"""`fatiguedb fit strain`."""

from argparse import ArgumentParser

from analysis.fits.kinds.command import (
    add_level_arguments,
    answered,
    level_in,
    solve_rows,
    table_of,
)
from analysis.fits.kinds.kind import FitCommand, Json, Kind
from fatiguedb.core.numbers import counted, format_estimate
from testing.formats.results.sheet import ResultRow


def add_arguments(parser: ArgumentParser, kind: Kind) -> None:
    parser.add_argument("--modulus-mpa", type=float, metavar="E", help="Young's modulus")
    parser.add_argument("--method", choices=list(kind.methods), default="auto")
    parser.add_argument("--plastic-cutoff", type=float, metavar="STRAIN", help="default: 0.0005")
    parser.add_argument(
        "--regression",
        choices=list(kind.options["regression"].choices),
        help="the dependent variable",
    )
    parser.add_argument("--at-strain", type=float, metavar="STRAIN", help="give the life here")
    parser.add_argument("--at-cycles", type=float, metavar="N", help="give the strain here")
    add_level_arguments(parser, kind.extensions)


def fit_rows(kind: Kind, rows: list[ResultRow], options: Json) -> tuple[Json, list[str]]:
    """The fit as JSON, and as lines of text."""
    result, stored = solve_rows(kind, options["method"], options, rows)
    counts = f"{counted(result['failures'], 'failure')}, {counted(result['runouts'], 'run-out')}"
    lines = [
        f"{kind.methods[result['method']]}: {counts}",
        "strain amplitude = (σf′/E)(2N)^b + εf′(2N)^c   (2N is reversals)",
        "",
        *table_of(result),
    ]
    if small := sum(p["plastic"] is not None and not p["in_plastic_line"] for p in result["parts"]):
        cutoff = result["plastic_cutoff"]
        lines += [
            "",
            f"Plastic strains under {cutoff:g}, {small} here, are in the elastic line alone.",
        ]
    if derived := result["compatibility"]:
        k, n = (format_estimate(derived[name]) for name in ("k_prime_mpa", "n_prime"))
        lines += ["", f"Derived by compatibility, not measured: K′ {k} MPa, n′ {n}."]
    level, model = level_in(options), kind.curve(stored)
    if (strain := options["at_strain"]) is not None:
        keys = "median_cycles", "median_interval", "design_cycles"
        answer = model.life_at(strain, level)
        lines += answered(
            result, keys, answer, level, f"At a strain of {strain:g}", "life", "cycles"
        )
    if (cycles := options["at_cycles"]) is not None:
        keys = "median_strain", "median_interval_strain", "design_strain"
        answer = model.load_at(cycles, level)
        lines += answered(
            result, keys, answer, level, f"At {cycles:,.0f} cycles", "strain amplitude", ""
        )
    return result, lines


COMMAND = FitCommand("strain-life constants and the cyclic curve", add_arguments, fit_rows)
