from fatiguedb.core.api.records import RecordSerializer, RecordViewSet
from testing import filters
from testing.models import Series, Specimen


class SeriesSerializer(RecordSerializer):
    class Meta:
        model = Series
        exclude = ["load_given_as"]


class SeriesViewSet(RecordViewSet):
    """`analysis` gives this its route, and adds each series' fits."""

    queryset = Series.objects.order_by("pk")
    serializer_class = SeriesSerializer
    filterset_class = filters.SeriesFilter


class SpecimenSerializer(RecordSerializer):
    class Meta:
        model = Specimen
        fields = "__all__"


class SpecimenViewSet(RecordViewSet):
    """Specimens, with their dimensions at the test section."""

    queryset = Specimen.objects.order_by("pk")
    serializer_class = SpecimenSerializer
    filterset_class = filters.SpecimenFilter
