import django_tables2 as tables

from fatiguedb.core.tables import MomentColumn, RecordTable


class FitTable(RecordTable):
    id = tables.Column("Fit", linkify=True)
    series = tables.Column(linkify=True, order_by="series__name")
    kind = tables.Column()
    method = tables.Column()
    state = tables.Column()
    created_at = MomentColumn("Requested")
