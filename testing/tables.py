from datetime import date

import django_tables2 as tables
from django.db.models import OuterRef, Subquery
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.html import format_html

from fatiguedb.core.models.record import RecordQuerySet
from fatiguedb.core.tables import FigureColumn, MomentColumn, RecordTable
from fatiguedb.core.templatetags.figures import describe
from testing.models import Calibration, Machine, Series, Specimen, Test


def listed_series() -> RecordQuerySet:
    return Series.objects.select_related("material", "source").order_by("name")


class SeriesTable(RecordTable):
    name = tables.Column(linkify=True)
    material = tables.Column(linkify=True, order_by="material__designation")
    r_ratio = FigureColumn("R")
    temperature_c = FigureColumn("Temperature")
    test_count = FigureColumn("Tests")
    flags = tables.Column("Status", orderable=False, empty_values=())
    source = tables.Column(linkify=True, order_by="source__name")

    counts = {"test_count": "tests"}

    def render_flags(self, record: Series) -> str:
        return render_to_string("testing/_series_badges.html", {"series": record})


def listed_tests() -> RecordQuerySet:
    return Test.objects.select_related("series", "specimen", "machine", "recording").order_by("-pk")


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
    setting = tables.Column("Rig's setting", orderable=False)
    cycles = FigureColumn("Cycles", empty_values=())
    outcome = tables.Column(empty_values=())
    machine = tables.Column(linkify=True, order_by="machine__name")

    hidden_when_empty = ("stress_amplitude_mpa", "strain_amplitude", "setting", "machine")

    def render_specimen(self, record: Test) -> str:
        return str(record)

    def render_setting(self, value: dict[str, float]) -> str:
        return describe(value, digits=4)

    def render_cycles(self, record: Test) -> str:
        return "—" if record.count is None else f"{record.count:,.0f}"

    def render_outcome(self, record: Test) -> str:
        return render_to_string("testing/_test_badges.html", {"test": record, "listed": True})


def listed_specimens() -> RecordQuerySet:
    return Specimen.objects.select_related("material", "batch").order_by("-pk")


class SpecimenTable(RecordTable):
    label = tables.Column(linkify=True)
    material = tables.Column(linkify=True, order_by="material__designation")
    batch = tables.Column(linkify=True, order_by="batch__label")
    shape = tables.Column()
    size = tables.Column(order_by=("diameter_mm", "width_mm"))
    kt = FigureColumn("Kt")
    finish = tables.Column("Surface finish")
    test_count = FigureColumn("Tests")

    hidden_when_empty = ("kt", "finish")
    counts = {"test_count": "tests"}


def listed_machines() -> RecordQuerySet:
    latest = Calibration.objects.active().filter(machine=OuterRef("pk")).order_by("-done_on", "-pk")
    due = Subquery(latest.values("due_on")[:1])
    return Machine.objects.annotate(due_on=due).order_by("external", "name")


class MachineTable(RecordTable):
    name = tables.Column(linkify=True)
    flags = tables.Column("Status", orderable=False, empty_values=())
    kind = tables.Column()
    load_model = tables.Column()
    due_on = MomentColumn("Calibration due")

    def render_flags(self, record: Machine) -> str:
        return render_to_string("testing/_machine_badges.html", {"machine": record})

    def render_due_on(self, value: date) -> str:
        if value >= timezone.localdate():
            return value.isoformat()
        return format_html(
            '{} <span class="badge text-bg-warning">Expired</span>', value.isoformat()
        )


class CalibrationTable(RecordTable):
    done_on = MomentColumn("Done", linkify=True)
    machine = tables.Column(linkify=True, order_by="machine__name")
    due_on = MomentColumn("Next due")
    done_by = tables.Column()
    certificate = tables.Column()
    uncertainty_percent = FigureColumn("Uncertainty")


class ImportTable(RecordTable):
    name = tables.Column("File", linkify=True)
    created_at = MomentColumn("When")
    created_by = tables.Column("By", order_by="created_by__username")
    state = tables.Column()
    test_count = FigureColumn("Tests")

    counts = {"test_count": "tests"}
