from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.bounds import PERCENT
from analysis.catalogue.web.serializers import CautionSerializer, Exact, ProvenanceSerializer
from analysis.export.data import LEVELS, ExportRequest
from analysis.export.file import export
from analysis.export.solvers import FORMATS
from analysis.export.stress_ratio import CONVERSIONS
from analysis.export.units import SYSTEMS
from analysis.fatigue.grades import EXTENSIONS
from fatiguedb.core import limits
from fatiguedb.core.api.fields import MeasureField


class ExportQuery(Exact):
    curve = serializers.CharField(required=False, help_text="An S-N curve's key, such as fit-3.")
    constants = serializers.CharField(required=False, help_text="Or that of strain-life constants.")
    solver = serializers.ChoiceField(
        [*FORMATS], required=False, help_text="If absent, ansys; or json where that is refused."
    )
    units = serializers.ChoiceField([*SYSTEMS], default=ExportRequest.units)
    level = serializers.ChoiceField(
        [*LEVELS],
        default=ExportRequest.level,
        help_text="auto is the design curve, if there is one.",
    )
    reliability_percent = MeasureField(PERCENT, default=ExportRequest.reliability_percent)
    confidence_percent = MeasureField(PERCENT, default=ExportRequest.confidence_percent)
    extension = serializers.ChoiceField(
        [*EXTENSIONS], default=ExportRequest.extension, help_text="An approved curve keeps its own."
    )
    mean_stress = serializers.ChoiceField(
        [*CONVERSIONS], required=False, help_text="Converts an S-N curve to R = −1."
    )
    ultimate_mpa = MeasureField(limits.STRESS, help_text="The material's own, if absent.")
    download = serializers.BooleanField(default=False, help_text="Reply with the file itself.")


class ExportReply(serializers.Serializer):
    solver = serializers.CharField()
    filename = serializers.CharField()
    grade = serializers.CharField(source="data.reliability", help_text="median, or such as R90C90.")
    text = serializers.CharField(help_text="The whole file.")
    paste = serializers.CharField(help_text="What goes on the clipboard.")
    facts = serializers.DictField(source="data.facts", child=serializers.CharField())
    warnings = CautionSerializer(source="data.warnings", many=True)
    provenance = ProvenanceSerializer(source="data.provenance.as_json")


class ExportView(APIView):
    @extend_schema(parameters=[ExportQuery], responses=ExportReply)
    def get(self, request: Request) -> HttpResponse:
        """An S-N curve or strain-life constants, as a solver takes them."""
        query = ExportQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        asked = {name: value for name, value in query.validated_data.items() if value}
        as_file = asked.pop("download", False)
        exported = export(ExportRequest(**asked), request.user)
        return exported.download() if as_file else Response(ExportReply(exported).data)
