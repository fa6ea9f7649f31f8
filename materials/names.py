"""Whether a name in a file or a command means a material."""

from materials.models import Material
from materials.models.material import name_key


def goes_by(material: Material, name: str) -> bool:
    return name == material.slug or f"|{name_key(name)}|" in material.name_keys
