"""Restoring a backup: all of it, or nothing."""

import shutil
from pathlib import Path
from types import ModuleType
from zipfile import ZipFile

from django.conf import settings
from django.db import DatabaseError, OperationalError, connection, transaction
from filelock import FileLock

from fatiguedb import __version__
from fatiguedb.core.backup import archive, postgresql, raw_files, rows, schema, sqlite
from fatiguedb.core.backup.archive import Manifest
from fatiguedb.core.disk import written
from fatiguedb.core.verdicts import Refusal

_OF_THE_LAB = ("core_", "materials_", "testing_", "analysis_")


def restore(path: Path, replace: bool = False) -> Manifest:
    engine = sqlite if connection.vendor == "sqlite" else postgresql
    with archive.checked(path) as (zipped, manifest), FileLock(settings.DATA_DIR / "migrate.lock"):
        if newer := schema.unknown(manifest.migrations):
            raise Refusal(
                f"{path} was made by a newer FatigueDB ({manifest.fatiguedb}). This one "
                f"({__version__}) lacks {', '.join(newer)}: upgrade it, then restore."
            )
        if not replace and _holds_data():
            raise Refusal(
                "This installation already holds data. Restore into an empty one, or add "
                "--replace to lose all that this one holds."
            )
        if engine.is_in_use():
            raise Refusal("The database is in use. Stop the site and its workers, then restore.")
        added: list[Path] = []
        try:
            with engine.replacement():
                _load_tables(zipped, manifest, engine)
                schema.bring_up_to_date()
                _place_files(zipped, manifest, added)
        except BaseException as error:
            for file in added:
                file.unlink(missing_ok=True)
            if isinstance(error, OSError | DatabaseError | Refusal):
                cause = " ".join(str(error).split()).rstrip(".")
                raise Refusal(f"{path} can't be restored: {cause}. Nothing was changed.") from None
            raise
    return manifest


def _holds_data() -> bool:
    try:
        tables = connection.introspection.table_names()
        return any(rows.count(table) for table in tables if table.startswith(_OF_THE_LAB))
    except OperationalError:
        raise
    except DatabaseError:
        return True  # A damaged database may still be someone's only copy.


def _load_tables(zipped: ZipFile, manifest: Manifest, engine: ModuleType) -> None:
    """Into the schema that the archive was made from."""
    try:
        models = schema.build(manifest.migrations)
    except (LookupError, ValueError) as error:
        raise Refusal(f"its list of migrations is incomplete ({error})") from None
    if odd := set(models) ^ set(manifest.tables):
        raise Refusal(f"its tables and its migrations disagree on {', '.join(sorted(odd))}")
    with transaction.atomic():
        for name, table in manifest.tables.items():
            if sorted(table.columns) != sorted(rows.columns_of(models[name])):
                raise Refusal(f"table {name} has other columns than its migrations give it")
            try:
                with zipped.open(archive.table_member(name)) as lines:
                    rows.load(models[name], table.columns, lines)
            except (DatabaseError, LookupError, OverflowError, TypeError, ValueError) as error:
                raise Refusal(f"a row of table {name} was not accepted ({error})") from None
            if (count := rows.count(name)) != table.rows:
                raise Refusal(f"table {name} has {count} rows, not {table.rows}")
            if table.last_id:
                engine.set_last_id(models[name], table.last_id)
        connection.check_constraints()


def _place_files(zipped: ZipFile, manifest: Manifest, added: list[Path]) -> None:
    """A file's name is its content's hash, so none that is sound is ever overwritten."""
    for digest in filter(raw_files.fault_of, manifest.files):
        path = raw_files.path_of(digest)
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            added.append(path)
        with zipped.open(archive.file_member(digest)) as source, written(path) as target:
            shutil.copyfileobj(source, target)
