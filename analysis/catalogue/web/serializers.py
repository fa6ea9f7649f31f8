"""What the routes that answer a question share."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.response import Response

from analysis.catalogue.fitted import provenances_of
from analysis.catalogue.marks import MARKS
from analysis.catalogue.provenance import Origin, Provenance


class Exact(serializers.Serializer):
    def to_internal_value(self, data: Any) -> Any:
        """A misspelt name is refused: ignoring it would answer another question."""
        values = super().to_internal_value(data)
        unknown = sorted(set(data) - {*self.fields, "format"})
        if names := [name.encode(errors="replace").decode() for name in unknown]:
            raise serializers.ValidationError({name: ["There is no such field."] for name in names})
        return values


class CautionSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class ProvenanceSerializer(serializers.Serializer):
    """Where a figure came from, what it holds for, and whether it may be used."""

    key = serializers.CharField(allow_null=True, help_text="Names it to calculators and exports.")
    origin = serializers.ChoiceField(Origin.values)
    basis = serializers.CharField()
    url = serializers.CharField()
    material = serializers.IntegerField(allow_null=True)
    conditions = serializers.DictField(help_text="`unlike` has those in which its tests differ.")
    source: Any = serializers.CharField(allow_null=True)
    specimens = serializers.IntegerField(allow_null=True)
    cycles_range = serializers.ListField(child=serializers.FloatField(), allow_null=True)
    values = serializers.DictField(help_text="The stated constants that it was worked out from.")
    fit = serializers.IntegerField(allow_null=True)
    approval = serializers.IntegerField(allow_null=True)
    revision = serializers.IntegerField(allow_null=True)
    approval_status = serializers.CharField(
        allow_null=True, help_text="approved, invalidated, superseded or withdrawn."
    )
    marks = serializers.ListField(child=serializers.ChoiceField([*MARKS]))
    may_design = serializers.BooleanField(help_text="Whether its status allows designing with it.")
    successor = serializers.CharField(allow_null=True, help_text="The key to use in its place.")
    warnings = CautionSerializer(many=True)


class WithProvenance(serializers.Serializer):
    """For fits and approved curves. Those of a page of them are worked out together."""

    provenance = serializers.SerializerMethodField()

    @cached_property
    def provenances(self) -> dict[Any, Provenance]:
        page: Any = self.parent.instance if self.parent else [self.instance]
        records = list(page)
        user = self.context["request"].user
        return dict(zip(records, provenances_of(records, user), strict=True))

    @extend_schema_field(ProvenanceSerializer)
    def get_provenance(self, record: Any) -> dict[str, Any]:
        return self.provenances[record].as_json()


def listed(results: Iterable[dict[str, Any]]) -> Response:
    """A list that is never paged, in the form of those that are."""
    rows = list(results)
    return Response({"count": len(rows), "next": None, "results": rows})
