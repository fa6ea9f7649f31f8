"""The archive: a ZIP file of `tables/NAME.jsonl`, `files/SHA-256` and a manifest of both.

A member's name is only ever looked up, and never used as a path.
"""

import hashlib
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from fatiguedb import __version__
from fatiguedb.core.numbers import counted
from fatiguedb.core.verdicts import Refusal

FORMAT, FORMAT_VERSION = "fatiguedb-backup", 1
MANIFEST = "manifest.json"
_LARGEST_MANIFEST = 2**28
# What zipfile and json raise on bytes that are not what they should be.
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, LookupError)


@dataclass(frozen=True)
class BackupTable:
    """One table in a backup. `last_id` is the highest key ever given out, so none is reused."""

    columns: list[str]
    rows: int
    last_id: int
    sha256: str


@dataclass(frozen=True)
class Manifest:
    """What a backup holds. `lost_files` were already missing or damaged when it was made."""

    made_at: str
    migrations: list[str]
    tables: dict[str, BackupTable]
    files: list[str]
    lost_files: list[str]
    fatiguedb: str = __version__

    def __str__(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{counted(rows, 'row')} and {counted(len(self.files), 'raw file')}"

    def as_json(self) -> str:
        return json.dumps({"format": FORMAT, "version": FORMAT_VERSION} | asdict(self), indent=1)

    def checksums(self) -> dict[str, str]:
        tables = {table_member(name): table.sha256 for name, table in self.tables.items()}
        return tables | {file_member(digest): digest for digest in self.files}


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


def file_member(digest: str) -> str:
    return f"files/{digest}"


def blocks(source: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(source.read, 2**20), b"")


def add(archive: zipfile.ZipFile, member: str, chunks: Iterable[bytes]) -> str:
    """Stream a member in, and give its SHA-256."""
    digest = hashlib.sha256()
    with archive.open(member, "w", force_zip64=True) as target:
        for chunk in chunks:
            digest.update(chunk)
            target.write(chunk)
    return digest.hexdigest()


def is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _stated(archive) is not None
    except _BROKEN:
        return False


@contextmanager
def checked(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """An open archive, in which every member has been read and found to match its checksum."""
    try:
        source = path.open("rb")
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    with source:
        zipped = source.read(2) == b"PK"
        try:
            archive = zipfile.ZipFile(source)
        except _BROKEN:
            why = "is cut short or damaged: its index can't be read"
            raise Refusal(f"{path} {why if zipped else 'is not a FatigueDB backup'}.") from None
        manifest = _manifest(archive, path)
        for member, expected in manifest.checksums().items():
            if fault := _fault(archive, member, expected):
                raise Refusal(f"{path} is damaged: {member} {fault}.")
        yield archive, manifest


def _stated(archive: zipfile.ZipFile) -> dict[str, Any] | None:
    if MANIFEST not in archive.namelist():
        return None
    with archive.open(MANIFEST) as source:
        stated = json.loads(source.read(_LARGEST_MANIFEST))
    return stated if isinstance(stated, dict) and stated.pop("format", "") == FORMAT else None


def _manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    try:
        if (stated := _stated(archive)) is None:
            raise Refusal(f"{path} is not a FatigueDB backup: it has no manifest of one.")
        if (version := stated.pop("version")) > FORMAT_VERSION:
            raise Refusal(
                f"{path} was made by a newer FatigueDB ({stated.get('fatiguedb')}), in format "
                f"{version}. This one ({__version__}) reads up to {FORMAT_VERSION}: upgrade it."
            )
        tables = {name: BackupTable(**table) for name, table in stated["tables"].items()}
        stated["tables"] = tables
        manifest = Manifest(**stated)
        if (
            all(re.fullmatch("[0-9a-f]{64}", each) for each in manifest.files + manifest.lost_files)
            and all(re.fullmatch(r"\w+\.\w+", each) for each in manifest.migrations)
            and all(
                type(each.rows) is type(each.last_id) is int
                and all(isinstance(column, str) for column in each.columns)
                for each in tables.values()
            )
            and tables
        ):
            return manifest
    except (*_BROKEN, TypeError, AttributeError):
        pass
    raise Refusal(f"{path} is damaged: its manifest can't be read.")


def _fault(archive: zipfile.ZipFile, member: str, expected: str) -> str:
    digest = hashlib.sha256()
    try:
        with archive.open(member) as source:
            for block in blocks(source):
                digest.update(block)
    except KeyError:
        return "is missing"
    except _BROKEN:
        return "can't be unpacked"
    return "" if digest.hexdigest() == expected else "does not match its checksum"
