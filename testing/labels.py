"""A specimen's printed label: its QR code, and its text in type small enough to fit whole."""

from dataclasses import dataclass
from math import ceil
from unicodedata import east_asian_width

import segno

from testing.models import Specimen

# The room beside the code, in points, and the type's proportions. labels.css sets them.
_WIDTH, _HEIGHT = 88, 68
_LETTER_WIDTH, _LINE_HEIGHT = 0.61, 1.15
# In points, for the specimen's own label and for the lines below it.
_SIZES = ((12, 8), (11, 7), (9, 7), (8, 6), (7, 6), (7, 5), (6, 4), (5, 4), (4, 3))


@dataclass(frozen=True)
class Label:
    code: str
    name: str
    details: list[str]
    name_pt: int
    details_pt: int


def label_for(specimen: Specimen, site: str) -> Label:
    code = segno.make_qr(site + specimen.get_absolute_url(), error="m", mask=2)
    about = (specimen.material.designation, specimen.batch, specimen.size)
    details = [str(each) for each in about if each]
    for name_pt, details_pt in _SIZES:
        below = sum(_height(text, details_pt) for text in details)
        if _height(specimen.label, name_pt) + below <= _HEIGHT:
            break
    svg = code.svg_inline(omitsize=True, border=3)
    return Label(svg, specimen.label, details, name_pt, details_pt)


def _height(text: str, size_pt: int) -> float:
    letters = sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)
    return ceil(letters / (_WIDTH // (_LETTER_WIDTH * size_pt))) * _LINE_HEIGHT * size_pt
