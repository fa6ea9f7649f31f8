"""Making a numbered run of specimens."""

import re
from copy import copy

from testing.models import Specimen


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
