"""Which of a material's values counts, and which belong together.

σf′ of one source is no use with b of another, nor one batch's strength with another's tests.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from fatiguedb.core.models import Reader
from materials.models import Batch, Material, PropertyValue, ValueOrigin

# A value serves at temperatures within NEAR_C of its own. One that states none is for ROOM_C.
ROOM_C, NEAR_C = 22.5, 12.5
_BEST_FIRST = (
    ValueOrigin.MEASURED,
    ValueOrigin.LITERATURE,
    ValueOrigin.FITTED,
    ValueOrigin.ESTIMATED,
)


def or_room(temperature_c: float | None) -> float:
    return ROOM_C if temperature_c is None else temperature_c


@dataclass(frozen=True)
class PropertySet:
    """Values of one origin, source, batch and temperature. `first` stands for all of them."""

    members: dict[str, PropertyValue]
    first: PropertyValue

    @property
    def values(self) -> dict[str, float]:
        return {name: each.value for name, each in self.members.items()}

    @property
    def basis(self) -> str:
        parts = self.first.source or self.first.get_origin_display(), self.first.batch
        return ", batch ".join(str(part) for part in parts if part)


class Properties:
    """A material's property values, read once."""

    def __init__(self, values: Iterable[PropertyValue]) -> None:
        self._values = values

    @classmethod
    def of(cls, owner: Material | Batch, user: Reader = None) -> "Properties":
        values = owner.properties.visible_to(user).filter(archived_at=None)
        return cls(values.select_related("source", "batch").order_by("pk"))

    @cached_property
    def values(self) -> list[PropertyValue]:
        return list(self._values)

    def sets(self, *needed: str) -> list[PropertySet]:
        """Those with all of the `needed` quantities. Of two values for one, the newer counts."""
        groups: dict[object, dict[str, PropertyValue]] = defaultdict(dict)
        for value in self.values:
            key = value.origin, value.source_id, value.batch_id, value.temperature_c
            groups[key][value.quantity] = value
        complete = (group for group in groups.values() if set(needed) <= set(group))
        return [PropertySet(group, group[needed[0]]) for group in complete]

    def at(self, quantity: str, temperature_c: float | None = None) -> list[PropertyValue]:
        """Its values at about that temperature: the best origin first, and of that the lowest."""
        near = (
            each
            for each in self.values
            if each.quantity == quantity
            and abs(or_room(each.temperature_c) - or_room(temperature_c)) <= NEAR_C
        )
        return sorted(near, key=lambda each: (_BEST_FIRST.index(each.origin), each.value))

    def value(
        self, quantity: str, temperature_c: float | None = None, batches: Collection[int] = ()
    ) -> PropertyValue | None:
        """The one that counts. For `batches` it is their own, or else the whole material's."""
        values = self.at(quantity, temperature_c)
        if batches:
            own = [each for each in values if each.batch_id in batches]
            values = own or [each for each in values if each.batch_id is None]
        return values[0] if values else None
