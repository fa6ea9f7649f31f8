"""Parting a header into its words and its unit."""

import re

from fatiguedb.core.sheets.spellings import SpeltUnit, unit_spelt

_BRACKET = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_WIDE = str.maketrans("（）［］％", "()[]%")
# A lone letter or word is a unit only after one of these: "Force / N", but not "Cycles N".
_SURELY_AFTER = re.compile(r"(?:_|/|,| in| en| em)\s*$", re.IGNORECASE)
_ALSO_WORDS = {"n", "s", "m", "c", "f", "k", "h", "in", "min", "nm", "pa", "um", "ue"}
# After an underscore these are subscripts: N_f, S_m, S_min.
_SUBSCRIPTS = ("_f", "_m", "_min", "_k", "_h")


def split_unit(header: str) -> tuple[str, SpeltUnit | None]:
    """The unit is in the last bracket that holds one, or else ends the header."""
    header = header[:300].translate(_WIDE)
    for bracket in reversed(list(_BRACKET.finditer(header))):
        if spelt := unit_spelt(bracket[1]):
            return header[: bracket.start()] + " " + header[bracket.end() :], spelt
    for gap in re.finditer(r"[\s_/,]+|(?=%)", header):
        words, ending = header[: gap.end()], header[gap.end() :]
        spelt = unit_spelt(ending)
        if spelt and spelt.dimension != "count" and words.strip():
            ambiguous = ending.lower() in _ALSO_WORDS
            if not ambiguous or (
                _SURELY_AFTER.search(words) and not header.lower().endswith(_SUBSCRIPTS)
            ):
                return words, spelt
    return header, None
