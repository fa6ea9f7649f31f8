import json
from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from fatiguedb.core.commands import Subcommand
from fatiguedb.core.numbers import counted
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.units import stored_unit
from testing.formats.files import read_file
from testing.formats.loads.files import summary_of
from testing.formats.readings.channels import ChannelFile
from testing.formats.readings.survey import survey
from testing.formats.results.sheet import ResultSheet
from testing.importing.arguments import ProgressBar, add_file_arguments, choices_in


class Command(Subcommand):
    help = "Say how a file would be read. Needs no database, and writes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *_: Any, **options: Any) -> None:
        choices = choices_in(options)
        if loads := summary_of(options["file"], choices):
            self.stdout.write(json.dumps(loads.as_json()) if options["json"] else str(loads))
            return
        content = read_file(options["file"], choices)
        try:
            if isinstance(content, ResultSheet):
                content.settle(storing=False, skip_bad_rows=options["skip_bad_rows"])
                report, lines = _results(content)
            else:
                report, lines = _readings(content)
        except BadFile:
            # How far it was read shows what to say of the rest.
            if content.account and not options["json"]:
                self.stdout.write("\n".join(content.account.lines()))
            raise
        report |= {
            "format": content.format,
            "account": content.account.as_json(),
            "warnings": [asdict(each) for each in content.warnings],
        }
        lines += content.account.lines()
        lines += [f"Warning: {each.message}" for each in content.warnings]
        self.stdout.write(json.dumps(report) if options["json"] else "\n".join(lines))


def _results(sheet: ResultSheet) -> tuple[dict[str, Any], list[str]]:
    columns = [
        {
            "header": c.header,
            "meaning": c.meaning,
            "unit": c.unit.unit.symbol if c.unit else None,
            "scale": c.scale,
        }
        for c in sheet.columns
    ]
    report = {
        "kind": "results",
        "rows": len(sheet.results),
        "failures": sheet.count("failure"),
        "runouts": sheet.count("runout"),
        "series": len({result.values.get("series") for result in sheet.results}),
        "columns": columns,
    }
    counts = (
        f"{counted(len(sheet.results), 'test')} in {report['series']:,} series: "
        f"{counted(sheet.count('failure'), 'failure')}, {counted(sheet.count('runout'), 'run-out')}"
    )
    return report, [f"{sheet.format[0].upper()}{sheet.format[1:]}, with {counts}"]


def _readings(file: ChannelFile) -> tuple[dict[str, Any], list[str]]:
    with ProgressBar() as bar:
        summary = survey(file, bar)
    channels = []
    lines = [f"{file.format[0].upper()}{file.format[1:]}, with {summary.rows:,} readings"]
    for channel in file.channels:
        low, high = summary.extremes.get(channel.name, (None, None))
        channels.append(
            {
                "name": channel.header,
                "quantity": channel.quantity,
                "stored_as": channel.name,
                "min": low,
                "max": high,
            }
        )
        span = (
            "empty"
            if low is None
            else f"{low:.6g} to {high:.6g} {stored_unit(channel.name).symbol}"
        )
        lines.append(f"  {channel.header:48} {channel.quantity or '-':13} {span}")
    return {"kind": "readings", "rows": summary.rows, "channels": channels}, lines
