"""Making a backup: one moment's rows, and the raw files that they name."""

import json
import sys
import zipfile
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone

from fatiguedb.core.backup import archive, postgresql, raw_files, rows, schema, sqlite
from fatiguedb.core.backup.archive import BackupTable, Manifest
from fatiguedb.core.disk import written
from fatiguedb.core.models import StoredFile
from fatiguedb.core.verdicts import Refusal


def back_up(path: Path) -> Manifest:
    try:
        if path.exists() and not archive.is_backup(path):
            raise Refusal(f"{path} exists, and is not a backup. Give the name of a new file.")
        with (
            written(path) as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped,
        ):
            return _fill(zipped)
    except OSError as error:
        raise Refusal(f"Cannot write the backup {path}: {error.strerror}.") from None
    except DatabaseError as error:
        raise Refusal(f"The database can't be read: {' '.join(str(error).split())}") from None


def back_up_before_upgrade() -> None:
    """It is not noted for the health page, since it shares its disk with what it guards."""
    if StoredFile._meta.db_table not in connection.introspection.table_names():
        return  # A first start that was cut short has stored nothing.
    path = settings.DATA_DIR / "backups" / f"before-upgrade-{timezone.now():%Y%m%dT%H%M%SZ}.zip"
    path.parent.mkdir(exist_ok=True)
    try:
        back_up(path)
    except Refusal as refusal:
        raise Refusal(f"The database must be backed up before its upgrade. {refusal}") from None
    print(f"Upgrading the database. As it was, it is backed up in {path}.", file=sys.stderr)


def note(path: Path, manifest: Manifest) -> None:
    """Leave word of a backup for the health page."""
    facts = {"at": manifest.made_at, "path": str(path.absolute()), "bytes": path.stat().st_size}
    with written(settings.DATA_DIR / "last-backup.json") as file:
        file.write(json.dumps(facts).encode())


def _fill(zipped: zipfile.ZipFile) -> Manifest:
    engine = sqlite if connection.vendor == "sqlite" else postgresql
    made_at, tables = timezone.now().isoformat(timespec="seconds"), {}
    with engine.snapshot():
        migrations = _migrations()
        models = schema.tables_after(migrations)
        for name, model in sorted(models.items()):
            with closing(rows.dump(model)) as lines:
                digest = archive.add(zipped, archive.table_member(name), lines)
            columns = list(rows.columns_of(model))
            numbered = model._meta.pk.get_internal_type().endswith("AutoField")
            last_id = max(engine.last_id(model), rows.highest_id(model)) if numbered else 0
            tables[name] = BackupTable(columns, rows.count(name), last_id, digest)
        stored = models.get(StoredFile._meta.db_table)
        digests = sorted(stored._base_manager.values_list("sha256", flat=True)) if stored else []
    # A raw file never changes, so the database need not be held while they are copied.
    lost = [digest for digest in digests if raw_files.fault_of(digest)]
    files = sorted(set(digests) - set(lost))
    for digest in files:
        with raw_files.path_of(digest).open("rb") as source:
            archive.add(zipped, archive.file_member(digest), archive.blocks(source))
    manifest = Manifest(made_at, migrations, tables, files, lost)
    archive.add(zipped, archive.MANIFEST, [manifest.as_json().encode()])
    return manifest


def _migrations() -> list[str]:
    if not (migrations := schema.applied()):
        raise Refusal(
            "There is nothing to back up: the database is empty. Check FATIGUEDB_DATA "
            f"(now {settings.DATA_DIR}) and FATIGUEDB_DATABASE_URL."
        )
    if newer := schema.unknown(migrations):
        raise Refusal(
            f"A newer FatigueDB has changed this database ({', '.join(newer)}). Use that version."
        )
    return migrations
