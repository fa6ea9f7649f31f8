"""The list of saved calculations."""

import django_tables2 as tables
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.html import format_html

from analysis.fatigue.life.damage import OUTCOMES
from analysis.life.calculators import CALCULATORS
from analysis.life.status import statuses_of
from analysis.models import Calculation
from fatiguedb.core.filters import RecordFilter, choice_filter, hidden_id
from fatiguedb.core.numbers import format_estimate
from fatiguedb.core.tables import MomentColumn, RecordTable


class CalculationFilter(RecordFilter):
    search_fields = ("name", "created_by__username", "curve__name", "material__designation")

    kind = choice_filter([(name, each.title) for name, each in CALCULATORS.items()], "Kind")
    curve = hidden_id("curve")
    material = hidden_id("material")


class CalculationTable(RecordTable):
    name = tables.Column(linkify=True)
    life = tables.Column(
        accessor="state", verbose_name="Life", orderable=False, attrs={"td": {"class": "wraps"}}
    )
    used = tables.Column(
        accessor="result",
        verbose_name="Curve",
        orderable=False,
        attrs={"td": {"class": "wraps"}},
    )
    kind = tables.Column()
    created_by = tables.Column("By", order_by="created_by__username")
    created_at = MomentColumn("Calculated")

    def render_kind(self, value: str) -> str:
        return CALCULATORS[value].title

    def render_life(self, record: Calculation) -> str:
        result = record.result
        if not result:
            return record.get_state_display()
        cycles = result["cycles"]
        life = f"{format_estimate(cycles)} cycles" if cycles else OUTCOMES[result["outcome"]]
        badges = render_to_string(
            "analysis/catalogue/_badges.html", {"badges": self.statuses[record.pk].badges}
        )
        return format_html("{}<div>{}</div>", life, badges)

    def before_render(self, request: HttpRequest) -> None:
        self.statuses = statuses_of([row.record for row in self.paginated_rows], request.user)

    def render_used(self, value: dict) -> str:
        curve, cell = value["curve"], '{}<div class="small text-body-secondary">{}</div>'
        return format_html(cell, curve["basis"], curve.get("conditions") or "")
