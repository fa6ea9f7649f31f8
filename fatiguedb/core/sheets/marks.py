"""Which of point and comma is the decimal mark in a column of numbers."""

from collections.abc import Iterable, Sequence

from fatiguedb.core.limits import Limits

# What a cell means under each decimal mark, as `readings_of` gives it.
Readings = dict[str, float]


def proven_marks(cells: Iterable[Readings]) -> set[str]:
    """The marks that some cell can only be read with: "0,5" proves the comma."""
    return {mark for cell in cells if len(cell) == 1 for mark in cell}


def is_ambiguous(cell: Readings) -> bool:
    return len(cell) == 2 and cell["."] != cell[","]


def either(cell: Readings) -> str:
    """An ambiguous cell's values, as in "1.2 or 1200"."""
    return " or ".join(f"{value:g}" for value in sorted(cell.values()))


def settle_mark(
    column: Sequence[Readings], in_file: set[str], separator: str, limits: Limits, *, whole: bool
) -> str | None:
    """The mark to read a column's ambiguous cells (1,200) with, or None if nothing says.

    The column's other cells speak first, then the rest of the file, then what the quantity
    can be: no stress is 154,670 MPa, and a `whole` count has no thousandths.
    """
    ambiguous = [cell for cell in column if is_ambiguous(cell)]
    own = proven_marks(column)
    if not ambiguous or len(own) == 1:
        return min(own, default=".")
    if own:
        return None
    if len(in_file) == 1:
        return min(in_file)
    possible = [m for m in ".," if not any(limits.fault(cell[m]) for cell in ambiguous)]
    if len(possible) == 1:
        return possible[0]
    grouping = {max(cell, key=lambda mark: abs(cell[mark])) for cell in ambiguous}
    if whole and len(grouping) == 1 and (separator, grouping) != (",", {","}):
        return grouping.pop()
    return "." if separator == "," and not whole and grouping == {","} else None
