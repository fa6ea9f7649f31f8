"""From the label in a form or a rig's post to the specimen that it means."""

from materials.models import Material
from testing.models import Specimen


def specimen_labelled(material: Material, label: str) -> Specimen:
    """The material's specimen with this label; a new one if there is none.

    Batches may share a label. Then the newest that has not been tested is the one in hand.
    """
    known = Specimen.objects.filter(material=material, label=label).order_by("-pk")
    return (
        known.filter(tests=None).first()
        or known.first()
        or Specimen.objects.create(material=material, label=label)
    )
