from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from fatiguedb.core.backup.restoration import restore
from fatiguedb.core.commands import Subcommand


class Command(Subcommand):
    help = "Restore a backup, made from either kind of database. Stop the site first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="an archive that `backup` wrote")
        parser.add_argument(
            "--replace", action="store_true", help="discard all that this installation holds"
        )

    def handle(self, *_: Any, file: Path, replace: bool, **options: Any) -> None:
        manifest = restore(file, replace)
        self.stdout.write(f"Restored {manifest}, as they were at {manifest.made_at}.")
        self.warn(
            {"message": f"Raw file {digest} was already lost when this backup was made."}
            for digest in manifest.lost_files
        )
