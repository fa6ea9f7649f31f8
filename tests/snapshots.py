"""What is slow to make and alike for many tests: made once in a run, and then copied.

Nothing here outlasts a run, so nothing can be older than the code under test.
"""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from io import StringIO
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import ConnectionHandler, connection, connections
from filelock import FileLock

from tests.server import ROOT, Server

DATABASE = "fatiguedb.sqlite3"
# For the processes that tests start, but not for those that benchmarks time.
QUICK_START = {"PYTHONPATH": str(ROOT / "tests" / "startup")}


def made_once(name, make):
    """The folder that `make(folder)` fills, in whichever process of the run asks first."""
    folder = Path(os.environ["FATIGUEDB_TEST_RUN_FOLDER"]) / name
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            folder.mkdir()
            try:
                make(folder)
            except BaseException:
                shutil.rmtree(folder)
                raise
    return folder


def migrated_database():
    """An SQLite file with every table and no record."""

    def migrate(folder):
        done = Server(folder, **QUICK_START).run("migrate", "--skip-checks")
        assert done.returncode == 0, done.stderr

    return made_once("migrated", migrate) / "data" / DATABASE


class MigratedServer(Server):
    """Copies its database when it first needs one. A plain Server migrates, as a new site does."""

    def __init__(self, folder, db_blocker):
        # Celery would have each worker load every view, to run Django's checks.
        super().__init__(folder, CELERY_SKIP_CHECKS="1", **QUICK_START)
        self._db_blocker = db_blocker

    def run(self, *arguments):
        self._copy_database()
        return super().run(*arguments)

    def start(self, *options):
        self._copy_database()
        return super().start(*options)

    def token(self, *arguments):
        """In this process, on a thread of its own, since Django keeps a connection for each."""
        if not self._is_on_sqlite():
            return super().token(*arguments)
        self._copy_database()
        with self._db_blocker.unblock(), ThreadPoolExecutor(1) as thread:
            return thread.submit(self._issue_token, arguments).result()

    def _issue_token(self, arguments):
        database = {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": self.folder / "data" / DATABASE,
            "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 20},
        }
        connections["default"] = ConnectionHandler({"default": database})["default"]
        printed = StringIO()
        with closing(connections["default"]):
            call_command("token", *arguments, stdout=printed)
        return printed.getvalue().strip()

    def _is_on_sqlite(self):
        """In the usual place: a test may have named another database, or another folder."""
        is_moved = self.environment["FATIGUEDB_DATA"] != str(self.folder / "data")
        return not is_moved and "FATIGUEDB_DATABASE_URL" not in self.environment

    def _copy_database(self):
        data = self.folder / "data"
        if self._is_on_sqlite() and not data.exists():
            data.mkdir()
            shutil.copy(migrated_database(), data)


class Records:
    """The rows and raw files that `fill` adds to an empty test database, to add again quickly."""

    def __init__(self, fill):
        self._fill = fill
        self._types, self._rows, self._files = None, {}, {}

    def add(self):
        # A test that commits empties the database, which gives the content types other ids.
        types = sorted(_rows(apps.get_model("contenttypes", "ContentType")))
        if types != self._types:
            self._types = types
            self._fill_and_keep()
            return
        with connection.cursor() as cursor:
            for model, rows in self._rows.items():
                table, columns = _names(model)
                values = ", ".join(["%s"] * len(rows[0]))
                cursor.executemany(f"INSERT INTO {table} ({columns}) VALUES ({values})", rows)
        for name, content in self._files.items():
            path = settings.DATA_DIR / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)

    def _fill_and_keep(self):
        empty = [model for model in apps.get_models(include_auto_created=True) if not _rows(model)]
        self._fill()
        self._rows = {
            model: rows for model in empty if not model._meta.proxy and (rows := _rows(model))
        }
        for path in settings.DATA_DIR.glob("files/*/*"):
            self._files[path.relative_to(settings.DATA_DIR)] = path.read_bytes()


def _rows(model):
    table, columns = _names(model)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {columns} FROM {table}")
        return cursor.fetchall()


def _names(model):
    quoted = connection.ops.quote_name
    fields = [field for field in model._meta.local_concrete_fields if not field.generated]
    return quoted(model._meta.db_table), ", ".join(quoted(field.column) for field in fields)
