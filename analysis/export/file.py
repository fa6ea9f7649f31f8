"""From an export request to a file. The page and the API both call this."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from analysis.export.constants import all_six, constants_data
from analysis.export.curves import curve_data, state_span
from analysis.export.data import ExportData, ExportRequest
from analysis.export.solvers import FORMATS
from analysis.export.stress_ratio import check_for_solver, reverse_fully, state_ratio
from analysis.export.units import SYSTEMS
from fatiguedb.core.models import Reader
from fatiguedb.core.units import unit_system
from fatiguedb.core.verdicts import Refusal


@dataclass(frozen=True)
class Export:
    """`text` is the whole file, and `paste` what goes on the clipboard."""

    data: ExportData
    solver: str
    text: str
    paste: str

    @property
    def filename(self) -> str:
        provenance = self.data.provenance
        parts = (
            slugify(str(provenance.material))[:60],
            provenance.key,
            self.data.reliability,
            self.data.asked.units,
        )
        return f"{'_'.join(filter(None, parts))}.{FORMATS[self.solver].suffix}"

    def download(self) -> HttpResponse:
        kind = FORMATS[self.solver]
        return HttpResponse(
            self.text.encode(kind.encoding),
            content_type=f"{kind.content_type}; charset=utf-8",
            headers={"Content-Disposition": content_disposition_header(True, self.filename)},
        )


def export(asked: ExportRequest, user: Reader) -> Export:
    if bool(asked.curve) == bool(asked.constants):
        raise Refusal("Give the key of either an S-N curve or a set of strain-life constants.")
    with unit_system(SYSTEMS[asked.units].words):
        data = curve_data(asked, user) if asked.curve else constants_data(asked, user)
        solver = asked.solver or _usual_for(data)
        kind = FORMATS[solver]
        if not kind.states_loading:
            check_for_solver(data)
        if asked.curve:
            if model := asked.mean_stress or kind.conversion:
                reverse_fully(data, model)
            state_span(data)
        state_ratio(data)
        written = kind.write(data)
    return Export(data, solver, written.text, written.paste or written.text)


def _usual_for(data: ExportData) -> str:
    try:
        check_for_solver(data)
        if data.constants:
            all_six(data)
    except Refusal:
        return "json"
    return "ansys"
