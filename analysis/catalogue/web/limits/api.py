from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.catalogue.bounds import LIFE
from analysis.catalogue.limits import LimitEntry
from analysis.catalogue.material import Catalogue
from analysis.catalogue.web.serializers import Exact, listed
from fatiguedb.core.access import visible_or_404
from fatiguedb.core.api.fields import MeasureField
from materials.models import Material


class LimitsQuery(Exact):
    life_cycles = MeasureField(LIFE, help_text="For extrapolations. The family's usual, if absent.")


class LimitsView(APIView):
    @extend_schema(parameters=[LimitsQuery], responses=dict)
    def get(self, request: Request, pk: int) -> Response:
        """All of a material's fatigue limits, by origin: measured, literature, typed, extrapolated
        or estimated. Each has its method, life, conditions and, where there is one, 95 % interval.
        """
        material = visible_or_404(request, Material, pk=pk)
        query = LimitsQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        limits = Catalogue(material, request.user).limits(**query.validated_data)
        return listed(map(_as_json, limits))


def _as_json(limit: LimitEntry) -> dict[str, Any]:
    provenance, conditions = limit.provenance, limit.provenance.conditions
    figures = ("method", "fatigue_limit_mpa", "life_cycles", "interval_mpa", "sd_mpa", "details")
    marks = ("basis", "url", "approved", "simulated", "not_for_design")
    return {
        "origin": limit.group,
        **{name: getattr(limit, name) for name in figures},
        **{name: getattr(provenance, name) for name in marks},
        **{
            name: getattr(conditions, name)
            for name in ("loading", "r_ratio", "temperature_c", "kt")
        },
        "tests": None if limit.details else provenance.specimens,
        "warnings": [asdict(each) for each in provenance.warnings],
        "provenance": provenance.as_json(),
    }
