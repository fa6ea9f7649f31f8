"""What every subcommand shares: a database that is up to date, and refusals in one line."""

import sys
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from fatiguedb.core.backup.creation import back_up_before_upgrade
from fatiguedb.core.server import broker
from fatiguedb.core.server.storage import has_no_room
from fatiguedb.core.verdicts import Refusal


class Subcommand(BaseCommand):
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except Refusal as refusal:
            sys.exit(str(refusal))
        except ValidationError as error:
            sys.exit(
                "\n".join(f"{name}: {' '.join(why)}" for name, why in error.message_dict.items())
            )
        except OperationalError as error:
            sys.exit(f"The database can't be used: {' '.join(str(error).split())}")
        except OSError as error:
            if not has_no_room(error):
                raise
            sys.exit("The disk is full, so this was not stored. Free some space, and try again.")

    def warn(self, warnings: Any) -> None:
        for warning in warnings:
            self.stderr.write(f"Warning: {warning['message']}", style_func=str)


def prepare_storage() -> None:
    """Bring the database and the embedded queue up to date; quick when they already are."""
    with FileLock(settings.DATA_DIR / "migrate.lock"):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            if connection.vendor == "sqlite" and executor.loader.applied_migrations:
                back_up_before_upgrade()
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        broker.prepare()
