from argparse import ArgumentParser
from typing import Any

from django.db import connection

from analysis.library import loader, removal
from fatiguedb.core.commands import Subcommand, prepare_storage


class Command(Subcommand):
    help = "Load the starter library of published data, or remove it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", choices=("load", "remove"))

    def handle(self, *_: Any, action: str, **options: Any) -> None:
        if not connection.in_atomic_block:
            prepare_storage()
        self.stdout.write(loader.load() if action == "load" else removal.remove())
