from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from fatiguedb.core.backup.creation import back_up, note
from fatiguedb.core.commands import Subcommand


class Command(Subcommand):
    help = "Write the database and the raw files to one archive. The site may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="such as lab.zip; an older backup is replaced")

    def handle(self, *_: Any, file: Path, **options: Any) -> None:
        manifest = back_up(file)
        self.stdout.write(f"Backed up {manifest} to {file} ({file.stat().st_size / 1e6:,.2f} MB).")
        self.warn(
            {"message": f"Raw file {digest} is missing or damaged, and is not in this backup."}
            for digest in manifest.lost_files
        )
        try:
            note(file, manifest)
        except OSError as error:
            self.warn([{"message": f"The health page won't show this backup: {error.strerror}."}])
