import django_filters
from django.db.models import Q

from fatiguedb.core.filters import RecordFilter
from materials.models import Family, Material
from materials.models.material import name_key


class MaterialFilter(RecordFilter):
    search_fields = ("designation", "condition", "slug", "family", "name_keys")

    family = django_filters.ChoiceFilter(choices=Family.choices, empty_label="Any")

    class Meta:
        model = Material
        fields = ["family"]

    @classmethod
    def matching(cls, text: str) -> Q:
        by_words, key = super().matching(text), name_key(text)
        return by_words | Q(name_keys__contains=key) if key else by_words
