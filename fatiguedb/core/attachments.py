"""Attaching files to records, and handing them back without ever running them."""

from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse

from fatiguedb.core.models import Attachment, Record, StoredFile
from fatiguedb.core.models.files import AttachmentKind, is_named_as_data
from fatiguedb.core.models.record import RecordQuerySet

MAX_BYTES = 200 * 2**20
# Known by their first bytes, never by name. SVG and PDF can hold scripts, so they are downloads.
_PICTURES = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg", b"GIF8": "image/gif"}


def attachments_of(record: Record) -> RecordQuerySet:
    kind = ContentType.objects.get_for_model(record)
    return Attachment.objects.filter(record_type=kind, record_id=record.pk)


def attach(record: Record, file: UploadedFile, kind: str, notes: str = "") -> Attachment:
    if (file.size or 0) > MAX_BYTES:
        raise ValidationError({"file": f"An attachment may be at most {MAX_BYTES >> 20} MB."})
    stored, name = StoredFile.keep(file.chunks()), file.name or "file"
    kind = kind or _likely_kind(record, stored, name)
    return Attachment.objects.create(record=record, file=stored, name=name, kind=kind, notes=notes)


def _likely_kind(record: Record, file: StoredFile, name: str) -> str:
    if picture_type(file):
        return AttachmentKind.PHOTOGRAPH
    if is_named_as_data(name):
        return AttachmentKind.DATA
    if hasattr(record, "certificate") and name.lower().endswith(".pdf"):
        return AttachmentKind.CERTIFICATE
    return AttachmentKind.OTHER


def picture_type(file: StoredFile) -> str | None:
    try:
        with file.path.open("rb") as opened:
            start = opened.read(8)
    except OSError:
        return None
    return next((kind for magic, kind in _PICTURES.items() if start.startswith(magic)), None)


def file_response(file: StoredFile, name: str) -> FileResponse:
    """A picture to look at, or else a download."""
    picture = picture_type(file)
    response = FileResponse(
        file.path.open("rb"),
        as_attachment=not picture,
        filename="".join(c if c.isprintable() else "_" for c in name),
        content_type=picture or "application/octet-stream",
    )
    response["Content-Security-Policy"] = "sandbox; default-src 'none'; style-src 'unsafe-inline'"
    response["Cache-Control"] = "private"
    return response
