"""The kinds of fit. Each is a package, with its `KIND` and with the `DISPLAY` of its `web`."""

from analysis.fatigue.life_curve import LifeCurve
from analysis.fits.kinds import limit, sn, strain
from analysis.fits.kinds.kind import Kind
from analysis.models import Fit
from testing.models import Series

# A series' main kind is the first that applies to it.
KINDS: dict[str, Kind] = {kind.name: kind for kind in (strain.KIND, limit.KIND, sn.KIND)}


def kinds_of(series: Series) -> list[str]:
    """Those that are kept current for this series."""
    return [name for name, kind in KINDS.items() if kind.method_for(series)]


def curve_model(fit: Fit) -> LifeCurve:
    """The model that answers questions, of a finished fit that has a curve."""
    return KINDS[fit.kind].curve(fit.stored_model)
