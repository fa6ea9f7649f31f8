"""Whether a raw file is still what was received."""

import hashlib
from pathlib import Path

from fatiguedb.core.models import StoredFile


def path_of(digest: str) -> Path:
    return StoredFile(sha256=digest).path


def fault_of(digest: str) -> str:
    """What is wrong with the file of this SHA-256, or "" if nothing is."""
    try:
        with path_of(digest).open("rb") as file:
            actual = hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"can't be read ({error.strerror})"
    return "" if actual == digest else "does not match its SHA-256"
