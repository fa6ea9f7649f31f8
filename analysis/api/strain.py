from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.api.parts import Exact, listed
from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.material import Catalogue
from analysis.fatigue.strain.summary import CONSTANTS
from analysis.reducing.half_life import TYPED_IN, half_life_of
from analysis.reducing.sources import has_loops_or_peaks
from analysis.reducing.store import reduction_soon
from fatiguedb.core.access import visible_or_404
from fatiguedb.core.api.fields import MeasureField
from fatiguedb.core.verdicts import Refusal
from materials.models import Material
from testing.models import Test
from testing.models.series import LOAD_DROP


class DropQuery(Exact):
    load_drop_percent = MeasureField(LOAD_DROP, help_text="The series', if absent.")


class ReductionView(APIView):
    @extend_schema(parameters=[DropQuery], responses={200: dict, 202: dict})
    def get(self, request: Request, pk: int) -> Response:
        """Half-life values, as `measured` on the test's loops and as `typed`. 202: ask again."""
        test, query = visible_or_404(request, Test, pk=pk), DropQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        if not has_loops_or_peaks(test):
            raise Refusal("This test has no loops of strain and stress, and no peak stresses.")
        stored, coming = reduction_soon(test)
        if not stored or (coming and test.outcome):
            return Response({"detail": "The record is being reduced. Ask again."}, 202)
        stated = test.series and test.series.load_drop_percent
        drop = query.validated_data.get("load_drop_percent", stated)
        found = half_life_of(test, stored, drop)
        return Response(
            {
                "loops": stored.loop_count,
                "load_drop_percent": drop,
                "half_life_cycle": found.cycle,
                "behaviour": found.behaviour,
                "stress_change": found.change,
                "measured": {name: found.values.get(name) for name in TYPED_IN},
                "typed": {name: getattr(test, field) for name, field in TYPED_IN.items()},
                "simulated": test.simulated,
                "warnings": [asdict(each) for each in found.warnings],
            }
        )


class ConstantsView(APIView):
    @extend_schema(responses=dict)
    def get(self, request: Request, pk: int) -> Response:
        """A material's sets of strain-life constants: fitted, published, or else estimated."""
        catalogue = Catalogue(visible_or_404(request, Material, pk=pk), request.user)
        return listed(map(_as_json, catalogue.constants))


def _as_json(entry: ConstantsEntry) -> dict[str, Any]:
    provenance = entry.provenance
    own_origin = "fitted" if provenance.fit else provenance.origin.value
    return {
        **{n: getattr(provenance, n) for n in ("key", "basis", "url", "simulated", "approved")},
        "origin": entry.stated.first.origin if entry.stated else own_origin,
        "not_for_design": provenance.not_for_design,
        "temperature_c": provenance.conditions.temperature_c,
        "constants": {name: entry.values.get(name) for name in ("modulus_mpa", *CONSTANTS)},
        "derived": entry.derived[0],
        "transition_reversals": entry.curve and entry.curve.transition_reversals,
        "warnings": [asdict(each) for each in provenance.warnings],
        "provenance": provenance.as_json(),
    }
