"""Filters, the same for a list's page and for its API route."""

from functools import reduce
from operator import or_
from typing import Any

import django_filters
from django import forms
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest

from fatiguedb.core.forms.fields import Picker
from fatiguedb.core.models import VISITOR, Record

FEW = 500


def record_filter(model: type[Record], field: str, label: str) -> django_filters.Filter:
    """Offers the records that the reader of the filter set's `request` may see."""

    def choices(request: HttpRequest | None) -> QuerySet:
        return model.objects.visible_to(request.user if request else VISITOR)

    return django_filters.ModelChoiceFilter(
        field, queryset=choices, widget=Picker, label=label, empty_label="Any"
    )


def hidden_id(field: str) -> django_filters.Filter:
    """A filter that links use, with no control of its own."""
    return django_filters.NumberFilter(field, widget=forms.HiddenInput)


def choice_filter(choices: Any, label: str) -> django_filters.Filter:
    return django_filters.ChoiceFilter(choices=choices, label=label, empty_label="Any")


def _contains(model: type[Model], path: str, word: str) -> Q:
    """A related table is searched once, in a subquery; a join would search it for every row."""
    name, _, beyond = path.partition("__")
    if not beyond:
        return Q(**{f"{name}__icontains": word})
    related: Any = model._meta.get_field(name).related_model
    return Q(**{f"{name}__in": related.objects.filter(_contains(related, beyond, word))})


class RecordFilter(django_filters.FilterSet):
    """`q` finds records that have each of its words in one of `search_fields`."""

    search_fields: tuple[str, ...] = ()

    q = django_filters.CharFilter(
        method="search", label="Search", max_length=200, widget=forms.SearchInput
    )
    archived = django_filters.ChoiceFilter(
        method="show_archived",
        label="Archived",
        choices=[("only", "Only archived"), ("also", "Shown too")],
        empty_label="Hidden",
    )

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        if "archived" in self.filters and not self.form.cleaned_data.get("archived"):
            queryset = queryset.filter(archived_at=None)
        return super().filter_queryset(queryset)

    def show_archived(self, records: QuerySet, _: str, value: str) -> QuerySet:
        return records.exclude(archived_at=None) if value == "only" else records

    def search(self, records: QuerySet, _: str, text: str) -> QuerySet:
        """A search reads the whole table. Listing a few finds spares the count a second read."""
        matching = self.matching(records.model, text)
        ids = records.model._default_manager.filter(matching).values_list("pk", flat=True)
        first = list(ids[:FEW])
        return records.filter(Q(pk__in=first) if len(first) < FEW else matching)

    @classmethod
    def matching(cls, model: type[Model], text: str) -> Q:
        condition = Q()
        for word in text.split()[:10]:
            condition &= reduce(or_, (_contains(model, name, word) for name in cls.search_fields))
        return condition

    def visible_fields(self) -> list[Any]:
        """For the bar above a list: the search box first, the archive last."""
        order = {"q": -1, "archived": 1}
        return sorted(self.form.visible_fields(), key=lambda field: order.get(field.name, 0))
