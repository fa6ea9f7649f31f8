import django_tables2 as tables

from fatiguedb.core.tables import FigureColumn, MomentColumn, RecordTable
from materials.models import PropertyValue


class MaterialTable(RecordTable):
    designation = tables.Column(linkify=True)
    condition = tables.Column()
    family = tables.Column()
    series_count = FigureColumn("Series")
    property_count = FigureColumn("Properties")
    source = tables.Column(linkify=True, order_by="source__name")

    counts = {"series_count": "series", "property_count": "properties"}


class BatchTable(RecordTable):
    label = tables.Column("Heat or lot", linkify=True)
    material = tables.Column(linkify=True, order_by="material__designation")
    supplier = tables.Column()
    form = tables.Column("Product form")
    received_on = MomentColumn("Received")
    specimen_count = FigureColumn("Specimens")

    counts = {"specimen_count": "specimens"}


class SourceTable(RecordTable):
    name = tables.Column("Short name", linkify=True)
    citation = tables.Column()
    doi = tables.Column("DOI")
    licence = tables.Column()


class PropertyTable(RecordTable):
    quantity = tables.Column("Property", linkify=True)
    value = FigureColumn("Value")
    temperature_c = FigureColumn("Temperature")
    material = tables.Column(linkify=True, order_by="material__designation")
    origin = tables.Column()
    source = tables.Column(linkify=True, order_by="source__name")

    def render_value(self, record: PropertyValue) -> str:
        return record.unit.text(record.value)
