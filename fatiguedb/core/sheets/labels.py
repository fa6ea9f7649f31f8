"""Numbers that carry a label, as in "Cycle 10" and "Step-1"."""

import re
from collections.abc import Iterable

_LABELLED = re.compile(r"([^\W\d_][^\d]{0,30}?)[\s#:=_-]*(\d[\d.,]*(?:[eE][-+]?\d+)?)")


def split_label(cell: str) -> tuple[str, str] | None:
    """The label, in lower case, and the number's text."""
    found = _LABELLED.fullmatch(cell[:80])
    return (found[1].strip().casefold(), found[2]) if found else None


def common_label(cells: Iterable[str]) -> str:
    """The one label that all of the cells have before their numbers, or ""."""
    labels = {(split_label(cell) or ("", ""))[0] for cell in cells}
    return labels.pop() if len(labels) == 1 else ""
