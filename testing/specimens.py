"""Finding a specimen by its label, and making a numbered run of them."""

import re
from copy import copy

from materials.models import Batch, Material
from testing.models import Specimen


def specimen_labelled(material: Material, label: str, batch: Batch | None = None) -> Specimen:
    """The material's specimen with this label; a new one, not yet saved, if there is none.

    Batches may share a label. Without `batch`, the newest that has not run is the one in hand.
    """
    known = Specimen.objects.filter(material=material, label=label).order_by("-pk")
    if batch:
        known = known.filter(batch=batch)
    return (
        known.exclude(tests__state="finished").first()
        or known.first()
        or Specimen(material=material, batch=batch, label=label)
    )


def run_from(first: Specimen, count: int) -> list[Specimen]:
    """Unsaved copies that count on from the label's last number: A-09 gives A-09, A-10, A-11."""
    if count == 1:
        return [first]
    numbered = re.fullmatch(r"(.*?)([0-9]{1,9})(\D*)", first.label, re.DOTALL)
    stem, digits, end = numbered.groups() if numbered else (f"{first.label}-", "01", "")
    run = [copy(first) for _ in range(count)]
    for number, specimen in enumerate(run, int(digits)):
        specimen.label = f"{stem}{number:0{len(digits)}}{end}"
    return run
