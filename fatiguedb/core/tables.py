"""The columns that every list shares."""

from datetime import date, datetime
from typing import Any

import django_tables2 as tables
from django.db.models import Func, IntegerField, Model, OuterRef, Subquery
from django.utils import timezone

from fatiguedb.core.models import VISITOR, Reader
from fatiguedb.core.units import unit_of

_RIGHT = {"cell": {"class": "figure"}}


class FigureColumn(tables.Column):
    """A number in its reader's unit, which the heading names."""

    def __init__(self, label: str, **options: Any) -> None:
        super().__init__(label, attrs=_RIGHT, **options)

    def render(self, value: float, bound_column: Any) -> str:
        return unit_of(bound_column.name).number(value)


class MomentColumn(tables.Column):
    def render(self, value: date) -> str:
        if isinstance(value, datetime):
            return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
        return value.isoformat()


class RecordTable(tables.Table):
    # Columns that are left out of a page on which no row has a value for them.
    hidden_when_empty: tuple[str, ...] = ()
    # Columns that count related records, each with the name of its relation.
    counts: dict[str, str] = {}

    def page_numbers(self) -> Any:
        return self.paginator.get_elided_page_range(self.page.number, on_each_side=1, on_ends=1)

    def before_render(self, request: Any) -> None:
        shown = [row.record for row in self.paginated_rows]
        for name in self.hidden_when_empty:
            if name in self.columns and not any(getattr(record, name) for record in shown):
                self.columns.hide(name)
        for bound in self.columns:
            if isinstance(bound.column, FigureColumn):
                bound.column.verbose_name = unit_of(bound.name).label(bound.column.verbose_name)


def count_of(model: type[Model], relation: str, user: Reader = VISITOR) -> Subquery:
    """How many unarchived records the user sees in a row's relation; only for the rows shown."""
    reverse: Any = model._meta.get_field(relation)
    field = reverse.field.name
    related = reverse.related_model.objects.visible_to(user).active()
    matching = related.filter(**{field: OuterRef("pk")})
    return Subquery(matching.values(n=Func("pk", function="COUNT", output_field=IntegerField())))
