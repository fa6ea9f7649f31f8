"""From a name in a file or a command to the one material that it means."""

from django.core.exceptions import ValidationError

from materials.models import Material
from materials.models.material import name_key


def material_named(name: str, condition: str = "") -> Material:
    """The material with this slug, designation or alias; a new one if there is none.

    A name that fits several is refused, since one designation has many conditions.
    """
    fitting = list(Material.objects.filter(slug=name)) or list(
        Material.objects.active().filter(name_keys__contains=f"|{name_key(name)}|").order_by("slug")
    )
    if condition:
        fitting = [found for found in fitting if name_key(found.condition) == name_key(condition)]
    if len(fitting) > 1:
        slugs = ", ".join(found.slug for found in fitting[:12])
        message = f"“{name}” fits {len(fitting)} materials. Name one by its slug: {slugs}."
        raise ValidationError({"material": message})
    if fitting:
        return fitting[0]
    material = Material(designation=name, condition=condition)
    try:
        material.full_clean()
    except ValidationError as error:
        raise ValidationError({"material": error.messages}) from None
    material.save()
    return material


def goes_by(material: Material, name: str) -> bool:
    return name == material.slug or f"|{name_key(name)}|" in material.name_keys
