from typing import Any

import django_filters
from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from drf_spectacular.utils import extend_schema_field

from analysis.catalogue.bounds import LIFE
from analysis.lookup.questions import NAMED
from analysis.lookup.search import ORIGINS, SearchCriteria
from fatiguedb.core import limits
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import VISITOR, Reader
from materials.filters import MaterialFilter
from materials.models import PropertyValue, ValueOrigin
from materials.property_sets import NEAR_C, ROOM_C
from materials.quantities import TENSILE, YIELD
from testing.models import Loading
from testing.models.series import LoadType

HARDNESSES = {"hardness_hb": "HB", "hardness_hrc": "HRC", "hardness_hv": "HV"}
# Those that say what fatigue data a material must have.
_OF_DATA = (
    "r_ratio",
    "temperature_c",
    "origin",
    "loading",
    "notched",
    *NAMED,
    "fatigue_strength_min_mpa",
)


@extend_schema_field(float)
class QuantityFilter(django_filters.Filter):
    field_class = QuantityField


def _number(label: str, bounds: limits.Limits, **options: Any) -> QuantityFilter:
    return QuantityFilter(label=label, limits=bounds, method="later", **options)


def _choice(label: str, choices: Any, empty: str) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(
        label=label, choices=list(choices), empty_label=empty, method="later"
    )


class LookUpForm(Layout, forms.Form):
    sections = {
        "": "q family r_ratio temperature_c life_cycles fatigue_strength_min_mpa",
        "More filters": "condition ultimate_min_mpa ultimate_max_mpa yield_min_mpa hardness_scale "
        "hardness_min hardness_max origin loading notched load_type surface joint "
        "extrapolated archived",
    }
    folded = ("More filters",)


class LookUpFilter(MaterialFilter):
    condition = django_filters.CharFilter(
        lookup_expr="icontains", label="Condition", max_length=200
    )
    ultimate_min_mpa = _number("Tensile strength from", limits.STRESS)
    ultimate_max_mpa = _number("Tensile strength up to", limits.STRESS)
    yield_min_mpa = _number("Yield strength from", limits.STRESS)
    hardness_scale = _choice("Hardness scale", list(HARDNESSES.items())[1:], "HB")
    hardness_min = _number("Hardness from", limits.NOT_NEGATIVE)
    hardness_max = _number("Hardness up to", limits.NOT_NEGATIVE)
    r_ratio = _number("R", limits.FINITE)
    temperature_c = _number("Temperature", limits.TEMPERATURE)
    origin = _choice(
        "Origin of the data", [(name, label) for name, (label, _) in ORIGINS.items()], "Any"
    )
    loading = _choice("Loading", [(Loading.SHEAR.value, Loading.SHEAR.label)], "Normal stress")
    notched = _choice("Specimens", [("yes", "Notched")], "Smooth")
    load_type = _choice("Load type", LoadType.choices, "Any")
    surface = django_filters.CharFilter(
        label="Surface", help_text="Such as machined.", max_length=100, method="later"
    )
    joint = django_filters.CharFilter(
        label="Welded joint", help_text="Such as butt, or none.", max_length=100, method="later"
    )
    extrapolated = _choice(
        "Published constants", [("yes", "Extrapolate them")], "Within their range"
    )
    life_cycles = _number("Life (cycles)", LIFE, whole=True)
    fatigue_strength_min_mpa = _number("Fatigue strength from", limits.STRESS)

    class Meta:
        form = LookUpForm

    def later(self, materials: QuerySet, *_: Any) -> QuerySet:
        """These filters act together, in `filter_queryset`."""
        return materials

    @property
    def given(self) -> dict[str, Any]:
        stated = self.form.cleaned_data if self.is_valid() else {}
        return {name: value for name, value in stated.items() if value not in (None, "")}

    @property
    def criteria(self) -> SearchCriteria:
        names = (*_OF_DATA, "life_cycles", "extrapolated")
        return SearchCriteria(
            self.user, **{n: value for n, value in self.given.items() if n in names}
        )

    @property
    def user(self) -> Reader:
        return self.request.user if self.request else VISITOR

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        materials, given = super().filter_queryset(queryset), self.given
        ranges = {
            TENSILE: ("ultimate_min_mpa", "ultimate_max_mpa"),
            YIELD: ("yield_min_mpa", ""),
            given.get("hardness_scale", "hardness_hb"): ("hardness_min", "hardness_max"),
        }
        for quantity, (low, high) in ranges.items():
            if low in given or high in given:
                span = given.get(low, 0), given.get(high, limits.FINITE.high)
                within = at_room(quantity, self.user).filter(
                    value__range=span, material=OuterRef("pk")
                )
                materials = materials.filter(Exists(within))
        return (
            materials.filter(self.criteria.having_data()) if self.criteria.seeks_data else materials
        )


def at_room(quantity: str, user: Reader) -> QuerySet:
    """Its values at room temperature, but for estimates."""
    room = Q(temperature_c=None) | Q(temperature_c__range=(ROOM_C - NEAR_C, ROOM_C + NEAR_C))
    return (
        PropertyValue.objects.visible_to(user)
        .active()
        .filter(room, quantity=quantity)
        .exclude(origin=ValueOrigin.ESTIMATED)
    )
