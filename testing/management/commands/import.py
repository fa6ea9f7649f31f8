from argparse import ArgumentParser
from typing import Any

from fatiguedb.core.commands import Subcommand, prepare_storage
from testing.importing.arguments import ProgressBar, add_file_arguments
from testing.importing.job import ImportRequest, import_file


class Command(Subcommand):
    help = "Store the results or readings in a file: all of them, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument("--material", default="", metavar="NAME", help="made if new")
        parser.add_argument(
            "--series", default="", metavar="NAME", help="made if new; default: the file's name"
        )
        parser.add_argument("--test", type=int, metavar="ID", help="the test that readings are for")
        parser.add_argument(
            "--correct",
            default="",
            metavar="REASON",
            help="correct stored tests that rows differ from",
        )
        parser.add_argument(
            "--row",
            action="append",
            default=[],
            metavar="ROW=ANSWER",
            help="for a row that differs, or all: retest, another (test) or keep (the stored one)",
        )

    def handle(self, *_: Any, **options: Any) -> None:
        import_request = ImportRequest(
            columns=dict(options["column"]),
            settings=dict(options["set"]),
            words=dict(options["word"]),
            correct=options["correct"],
            rows=dict(text.rpartition("=")[::2] for text in options["row"]),
            **{name: options[name] for name in ("material", "series", "test", "skip_bad_rows")},
        )
        prepare_storage()
        with ProgressBar() as bar:
            imported = import_file(options["file"], import_request, show=bar)
        self.warn([] if imported.repeated else imported.record.warnings)
        self.stdout.write(str(imported))
