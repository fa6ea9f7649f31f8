from typing import Any

from django.db import migrations


def name_materials(apps: Any, _: Any) -> None:
    """A saved calculation's result names the material of its curve."""
    saved = apps.get_model("analysis", "Calculation").objects.exclude(name="")
    materials = apps.get_model("materials", "Material").objects
    for pk in list(saved.values_list("pk", flat=True)):
        result = saved.get(pk=pk).result or {}
        material = materials.filter(pk=result.get("curve", {}).get("material")).first()
        saved.filter(pk=pk).update(material=material)


class Migration(migrations.Migration):
    dependencies = [("analysis", "0012_calculation_material")]

    operations = [migrations.RunPython(name_materials, migrations.RunPython.noop)]
