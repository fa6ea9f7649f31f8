from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.approval import signature
from analysis.approval.status import INVALIDATED, NEWER
from analysis.approval.web.filters import CurveFilter
from analysis.catalogue.fitted import approvals_for
from analysis.catalogue.web.serializers import CautionSerializer, Exact, WithProvenance
from analysis.fits.web.answers_api import Answers
from analysis.models import ApprovedCurve
from fatiguedb.core.access import user_of
from fatiguedb.core.api.fields import RecordField
from fatiguedb.core.api.records import ReadViewSet, Reason
from fatiguedb.core.models import Role


class CurveSerializer(WithProvenance, serializers.ModelSerializer):
    kind = serializers.CharField(source="fit.kind")
    status = serializers.CharField(help_text="approved, superseded or withdrawn.")
    superseded_by = serializers.IntegerField(source="superseded_by.pk", allow_null=True)
    approved_by = serializers.CharField()
    withdrawn_by = serializers.CharField(allow_null=True)
    flags = serializers.SerializerMethodField(help_text="newer-evidence, or invalidated.")

    class Meta:
        model = ApprovedCurve
        exclude = ["archived_at", "version"]

    @extend_schema_field(CautionSerializer(many=True))
    def get_flags(self, curve: ApprovedCurve) -> list[dict[str, Any]]:
        warnings = self.provenances[curve].warnings
        return [asdict(each) for each in warnings if each.code in (INVALIDATED, NEWER)]


class Approval(Exact, serializers.ModelSerializer):
    serializer_related_field = RecordField

    class Meta:
        model = ApprovedCurve
        fields = ["fit", *signature.STATED]
        extra_kwargs: dict[str, Any] = {name: {"required": False} for name in signature.STATED} | {
            "supersedes": {"validators": []}
        }


class CurveViewSet(Answers, ReadViewSet):
    """Fits that an engineer has signed. One never changes, but can be superseded or withdrawn."""

    queryset = approvals_for(None).select_related("withdrawn_by").order_by("pk")
    serializer_class = CurveSerializer
    filterset_class = CurveFilter
    write_role = Role.ENGINEER

    @extend_schema(request=Approval, responses={201: CurveSerializer})
    def create(self, request: Request) -> Response:
        """Approve a fit. What is not stated is taken from its tests."""
        body = Approval(data=request.data, context={"request": request})
        body.is_valid(raise_exception=True)
        stated = dict(body.validated_data)
        curve = signature.approve(user_of(request), stated.pop("fit"), stated)
        return Response(self.get_serializer(curve).data, 201)

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw it, with a reason. It stays on record."""
        curve, body = self.get_object(), Reason(data=request.data)
        body.is_valid(raise_exception=True)
        signature.withdraw(user_of(request), curve, body.validated_data["reason"])
        return Response(self.get_serializer(curve).data)
