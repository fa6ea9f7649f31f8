from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fatiguedb.core.access import user_of
from fatiguedb.core.api.records import RecordSerializer, RecordViewSet
from testing.filters import ImportFilter
from testing.importing import import_results
from testing.models import Import


class UploadSerializer(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True)
    material = serializers.CharField(required=False, allow_blank=True)
    series = serializers.CharField(required=False, allow_blank=True)
    skip_bad_rows = serializers.BooleanField(required=False)


class ImportedSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="record.pk")
    sha256 = serializers.CharField(source="record.file.sha256")
    series = serializers.ListField(source="series_ids", child=serializers.IntegerField())
    added = serializers.IntegerField(help_text="How many tests were stored.")
    repeated = serializers.BooleanField()
    warnings = serializers.JSONField(source="record.warnings")


class ImportSerializer(RecordSerializer):
    sha256 = serializers.CharField(source="file.sha256", read_only=True)

    class Meta:
        model = Import
        exclude = ["file"]
        read_only_fields = ["name", "options", "state", "warnings", "created_by"]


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
        upload = UploadSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        file = upload.validated_data.pop("file")
        imported = import_results(
            file.read(), file.name, user=user_of(request), **upload.validated_data
        )
        return Response(ImportedSerializer(imported).data, 200 if imported.repeated else 201)
