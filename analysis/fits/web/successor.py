"""A link to the fit or revision that replaces a curve, for the banner of a page that uses it."""

from dataclasses import dataclass

from analysis.catalogue.provenance import Provenance, key_of
from analysis.models import ApprovedCurve, Fit
from fatiguedb.core.page_units import link_query


@dataclass(frozen=True)
class SuccessorLink:
    """What `{% warnings %}` reads of a successor, with another address than its own page's."""

    revision: int | None
    url: str

    def get_absolute_url(self) -> str:
        return self.url


def successor_page(provenance: Provenance, question: dict[str, str]) -> SuccessorLink | None:
    """A link to the successor's own page, which asks it the same question."""
    if not provenance.successor:
        return None
    return _link(provenance.successor, provenance.successor.get_absolute_url(), question)


def successor_link(
    provenance: Provenance | None, path: str, query: dict[str, str], field: str = "curve"
) -> SuccessorLink | None:
    """A link to the page at `path`, with the same `query` but the successor's key in `field`."""
    if not (provenance and provenance.successor):
        return None
    return _link(provenance.successor, path, query | {field: key_of(provenance.successor)})


def _link(successor: Fit | ApprovedCurve, path: str, query: dict[str, str]) -> SuccessorLink:
    address = f"{path}?{link_query(query)}" if query else path
    return SuccessorLink(revision=getattr(successor, "revision", None), url=address)
