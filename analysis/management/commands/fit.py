import json
from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from analysis.constants import constants_of
from analysis.fatigue.basquin import BasquinFit
from analysis.fatigue.design_life import life_at
from analysis.fatigue.summary import summarise
from analysis.fitting import fit_points
from fatiguedb.core.commands import Subcommand
from fatiguedb.core.numbers import format_estimate
from fatiguedb.core.verdicts import Caution, Refusal
from testing.arguments import add_file_arguments, choices_in
from testing.formats.files import read_sheet
from testing.formats.sheet import Result

_LEFT_OUT = ("rate_mpa_per_cycle", "steps", "exclusion_reason", "is_retest")


class Command(Subcommand):
    help = "Fit the results in a file. Needs no database, and writes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        sn = parser.add_subparsers(dest="kind", required=True).add_parser("sn", help="an S-N curve")
        add_file_arguments(sn)
        sn.add_argument("--series", metavar="NAME", help="which, of a file that holds several")
        sn.add_argument("--model", choices=["basquin"], default="basquin")
        sn.add_argument("--distribution", choices=["lognormal"], default="lognormal")
        sn.add_argument("--at-stress", type=float, metavar="MPA", help="give the life here")
        sn.add_argument("--reliability", type=float, default=0.9, help="default: 0.9")
        sn.add_argument("--confidence", type=float, default=0.9, help="default: 0.9")
        sn.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *_: Any, **options: Any) -> None:
        sheet = read_sheet(options["file"], choices_in(options))
        sheet.settle(storing=False, skip_bad_rows=options["skip_bad_rows"])
        points, left_out = _points(_one_series(sheet.results, options["series"]))
        fit = fit_points(points)
        result = summarise(fit)
        result["warnings"] += map(asdict, sheet.warnings + left_out)
        if options["at_stress"] is not None:
            life = asdict(
                life_at(fit, options["at_stress"], options["reliability"], options["confidence"])
            )
            result["warnings"] += life.pop("warnings")
            result |= life
        if options["json"]:
            self.stdout.write(json.dumps(result, allow_nan=False))
        else:
            self.stdout.write("\n".join(_report(fit, result, options)))


def _one_series(results: list[Result], chosen: str | None) -> list[Result]:
    names = list(dict.fromkeys(result.values.get("series", "") for result in results))
    if chosen in names:
        return [result for result in results if result.values.get("series", "") == chosen]
    if chosen or len(names) > 1:
        listed = ", ".join(f"“{name}”" for name in names[:20] if name) or "none"
        raise Refusal(f"Choose one of the file's series with --series. It names: {listed}.")
    return results


def _points(results: list[Result]) -> tuple[list[dict[str, Any]], list[Caution]]:
    points, warnings = [], []
    for result in results:
        values = result.values
        usable = values.get("outcome", "invalid") != "invalid" and not any(
            map(values.get, _LEFT_OUT)
        )
        if usable and values.get("cycles") and "stress_amplitude_mpa" in values:
            points.append(values)
        else:
            message = f"Row {result.row} is left out: it is no valid life at a constant stress."
            warnings.append(Caution("left-out", message))
    for name in ("material", "temperature_c", "r_ratio", "kt"):
        if len({point[name] for point in points if name in point}) > 1:
            message = f"The tests differ in {name}, and may not belong on one curve."
            warnings.append(Caution("mixed-conditions", message))
    return points, warnings


def _report(fit: BasquinFit, result: dict[str, Any], options: dict[str, Any]) -> list[str]:
    lines = [
        f"Basquin line, lognormal life: {fit.failures} failures, {fit.runouts} run-outs",
        f"log10 N = {fit.intercept:.6g} {'-' if fit.slope < 0 else '+'} {abs(fit.slope):.6g} "
        "log10 S   (N in cycles; S is stress amplitude in MPa)",
        "",
        f"{'':27}{'estimate':>12}   95 % interval",
        *(
            f"{constant.name:22}{constant.symbol:5}{constant.value:>12}   {constant.interval}"
            for constant in constants_of(fit).values()
        ),
    ]
    if result.get("median_cycles"):
        interval = " to ".join(map(format_estimate, result["median_interval"] or ()))
        lines += [
            "",
            f"At {options['at_stress']:g} MPa",
            f"  median life: {format_estimate(result['median_cycles'])} cycles "
            f"(95 % interval: {interval or 'not bounded'})",
        ]
    if result.get("design_cycles"):
        grade = f"R{100 * options['reliability']:g}C{100 * options['confidence']:g}"
        lines.append(f"  design life: {format_estimate(result['design_cycles'])} cycles ({grade})")
    return lines + [f"\nWarning: {warning['message']}" for warning in result["warnings"]]
