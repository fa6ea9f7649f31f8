from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.catalogue.bounds import LIFE
from analysis.catalogue.material import Catalogue
from analysis.catalogue.provenance import Provenance
from analysis.catalogue.web.serializers import listed
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fits.web.answers_api import ReliabilityQuery
from analysis.lookup.questions import CurveResult, Question, ask
from analysis.lookup.web.filters import LookUpFilter
from analysis.lookup.web.forms import CONVERSIONS, GAMMA
from fatiguedb.core import limits
from fatiguedb.core.api.fields import MeasureField
from materials import api as materials
from testing.models import Loading
from testing.models.series import LoadType


class MaterialQuery(ReliabilityQuery):
    cycles = MeasureField(LIFE, help_text="For the strength at this life.")
    stress_amplitude_mpa = MeasureField(limits.STRESS, help_text="For the life at this amplitude.")
    r_ratio = MeasureField(help_text="Each curve's own, if absent.")
    temperature_c = MeasureField(limits.TEMPERATURE, help_text="Each curve's own, if absent.")
    loading = serializers.ChoiceField(Loading.values, default="normal")
    kt = MeasureField(limits.KT, help_text="Smooth specimens, if absent.")
    load_type = serializers.ChoiceField(
        LoadType.values, required=False, help_text="Any, if absent."
    )
    surface = serializers.CharField(
        required=False, help_text="The specimens' finish. Any, if absent."
    )
    joint = serializers.CharField(
        required=False, help_text="A weld's type, or none. Any, if absent."
    )
    mean_stress = serializers.ChoiceField([*CONVERSIONS], required=False)
    gamma = MeasureField(GAMMA, help_text="Walker's exponent.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if bool(attrs.get("cycles")) == bool(attrs.get("stress_amplitude_mpa")):
            raise serializers.ValidationError({"cycles": "Give this or stress_amplitude_mpa."})
        if attrs.get("r_ratio") == 1:
            raise serializers.ValidationError({"r_ratio": "At R = 1 the load does not vary."})
        return attrs


class MaterialViewSet(materials.MaterialViewSet):
    """Materials: each is one designation in one condition."""

    filterset_class = LookUpFilter

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Asked for fatigue data, each has the `match` that it was found by: the entry's key,
        origin, marks and conditions, and its median amplitude at the life.
        """
        reply = super().list(request, *args, **kwargs)
        filters = LookUpFilter(request.query_params, self.get_queryset(), request=request)
        rows = reply.data["results"]
        hits = (
            filters.criteria.leading([row["id"] for row in rows])
            if filters.criteria.seeks_data
            else {}
        )
        for row in rows:
            if hit := hits.get(row["id"]):
                row["match"] = {
                    "median_amplitude_mpa": hit.mpa,
                    **{name: getattr(hit, name) for name in ("key", "origin", "marks")},
                    "conditions": hit.conditions.as_json(),
                }
        return reply

    @extend_schema(responses=dict, filters=False)
    @action(detail=True)
    def curves(self, request: Request, pk: str) -> Response:
        """Its S-N curves, the most trusted first. A `key` names one to calculators and exports."""
        curves = Catalogue(self.get_object(), request.user).curves
        return listed(_curve_json(each.provenance) for each in curves)

    @extend_schema(parameters=[MaterialQuery], responses=dict, filters=False)
    @action(detail=True)
    def answer(self, request: Request, pk: str) -> Response:
        """Strength at a life, or life at an amplitude, from each curve that can answer."""
        material, query = self.get_object(), MaterialQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        asked = dict(query.validated_data)
        level = ReliabilityLevel(
            *(asked.pop(name) for name in ("reliability", "confidence", "extension"))
        )
        question = Question(**asked, level=level)
        results = ask(Catalogue(material, request.user).curves, question)
        return Response(
            {
                "grade": str(level),
                "unit": "MPa" if question.cycles else "cycles",
                "answers": [_result_json(each) for each in results.answered],
                "unanswered": [_result_json(each) for each in results.silent],
            }
        )


def _curve_json(provenance: Provenance) -> dict[str, Any]:
    whole = provenance.as_json()
    own = ("key", "origin", "basis", "url", "material", "fit", "revision", "source", "warnings")
    conditions = ("loading", "r_ratio", "kt", "temperatures_c", "environment")
    return {
        **{name: whole[name] for name in own},
        **{name: whole["conditions"][name] for name in conditions},
        "tests": provenance.specimens,
        "simulated": provenance.simulated,
        "provenance": whole,
    }


def _result_json(result: CurveResult) -> dict[str, Any]:
    curve = _curve_json(result.curve.provenance)
    if not result.answer:
        return {"curve": curve, "reason": result.reason}
    answer = asdict(result.answer)
    answer["warnings"] = [*answer["warnings"], *curve.pop("warnings")]
    converted = result.conversion and result.conversion.model
    return answer | {"r_ratio": result.r_ratio, "mean_stress": converted, "curve": curve}
