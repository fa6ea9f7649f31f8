from django.db.models import Prefetch, QuerySet

from fatiguedb.core.api.records import RecordSerializer, RecordViewSet
from materials import filters
from materials.models import Batch, Material, PropertyValue, Source


class PropertySerializer(RecordSerializer):
    class Meta:
        model = PropertyValue
        fields = "__all__"


class PropertyViewSet(RecordViewSet):
    """Figures for a material or a batch. A value is in the unit that its quantity ends in."""

    queryset = PropertyValue.objects.order_by("pk")
    serializer_class = PropertySerializer
    filterset_class = filters.PropertyFilter


class MaterialSerializer(RecordSerializer):
    properties = PropertySerializer(
        source="shown_properties", many=True, read_only=True, default=list
    )

    class Meta:
        model = Material
        exclude = ["name_keys"]


class MaterialViewSet(RecordViewSet):
    """Materials: each is one designation in one condition."""

    queryset = Material.objects.order_by("pk")
    serializer_class = MaterialSerializer
    filterset_class = filters.MaterialFilter

    def get_queryset(self) -> QuerySet:
        values = PropertyValue.objects.visible_to(self.request.user).active().order_by("pk")
        return (
            super()
            .get_queryset()
            .prefetch_related(Prefetch("properties", values, "shown_properties"))
        )


class BatchSerializer(RecordSerializer):
    class Meta:
        model = Batch
        fields = "__all__"


class BatchViewSet(RecordViewSet):
    """Heats or lots of a material."""

    queryset = Batch.objects.order_by("pk")
    serializer_class = BatchSerializer
    filterset_class = filters.BatchFilter


class SourceSerializer(RecordSerializer):
    class Meta:
        model = Source
        fields = "__all__"


class SourceViewSet(RecordViewSet):
    """Publications and reports that figures were taken from."""

    queryset = Source.objects.order_by("pk")
    serializer_class = SourceSerializer
    filterset_class = filters.SourceFilter
