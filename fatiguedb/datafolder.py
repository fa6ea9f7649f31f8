"""The folder that holds all that a site stores: its database, raw files and secret key."""

import os
import secrets
import tempfile
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path


def location() -> Path:
    chosen = os.environ.get("FATIGUEDB_DATA")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("fatiguedb", False)


def prepare() -> None:
    """Make the folder and its secret key if they are new. Raises OSError if it is unwritable."""
    folder = location()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    if not secret_key():
        with FileLock(folder / "secret-key.lock"):
            if not secret_key():
                (folder / "secret-key").touch(mode=0o600)
                (folder / "secret-key").write_text(secrets.token_urlsafe(50))


def secret_key() -> str:
    """The stored key, or "" if there is none yet."""
    try:
        return (location() / "secret-key").read_text().strip()
    except OSError:
        return ""
