from typing import Any

from django.apps import apps
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fatiguedb.core.api.records import RecordSerializer, RecordViewSet
from fatiguedb.core.attachments import attach, file_response
from fatiguedb.core.models import Attachment, Record
from fatiguedb.core.models.files import AttachmentKind
from fatiguedb.core.views.attachments import AttachmentFilter


class AttachmentSerializer(RecordSerializer):
    record_type = serializers.CharField(source="record_type.model", read_only=True)
    sha256 = serializers.CharField(source="file.sha256", read_only=True)
    size_bytes = serializers.IntegerField(source="file.size_bytes", read_only=True)

    class Meta:
        model = Attachment
        exclude = ["file"]
        read_only_fields = ["record_id"]


class NewAttachment(serializers.Serializer):
    file = serializers.FileField(max_length=255)
    record_type = serializers.CharField(help_text="Such as batch, specimen or test.")
    record_id = serializers.IntegerField(min_value=1, max_value=2**62)
    kind = serializers.ChoiceField(AttachmentKind.choices, default=AttachmentKind.OTHER)
    notes = serializers.CharField(default="", allow_blank=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        models = {m._meta.model_name: m for m in apps.get_models() if issubclass(m, Record)}
        if not (model := models.get(attrs.pop("record_type"))):
            names = ", ".join(sorted(map(str, models)))
            raise serializers.ValidationError({"record_type": f"Use one of: {names}."})
        records = model.objects.visible_to(self.context["request"].user)
        if not (record := records.filter(pk=attrs.pop("record_id")).first()):
            raise serializers.ValidationError({"record_id": "There is no such record."})
        return attrs | {"record": record}


class AttachmentViewSet(RecordViewSet):
    """Certificates, photographs and other files that belong to a record."""

    queryset = Attachment.objects.select_related("file", "record_type").order_by("pk")
    serializer_class = AttachmentSerializer
    filterset_class = AttachmentFilter

    @extend_schema(request={"multipart/form-data": NewAttachment})
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        new = NewAttachment(data=request.data, context={"request": request})
        new.is_valid(raise_exception=True)
        return Response(AttachmentSerializer(attach(**new.validated_data)).data, 201)

    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        attachment = self.get_object()
        return file_response(attachment.file, attachment.name)
