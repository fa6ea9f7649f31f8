import json
from argparse import ArgumentParser
from dataclasses import asdict, replace
from typing import Any

from analysis.fits.kinds import KINDS
from fatiguedb.core.commands import Subcommand
from fatiguedb.core.verdicts import Refusal
from testing.formats.files import read_sheet
from testing.formats.results.sheet import ResultRow
from testing.importing.arguments import add_file_arguments, choices_in


class Command(Subcommand):
    help = "Fit the results in a file. Needs no database, and writes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        kinds = parser.add_subparsers(dest="kind", required=True)
        for name, kind in KINDS.items():
            own = kinds.add_parser(name, help=kind.command.help)
            add_file_arguments(own)
            own.add_argument("--series", metavar="NAME", help="which, of a file that holds several")
            own.add_argument("--json", action="store_true", help="print one JSON object")
            kind.command.add_arguments(own, kind)

    def handle(self, *_: Any, **options: Any) -> None:
        kind = KINDS[options["kind"]]
        choices = replace(choices_in(options), needs_lives=kind.command.needs_lives)
        sheet = read_sheet(options["file"], choices)
        sheet.settle(storing=False, skip_bad_rows=options["skip_bad_rows"])
        rows = _one_series(sheet.results, options["series"])
        result, lines = kind.command.fit_rows(kind, rows, options)
        result["warnings"] += map(asdict, sheet.warnings)
        lines += [f"\nWarning: {warning['message']}" for warning in result["warnings"]]
        self.stdout.write(
            json.dumps(result, allow_nan=False) if options["json"] else "\n".join(lines)
        )


def _one_series(results: list[ResultRow], chosen: str | None) -> list[ResultRow]:
    names = list(dict.fromkeys(result.values.get("series", "") for result in results))
    if chosen in names:
        return [result for result in results if result.values.get("series", "") == chosen]
    if chosen or len(names) > 1:
        listed = ", ".join(f"“{name}”" for name in names[:20] if name) or "none"
        raise Refusal(f"Choose one of the file's series with --series. It names: {listed}.")
    return results
