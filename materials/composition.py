"""Chemical composition: mass per cent by element."""

import re

from django.core.exceptions import ValidationError

from fatiguedb.core.limits import PERCENT

ELEMENTS = frozenset(
    """H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se
    Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy
    Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Th U Pu""".split()  # noqa: SIM905
)
# Rounded analyses sum to a little over 100 %. More than this is a mistake.
MOST_PERCENT = 102


def validate_composition(composition: object) -> None:
    if not isinstance(composition, dict):
        raise ValidationError('Give mass per cent by element, such as {"C": 0.45, "Mn": 0.7}.')
    for element, share in composition.items():
        if element not in ELEMENTS:
            raise ValidationError(f"“{element}” is not the symbol of an element.")
        if isinstance(share, bool) or not isinstance(share, int | float) or PERCENT.fault(share):
            raise ValidationError(f"The share of {element} must be a number from 0 to 100 %.")
    total = sum(composition.values())
    if total > MOST_PERCENT:
        raise ValidationError(f"The elements add up to {total:.4g} %, far past 100 %.")


_SHARE = re.compile(r"([A-Za-z]{1,2})\s*[:=]?\s*(\d*[.,]?\d+(?:e-\d+)?)\s*%?[\s,;]*")


def parse_composition(text: str) -> dict[str, float]:
    """From "C 0.45, Mn 0,7". No share reaches 1,000, so a comma in one is always decimal."""
    composition, at = {}, 0
    while at < len(text):
        match = _SHARE.match(text, at)
        if not match:
            raise ValidationError(
                f"“{text[at : at + 20]}” is not an element and its share: C 0.45."
            )
        element, at = match[1].capitalize(), match.end()
        if element in composition:
            raise ValidationError(f"{element} is given twice.")
        composition[element] = float(match[2].replace(",", "."))
    return composition


def write_composition(composition: dict[str, float]) -> str:
    return ", ".join(f"{element} {share:.12g}" for element, share in composition.items())
