"""The routes that every kind of record has. They validate by the model, as its form does."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.urls import URLPattern
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.viewsets import ReadOnlyModelViewSet, ViewSetMixin

from fatiguedb.core import archival, history
from fatiguedb.core.access import user_of
from fatiguedb.core.api.errors import Conflict
from fatiguedb.core.api.fields import RecordField
from fatiguedb.core.models import Record


class RecordSerializer(serializers.ModelSerializer):
    serializer_related_field = RecordField

    version = serializers.IntegerField(
        required=False, help_text="Send back the one you read: if it is stale, you get 409."
    )
    reason = serializers.CharField(
        write_only=True, required=False, allow_blank=True, help_text="Why, for the history."
    )

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, *_: Any) -> tuple[dict, dict]:
        return {}, {}

    def to_internal_value(self, data: Any) -> Any:
        """A misspelt field is refused: ignoring it would lose its value."""
        unknown = set(data) - {*self.fields, "warnings"} if isinstance(data, Mapping) else ()
        if unknown:
            names = (name.encode(errors="replace").decode() for name in sorted(unknown))
            raise serializers.ValidationError({name: ["There is no such field."] for name in names})
        return super().to_internal_value(data)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        model: Any = self.Meta.model
        self.record = self.instance or model()
        self.change_reason = attrs.pop("reason", "")
        seen = attrs.pop("version", self.record.version)
        if self.instance and seen != self.record.version:
            now = f"It is now at version {self.record.version}"
            raise Conflict({"version": f"{now}: someone changed it since you read it."})
        for name, value in attrs.items():
            setattr(self.record, name, value)
        self.record.full_clean()
        return attrs

    def save(self, **_: Any) -> Record:
        self.record.save_because(self.change_reason)
        self.instance = self.record
        return self.record

    def to_representation(self, instance: Record) -> dict[str, Any]:
        """A record on its own has `warnings`: what is doubtful about it."""
        data = super().to_representation(instance)
        if self.parent is None and "warnings" not in data:
            data["warnings"] = [
                {"code": "doubtful", "message": text} for text in instance.plausibility_warnings()
            ]
        return data


class Reason(serializers.Serializer):
    reason = serializers.CharField(required=False, allow_blank=True, default="")


class ChangeSerializer(serializers.Serializer):
    field = serializers.CharField(source="field.name")
    before = serializers.JSONField()
    after = serializers.JSONField()


class EntrySerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    by = serializers.CharField(allow_null=True)
    action = serializers.CharField()
    reason = serializers.CharField()
    changes = ChangeSerializer(many=True)


class ReadViewSet(ReadOnlyModelViewSet):
    lookup_value_regex = r"\d{1,18}"

    def get_queryset(self) -> QuerySet:
        records: Any = super().get_queryset()
        return records.visible_to(self.request.user)

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        """Filters are for lists: an archived record is still found by its id."""
        return queryset if self.detail else super().filter_queryset(queryset)


class RecordViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, ReadViewSet):
    @transaction.atomic
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().create(request, *args, **kwargs)

    @transaction.atomic
    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        self.get_object().lock()
        return super().update(request, *args, **kwargs)

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete a record that nothing uses. One in use, or a result, gets 409."""
        try:
            archival.delete(self.get_object())
        except archival.InUse as refusal:
            raise Conflict(str(refusal)) from None
        return Response(status=204)

    @extend_schema(responses=EntrySerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Request, pk: str) -> Response:
        """Who changed what and when, newest first."""
        page = self.paginate_queryset(list(history.entries(self.get_object(), request.user)))
        return self.get_paginated_response(EntrySerializer(page, many=True).data)

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"])
    def archive(self, request: Request, pk: str) -> Response:
        """Hide it from lists and fits. A result needs an engineer and a reason."""
        return self._set_archived(request, True)

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Bring it back from the archive."""
        return self._set_archived(request, False)

    def _set_archived(self, request: Request, archived: bool) -> Response:
        record, body = self.get_object(), Reason(data=request.data)
        body.is_valid(raise_exception=True)
        archival.set_archived(record, archived, user_of(request), body.validated_data["reason"])
        return Response(self.get_serializer(record).data)


def routes(viewsets: dict[str, type[ViewSetMixin]]) -> list[URLPattern]:
    router = SimpleRouter()
    for prefix, viewset in viewsets.items():
        router.register(f"api/v1/{prefix}", viewset, basename=f"api-{prefix}")
    return router.urls  # type: ignore[return-value]
