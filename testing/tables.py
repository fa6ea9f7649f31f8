import django_tables2 as tables
from django.template.loader import render_to_string

from fatiguedb.core.models.record import RecordQuerySet
from fatiguedb.core.tables import FigureColumn, RecordTable
from testing.models import Series, Test


class SeriesTable(RecordTable):
    name = tables.Column(linkify=True)
    material = tables.Column(linkify=True, order_by="material__designation")
    r_ratio = FigureColumn("R")
    temperature_c = FigureColumn("Temperature")
    test_count = FigureColumn("Tests")
    flags = tables.Column("Status", orderable=False, empty_values=())
    source = tables.Column(order_by="source__name")

    def render_flags(self, record: Series) -> str:
        return render_to_string("testing/_series_badges.html", {"series": record})


class TestTable(RecordTable):
    specimen = tables.Column(
        linkify=lambda record: record.get_absolute_url(),
        order_by="specimen__label",
        verbose_name="Test",
        empty_values=(),
    )
    series = tables.Column(linkify=True, order_by="series__name")
    stress_amplitude_mpa = FigureColumn("Stress amplitude")
    strain_amplitude = FigureColumn("Strain amplitude")
    cycles = FigureColumn("Cycles", empty_values=())
    outcome = tables.Column(empty_values=())
    machine = tables.Column(order_by="machine__name")

    def render_specimen(self, record: Test) -> str:
        return str(record)

    def render_cycles(self, record: Test) -> str:
        return "—" if record.count is None else f"{record.count:,.0f}"

    def render_outcome(self, record: Test) -> str:
        return render_to_string("testing/_test_badges.html", {"test": record})

    def before_render(self, request: object) -> None:
        super().before_render(request)
        shown = [row.record for row in self.paginated_rows]
        for name in ("strain_amplitude", "machine"):
            if all(getattr(test, name) is None for test in shown):
                self.columns.hide(name)


def listed_tests() -> RecordQuerySet:
    return Test.objects.select_related("series", "specimen", "machine", "recording").order_by("-pk")
