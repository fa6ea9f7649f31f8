from pathlib import Path
from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fatiguedb.core.access import user_of
from fatiguedb.core.api.errors import Conflict
from fatiguedb.core.api.records import RecordSerializer, RecordViewSet
from fatiguedb.core.attachments import file_response
from fatiguedb.core.sheets.account import Fate
from fatiguedb.core.verdicts import Refusal
from testing.filters import ImportFilter
from testing.importing import removal
from testing.importing.job import ImportRequest, import_file
from testing.importing.preview import Preview, preview
from testing.models import Import


class Pairs(serializers.ListField):
    child = serializers.RegexField("=", error_messages={"invalid": "Write NAME=VALUE."})

    def to_internal_value(self, data: Any) -> Any:
        pairs = (text.rpartition("=") for text in super().to_internal_value(data))
        return {name.strip(): value.strip() for name, _, value in pairs}


class UploadSerializer(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True)
    material = serializers.CharField(required=False, allow_blank=True, max_length=300)
    series = serializers.CharField(required=False, allow_blank=True, max_length=200)
    test = serializers.IntegerField(required=False, help_text="The test that readings are for.")
    column = Pairs(source="columns", required=False, help_text="HEADER=MEANING, as --column.")
    set = Pairs(source="settings", required=False, help_text="NAME=VALUE, as --set.")
    word = Pairs(source="words", required=False, help_text="WORD=MEANING, as --word.")
    skip_bad_rows = serializers.BooleanField(required=False)
    correct = serializers.CharField(
        required=False, allow_blank=True, help_text="Why to correct stored tests, as --correct."
    )
    row = Pairs(source="rows", required=False, help_text="ROW=ANSWER, as --row.")


class AccountEntrySerializer(serializers.Serializer):
    fate = serializers.ChoiceField(list(map(str, Fate)))
    part = serializers.CharField()
    detail = serializers.CharField()
    sheet = serializers.CharField()


class InspectedSerializer(serializers.Serializer):
    format = serializers.CharField()
    account = AccountEntrySerializer(many=True)
    questions = serializers.SerializerMethodField()
    problems = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    adds = serializers.CharField(help_text="What an import would store, once nothing stops it.")

    def get_questions(self, shown: Preview) -> list[str]:
        return [str(question.as_problem()) for question in shown.questions]


class ImportedSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="record.pk")
    sha256 = serializers.CharField(source="record.file.sha256")
    summary = serializers.CharField(source="__str__")
    series = serializers.SerializerMethodField()
    added = serializers.IntegerField(help_text="How many tests were stored.")
    filled = serializers.IntegerField(help_text="How many of those were planned or running.")
    corrected = serializers.IntegerField(help_text="How many stored tests were corrected.")
    repeated = serializers.BooleanField()
    warnings = serializers.JSONField(source="record.warnings")
    account = AccountEntrySerializer(many=True, source="record.account")

    def get_series(self, imported: Any) -> list[int]:
        return [series.pk for series in imported.series]


class ImportSerializer(RecordSerializer):
    sha256 = serializers.CharField(source="file.sha256", read_only=True)

    class Meta:
        model = Import
        exclude = ["file", "alive_at", "upload"]
        read_only_fields = [
            field.name for field in Import._meta.fields if field.name not in ("notes", "version")
        ]


def _uploaded(request: Request) -> tuple[Path, str, ImportRequest]:
    upload = UploadSerializer(data=request.data)
    upload.is_valid(raise_exception=True)
    file = upload.validated_data.pop("file")
    return Path(file.temporary_file_path()), file.name, ImportRequest(**upload.validated_data)


class ImportViewSet(RecordViewSet):
    """Files that were imported."""

    queryset = Import.objects.select_related("file").order_by("pk")
    serializer_class = ImportSerializer
    filterset_class = ImportFilter

    @extend_schema(
        request={"multipart/form-data": UploadSerializer},
        responses={200: ImportedSerializer, 201: ImportedSerializer},
    )
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Store a file's results, making the material and series if new. A repeat gets 200."""
        path, name, import_request = _uploaded(request)
        imported = import_file(path, import_request, name=name, user=user_of(request))
        return Response(ImportedSerializer(imported).data, 200 if imported.repeated else 201)

    @extend_schema(request={"multipart/form-data": UploadSerializer}, responses=InspectedSerializer)
    @action(detail=False, methods=["post"])
    def inspect(self, request: Request) -> Response:
        """Say how a file would be read, and what must be settled first. Nothing is stored."""
        return Response(InspectedSerializer(preview(*_uploaded(request), user_of(request))).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Take it back. If an approved curve, a calculation or a later import rests on it: 409."""
        record = self.get_object()
        try:
            removal.undo(record, user_of(request))
        except Refusal as refusal:
            raise Conflict(str(refusal)) from None
        return Response(self.get_serializer(record).data)

    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        """The file as it was received."""
        record = self.get_object()
        return file_response(record.file, record.name)
