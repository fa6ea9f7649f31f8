"""The multiaxial calculator's downloads."""

from typing import Any

from django.http import HttpRequest, HttpResponseBase

from analysis.catalogue.provenance import status_in_words
from analysis.fatigue.life.multiaxial import CRITERIA, KEYS
from analysis.life.calculators.multiaxial.shaft import example_lines
from analysis.life.status import statuses_of
from analysis.models import Calculation, FitState
from fatiguedb.core import export
from fatiguedb.core.access import requires, visible_or_404
from fatiguedb.core.models import Role


@requires(Role.VIEWER)
def example(request: HttpRequest) -> HttpResponseBase:
    return export.csv_download("simulated-shaft", example_lines())


@requires(Role.VIEWER)
def nodes(request: HttpRequest, pk: int) -> HttpResponseBase:
    calculation = visible_or_404(
        request, Calculation, pk=pk, kind="multiaxial", state=FitState.DONE
    )
    badges = statuses_of([calculation], request.user)[calculation.pk].badges
    rows = _ranking(calculation.result or {}, status_in_words(badges))
    return export.download(f"{calculation} nodes", "csv", {"nodes": rows})


def _ranking(result: dict[str, Any], status: str) -> export.Rows:
    life, stresses = ("outcome", "blocks"), ("shear_amplitude_mpa", "normal_max_mpa")
    simulated = result["simulated_loads"] or result["curve"]["simulated"]
    yield [
        *("rank", "node", "ranked_by", "simulated", "safety_factor"),
        *(f"{KEYS[name]}_{key}" for name in CRITERIA for key in life),
        *(f"{vector}_{axis}" for vector in ("normal", "direction") for axis in "xyz"),
        *stresses,
        "curve_status",
    ]
    for rank, row in enumerate(result["nodes"], 1):
        plane = row["plane"]
        yield [
            *(rank, row["node"], result["criterion"], simulated, row["safety_factor"]),
            *(row[KEYS[name]][key] for name in CRITERIA for key in life),
            *(
                [*plane["normal"], *plane["direction"], *map(plane.get, stresses)]
                if plane
                else [None] * 8
            ),
            status,
        ]
