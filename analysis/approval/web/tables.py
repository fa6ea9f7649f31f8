import django_tables2 as tables
from django.http import HttpRequest
from django.template.loader import render_to_string

from analysis.catalogue.fitted import provenances_of
from analysis.models import ApprovedCurve
from fatiguedb.core.tables import FigureColumn, MomentColumn, RecordTable


class CurveTable(RecordTable):
    name = tables.Column(linkify=True)
    status = tables.Column(orderable=False, attrs={"td": {"class": "text-wrap"}})
    revision = FigureColumn("Revision")
    material = tables.Column(linkify=True, order_by="material__designation")
    r_ratio = tables.Column("Conditions", empty_values=(), attrs={"td": {"class": "wraps"}})
    cycles_max = FigureColumn("Up to (cycles)")
    approved_by = tables.Column("By", order_by="approved_by__username")
    created_at = MomentColumn("Approved")

    def before_render(self, request: HttpRequest) -> None:
        curves = [row.record for row in self.paginated_rows]
        self.provenances = dict(zip(curves, provenances_of(curves, request.user), strict=True))

    def render_r_ratio(self, record: ApprovedCurve) -> str:
        return str(self.provenances[record].conditions)

    def render_status(self, record: ApprovedCurve) -> str:
        return render_to_string(
            "analysis/catalogue/_badges.html", {"badges": self.provenances[record].badges}
        )
