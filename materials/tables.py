import django_tables2 as tables

from fatiguedb.core.tables import FigureColumn, RecordTable


class MaterialTable(RecordTable):
    designation = tables.Column(linkify=True)
    condition = tables.Column()
    family = tables.Column()
    series_count = FigureColumn("Series")
    property_count = FigureColumn("Properties")
    source = tables.Column(order_by="source__name")
