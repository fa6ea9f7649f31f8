"""From an order to a file. The page and the API both call this."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from analysis.export.constants import all_six, constants_subject
from analysis.export.curves import curve_subject, state_span
from analysis.export.data import Order, Subject
from analysis.export.solvers import FORMATS
from analysis.export.stress_ratio import check_for_solver, reverse_fully, state_ratio
from analysis.export.units import SYSTEMS
from fatiguedb.core.models import Reader
from fatiguedb.core.units import unit_system
from fatiguedb.core.verdicts import Refusal


@dataclass(frozen=True)
class Export:
    """`text` is the whole file, and `paste` what goes on the clipboard."""

    subject: Subject
    solver: str
    text: str
    paste: str

    @property
    def filename(self) -> str:
        provenance = self.subject.provenance
        parts = (
            slugify(str(provenance.material))[:60],
            provenance.key,
            self.subject.grade,
            self.subject.order.units,
        )
        return f"{'_'.join(filter(None, parts))}.{FORMATS[self.solver].suffix}"

    def download(self) -> HttpResponse:
        kind = FORMATS[self.solver]
        return HttpResponse(
            self.text.encode(kind.encoding),
            content_type=f"{kind.content_type}; charset=utf-8",
            headers={"Content-Disposition": content_disposition_header(True, self.filename)},
        )


def export(order: Order, user: Reader) -> Export:
    if bool(order.curve) == bool(order.constants):
        raise Refusal("Give the key of either an S-N curve or a set of strain-life constants.")
    with unit_system(SYSTEMS[order.units].words):
        subject = curve_subject(order, user) if order.curve else constants_subject(order, user)
        solver = order.solver or _usual_for(subject)
        kind = FORMATS[solver]
        if not kind.states_loading:
            check_for_solver(subject)
        if order.curve:
            if model := order.mean_stress or kind.conversion:
                reverse_fully(subject, model)
            state_span(subject)
        state_ratio(subject)
        written = kind.write(subject)
    return Export(subject, solver, written.text, written.paste or written.text)


def _usual_for(subject: Subject) -> str:
    try:
        check_for_solver(subject)
        if subject.constants:
            all_six(subject)
    except Refusal:
        return "json"
    return "ansys"
