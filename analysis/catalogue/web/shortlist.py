"""The few entries that a page shows of many. The rest are shown on request."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from django.http import HttpRequest

from analysis.catalogue.limits import GROUPS, LimitEntry
from analysis.catalogue.provenance import Provenance
from materials.models import PropertyValue
from materials.property_sets import Properties
from materials.views import in_order

Entry = TypeVar("Entry")
MOST_OF_A_QUANTITY = 3


def wants_all(request: HttpRequest, part: str) -> bool:
    """`?all=curves` asks for all of one part of a page, and `?all=1` for all of every part."""
    return request.GET.get("all") in (part, "1")


def shortlist(
    entries: Sequence[Entry], most: int, group_of: Callable[[Entry], Hashable]
) -> list[Entry]:
    """At most `most`, in their order. Every group has its first before any has a second."""
    seen: Counter[Hashable] = Counter()
    turns = []
    for place, entry in enumerate(entries):
        group = group_of(entry)
        turns.append((seen[group], place))
        seen[group] += 1
    places = sorted(place for _, place in sorted(turns)[:most])
    return [entries[place] for place in places]


def conditions_group(provenance: Provenance) -> str:
    """Figures are grouped by their conditions as a page words them, whatever their batches."""
    return str(provenance.conditions).casefold()


def leading_limits(limits: Sequence[LimitEntry], most: int) -> list[LimitEntry]:
    """Some of each way of finding a limit, and within that of each set of conditions."""
    varied = []
    for group in GROUPS:
        members = [each for each in limits if each.group == group]
        varied += shortlist(members, most, lambda each: conditions_group(each.provenance))
    return shortlist(varied, most, lambda each: each.group)


def leading_values(values: Sequence[PropertyValue]) -> list[PropertyValue]:
    """A few of each quantity: the one that counts, then the whole material's before a batch's."""
    by_quantity = defaultdict(list)
    for value in values:
        by_quantity[value.quantity].append(value)
    leading = []
    for quantity, own in by_quantity.items():
        counted = Properties(own).value(quantity)
        own.sort(key=lambda each: (each is not counted, each.batch_id is not None))
        leading += shortlist(own, MOST_OF_A_QUANTITY, lambda each: each.temperature_c)
    return in_order(leading)
