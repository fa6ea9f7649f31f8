"""The warnings that are part of a figure's status, and so have a badge."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mark:
    """`tone` is Bootstrap's. One that `stops` says that the figure is not to be designed with."""

    code: str
    label: str
    tone: str
    stops: bool = False


# By their warnings' codes, the gravest first.
MARKS = {
    mark.code: mark
    for mark in (
        Mark("withdrawn", "Withdrawn", "danger", stops=True),
        Mark("superseded", "Superseded", "secondary", stops=True),
        Mark("simulated", "Simulated", "info", stops=True),
        Mark("not-for-design", "Not for design", "warning", stops=True),
        Mark("invalidated", "Evidence invalidated", "danger", stops=True),
        Mark("archived", "Archived", "secondary", stops=True),
        Mark("outdated", "Outdated", "danger", stops=True),
        Mark("mixed-conditions", "Mixed conditions", "danger", stops=True),
        Mark("series-disagree", "Series disagree", "danger", stops=True),
        Mark("limit-contradicted", "Contradicted by its tests", "danger", stops=True),
        Mark("curve-withdrawn", "Earlier curve withdrawn", "warning"),
        Mark("conflict", "Conflicts with tests", "warning"),
        Mark("fixed-by-hand", "Fixed by hand", "warning"),
        Mark("newer-evidence", "Newer evidence", "warning"),
        Mark("extrapolated", "Extrapolated", "warning"),
        Mark("caveat", "Caveat", "light"),
    )
}
