from argparse import ArgumentParser
from typing import Any

from fatiguedb.core.commands import Subcommand, prepare_storage
from testing.arguments import add_file_arguments, read_file
from testing.importing import import_results


class Command(Subcommand):
    help = "Store the results in a file: all of them, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument("--material", default="", metavar="NAME", help="made if new")
        parser.add_argument(
            "--series", default="", metavar="NAME", help="made if new; default: the file's name"
        )
        parser.add_argument("--skip-bad-rows", action="store_true", help="store the good rows")

    def handle(self, *_: Any, **options: Any) -> None:
        data = read_file(options["file"])
        prepare_storage()
        imported = import_results(
            data,
            options["file"].name,
            material=options["material"],
            series=options["series"],
            columns=dict(options["column"]),
            skip_bad_rows=options["skip_bad_rows"],
        )
        self.warn([] if imported.repeated else imported.record.warnings)
        self.stdout.write(str(imported))
