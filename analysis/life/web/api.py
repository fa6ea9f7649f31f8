"""The calculators' routes, and the calculations that they store."""

import json
from dataclasses import asdict
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ParseError
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.web.serializers import CautionSerializer, ProvenanceSerializer
from analysis.life import job, storage
from analysis.life.request import BadInput, CalculationRequest, Inputs
from analysis.life.status import CalculationStatus, statuses_of
from analysis.life.web.display import web_of
from analysis.life.web.queries import query_for
from analysis.life.web.tables import CalculationFilter
from analysis.models import Calculation
from fatiguedb.core.access import SIGNED_IN, user_of
from fatiguedb.core.api.errors import TooLarge
from fatiguedb.core.api.records import ReadViewSet
from fatiguedb.core.models import StoredFile
from fatiguedb.core.sheets.problems import BadFile, causes_of, without_advice

# A million points, written in full.
MOST_JSON_BYTES = 32 * 2**20


class CalculationSerializer(serializers.ModelSerializer):
    created_by = serializers.CharField(source="created_by.username")
    warnings = CautionSerializer(many=True)
    sha256 = serializers.CharField(source="load_history.sha256", allow_null=True)
    provenance = serializers.SerializerMethodField(help_text="Of its stored curve, as it is now.")

    class Meta:
        model = Calculation
        exclude = ("notes", "version", "starts", "sends", "resend_at", "load_history")

    def to_representation(self, instance: Calculation) -> dict[str, Any]:
        """Its warnings include what has since happened to its curve."""
        data = super().to_representation(instance)
        data["warnings"] += CautionSerializer(self._statuses[instance.pk].since, many=True).data
        if data["result"]:
            # Its curve's provenance is given once, as it is now.
            used = {n: v for n, v in data["result"]["curve"].items() if n != "provenance"}
            data["result"] = data["result"] | {"curve": used}
        return data

    @cached_property
    def _statuses(self) -> dict[int, CalculationStatus]:
        page: Any = self.parent.instance if self.parent else [self.instance]
        return statuses_of(list(page), self.context["request"].user)

    @extend_schema_field(ProvenanceSerializer(allow_null=True))
    def get_provenance(self, calculation: Calculation) -> dict[str, Any] | None:
        curve = self._statuses[calculation.pk].curve
        return curve.as_json() if curve else None


class CalculationName(serializers.Serializer):
    name = serializers.CharField(max_length=200)


class CalculationViewSet(ReadViewSet):
    """The list has saved calculations. A draft is found by its id, for a week."""

    queryset = Calculation.objects.select_related("created_by", "load_history").order_by("-pk")
    serializer_class = CalculationSerializer
    filterset_class = CalculationFilter
    write_role = SIGNED_IN

    def get_queryset(self) -> QuerySet:
        return super().get_queryset() if self.detail else super().get_queryset().exclude(name="")

    @extend_schema(request=CalculationName)
    @action(detail=True, methods=["post"])
    def save(self, request: Request, pk: str) -> Response:
        """Keep a finished calculation under a name."""
        calculation, body = self.get_object(), CalculationName(data=request.data)
        body.is_valid(raise_exception=True)
        storage.save_as(calculation, body.validated_data["name"], user_of(request))
        return Response(self.get_serializer(calculation).data)


class LongJSON(BaseParser):
    """Has room for a history, and lets NaN through to the field, which can say where it is."""

    media_type = "application/json"

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        if len(body := stream.read(MOST_JSON_BYTES + 1)) > MOST_JSON_BYTES:
            raise TooLarge(
                f"JSON may be at most {MOST_JSON_BYTES >> 20} MB. Upload a file instead."
            )
        try:
            return json.loads(body)
        except (ValueError, RecursionError) as error:
            raise ParseError(f"This is not JSON: {error}") from None


class LifeView(APIView):
    kind: str
    query: type[serializers.Serializer]
    write_role = SIGNED_IN
    parser_classes = [LongJSON, MultiPartParser]

    def post(self, request: Request) -> Response:
        try:
            return self._answer(request)
        except BadInput as refusal:
            raise serializers.ValidationError({refusal.field: [str(refusal)]}) from None
        except BadFile as refusal:
            return Response(_with_questions(refusal), 400)

    def _answer(self, request: Request) -> Response:
        query = self.query(data=_body(request))
        query.is_valid(raise_exception=True)
        inputs = {k: v for k, v in query.validated_data.items() if v is not None}
        name, upload = inputs.pop("name", ""), request.FILES.get("file")
        if not (name or upload):
            solved = job.solve(self.kind, CalculationRequest(inputs, user=request.user))
            return Response(
                solved["result"] | {"warnings": solved["warnings"], "calculation": None}
            )
        file, file_name = (storage.keep_upload(upload), upload.name or "") if upload else (None, "")
        if "history_mpa" in inputs:
            if file:
                raise BadInput("history_mpa", "Give a history or a file, not both.")
            file, file_name = _as_file(inputs), "history.csv"
        draft = job.start(self.kind, inputs, user_of(request), file, file_name, name)
        if draft.is_pending:
            return Response(CalculationSerializer(draft, context={"request": request}).data, 202)
        told = {"warnings": draft.warnings, "calculation": draft.pk}
        return Response((draft.result or {}) | told, 201 if name else 200)


def _with_questions(refusal: BadFile) -> dict[str, Any]:
    """An answer is sent back in the input that its `option` names, as {name: value}."""
    questions = [
        {"text": without_advice(str(each)), "answers": list(map(asdict, each.answers))}
        for each in refusal.problems
        if each.answers
    ]
    return {"file": causes_of(refusal)} | ({"questions": questions} if questions else {})


def _body(request: Request) -> Any:
    if not (request.content_type or "").startswith("multipart/"):
        return request.data
    try:
        return json.loads(request.POST.get("inputs", ""))
    except (ValueError, RecursionError):
        raise BadInput("inputs", "Beside a file, give the other inputs here, as JSON.") from None


def _as_file(inputs: Inputs) -> StoredFile:
    """A history is too long for a row."""
    header = "Load" if "scale_mpa" in inputs else "Stress (MPa)"
    lines = (header, *map(repr, inputs.pop("history_mpa").tolist()), "")
    return StoredFile.keep(["\n".join(lines).encode()])


def view_for(kind: str) -> Any:
    query, reply = query_for(kind), web_of(kind).reply
    fields = {
        "file": serializers.FileField(),
        "inputs": serializers.CharField(help_text="As JSON."),
    }
    described = extend_schema(
        description=query.__doc__,
        request={
            "application/json": query,
            "multipart/form-data": inline_serializer(f"{kind.title()}Upload", fields),  # type: ignore[arg-type]
        },
        responses={200: reply, 201: reply, 202: CalculationSerializer},
    )
    view = type(f"{kind.title()}LifeView", (LifeView,), {"kind": kind, "query": query})
    return described(view).as_view()  # type: ignore[attr-defined]
