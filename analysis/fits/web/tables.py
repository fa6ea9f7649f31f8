import django_tables2 as tables

from analysis.fits.kinds import KINDS
from analysis.fits.status import description_of
from analysis.models import Fit
from fatiguedb.core.tables import MomentColumn, RecordTable


class FitTable(RecordTable):
    id = tables.Column("Fit", linkify=True)
    series = tables.Column(linkify=True, order_by="series__name")
    kind = tables.Column()
    method = tables.Column(attrs={"td": {"class": "wraps"}})
    state = tables.Column()
    created_at = MomentColumn("Requested")

    def render_kind(self, value: str) -> str:
        return KINDS[value].label

    def render_method(self, record: Fit) -> str:
        return description_of(record)
