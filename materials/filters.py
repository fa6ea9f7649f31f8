import re

from django.db.models import Model, Q

from fatiguedb.core.filters import RecordFilter, choice_filter, record_filter
from materials.models import Batch, Family, Material, ValueOrigin
from materials.models.material import name_key
from materials.quantities import quantity_choices

# AISI 4340 and SAE 4340 are one steel, whether or not its record says so.
_GRADE = re.compile(r"(?:aisisae|saeaisi|aisi|sae|enaw|aa|al)(\d{3,}.*)")


class MaterialFilter(RecordFilter):
    search_fields = ("designation", "condition", "slug", "family", "name_keys")

    family = choice_filter(Family.choices, "Family")

    @classmethod
    def matching(cls, model: type[Model], text: str) -> Q:
        if "aluminum" in text.lower():
            spelt = re.sub("(?i)aluminum", "aluminium", text)
            return super().matching(model, text) | cls.matching(model, spelt)
        by_words, key = super().matching(model, text), name_key(text)
        if number := _GRADE.fullmatch(key):
            by_words |= Q(name_keys__contains=number[1])
        return by_words | Q(name_keys__contains=key) if key else by_words


class BatchFilter(RecordFilter):
    search_fields = ("label", "supplier", "certificate", "material__designation")

    material = record_filter(Material, "material", "Material")


class SourceFilter(RecordFilter):
    search_fields = ("name", "citation", "doi")


class PropertyFilter(RecordFilter):
    search_fields = ("material__designation", "material__condition", "method")

    material = record_filter(Material, "material", "Material")
    batch = record_filter(Batch, "batch", "Batch")
    quantity = choice_filter(quantity_choices(), "Property")
    origin = choice_filter(ValueOrigin.choices, "Origin")
