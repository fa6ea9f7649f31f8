from rest_framework import serializers

from fatiguedb.core.api.records import RecordViewSet
from materials.filters import MaterialFilter
from materials.models import Material, PropertyValue


class PropertySerializer(serializers.ModelSerializer):
    class Meta:
        model = PropertyValue
        fields = "__all__"


class MaterialSerializer(serializers.ModelSerializer):
    properties = PropertySerializer(many=True, read_only=True)

    class Meta:
        model = Material
        exclude = ["name_keys"]


class MaterialViewSet(RecordViewSet):
    queryset = Material.objects.prefetch_related("properties").order_by("pk")
    serializer_class = MaterialSerializer
    filterset_class = MaterialFilter
