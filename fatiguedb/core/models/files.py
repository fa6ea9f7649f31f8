import hashlib
import os
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

from django.conf import settings
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.utils import timezone

from fatiguedb.core.disk import flush_folder
from fatiguedb.core.models.fields import one_of
from fatiguedb.core.models.record import Record
from fatiguedb.core.models.visibility import VisibleModel


class StoredFile(VisibleModel):
    """Bytes as they were received, kept once in the data folder under their SHA-256."""

    FINAL_WHEN = "TRUE"

    sha256 = models.CharField("SHA-256", max_length=64, unique=True)
    size_bytes = models.PositiveBigIntegerField()
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    def __str__(self) -> str:
        return self.sha256

    @property
    def path(self) -> Path:
        return settings.DATA_DIR / "files" / self.sha256[:2] / self.sha256

    @classmethod
    def keep(cls, chunks: Iterable[bytes], writer: str = "any") -> "StoredFile":
        """Write the bytes to disk, and only then record them. `writer` names the partial file."""
        folder = settings.DATA_DIR / "files"
        folder.mkdir(exist_ok=True)
        digest = hashlib.sha256()
        handle, temporary = tempfile.mkstemp(dir=folder, prefix=f"{writer}-", suffix=".part")
        try:
            with os.fdopen(handle, "wb") as file:
                for chunk in chunks:
                    digest.update(chunk)
                    file.write(chunk)
                file.flush()
                os.fsync(handle)
                size = file.tell()
            path = cls(sha256=digest.hexdigest()).path
            path.parent.mkdir(exist_ok=True)
            if not path.exists():
                Path(temporary).replace(path)
                flush_folder(path.parent)
                flush_folder(folder)
        finally:
            Path(temporary).unlink(missing_ok=True)
        return cls.objects.get_or_create(sha256=path.name, defaults={"size_bytes": size})[0]

    @staticmethod
    def clear_partial(writer: str) -> None:
        """Delete what this writer left when it was killed. It must not be at work."""
        for path in (settings.DATA_DIR / "files").glob(f"{writer}-*.part"):
            path.unlink(missing_ok=True)


# What tables and testing machines' exports are saved as.
_DATA_FILE = re.compile(r"\.(csv|tsv|txt|dat|asc|tra|xlsx?|ods|lvm|tdms|rpc|rsp|tim|drv)$", re.I)


def is_named_as_data(name: str) -> bool:
    return bool(_DATA_FILE.search(name))


class AttachmentKind(models.TextChoices):
    CERTIFICATE = "certificate"
    PHOTOGRAPH = "photograph"
    DATA = "data"
    OTHER = "other"


class Attachment(Record):
    """A file that belongs to a record of any kind."""

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=255)
    kind = models.CharField(max_length=20, choices=AttachmentKind, default=AttachmentKind.OTHER)
    record_type = models.ForeignKey(ContentType, models.PROTECT)
    record_id = models.PositiveBigIntegerField()
    record = GenericForeignKey("record_type", "record_id")

    class Meta:
        constraints = [one_of("kind", AttachmentKind)]
        indexes = [models.Index(fields=["record_type", "record_id"])]

    def __str__(self) -> str:
        return self.name

    @property
    def may_hold_data(self) -> bool:
        """Filed as data; or named as data, and not set aside as "other"."""
        if self.kind == AttachmentKind.DATA:
            return True
        return self.kind != AttachmentKind.OTHER and is_named_as_data(self.name)
