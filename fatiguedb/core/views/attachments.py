import django_tables2 as tables
from django.http import FileResponse, HttpRequest

from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.attachments import file_response
from fatiguedb.core.filters import RecordFilter, choice_filter
from fatiguedb.core.models import Attachment, Role
from fatiguedb.core.models.files import AttachmentKind
from fatiguedb.core.tables import MomentColumn, RecordTable
from fatiguedb.core.views.lists import RecordList
from fatiguedb.core.views.records import RecordDetail


class AttachmentTable(RecordTable):
    name = tables.Column(linkify=True)
    kind = tables.Column()
    record_type = tables.Column(
        "Belongs to a", accessor="record_type__name", order_by="record_type"
    )
    notes = tables.Column("Caption")
    created_at = MomentColumn("Added")


class AttachmentFilter(RecordFilter):
    search_fields = ("name", "notes")

    kind = choice_filter(AttachmentKind.choices, "Kind")


class AttachmentList(RecordList):
    records = Attachment.objects.select_related("record_type").order_by("-pk")
    table = AttachmentTable
    filters = AttachmentFilter
    when_empty = "Nothing is attached yet. Attach a certificate or photograph on its record's page."


class AttachmentDetail(RecordDetail):
    queryset = Attachment.objects.select_related("file")


@requires(Role.VIEWER)
def download(request: HttpRequest, pk: int) -> FileResponse:
    attachment = visible_or_404(request, Attachment, pk=pk)
    return file_response(attachment.file, attachment.name)
