from materials.models.material import Batch, Family, Material
from materials.models.property import PropertyValue
from materials.models.source import Origin, Source, ValueOrigin

__all__ = ["Batch", "Family", "Material", "Origin", "PropertyValue", "Source", "ValueOrigin"]
