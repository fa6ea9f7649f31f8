"""Finding a curve, or a set of strain-life constants, by the key that names it in an address."""

import re

from analysis.catalogue.constants import ConstantsEntry, estimated_constants, fitted_constants
from analysis.catalogue.curves import CurveEntry, elastic_line, fitted_curve
from analysis.catalogue.fitted import approvals_for, fits_for, provenance_of
from analysis.catalogue.material import Catalogue, gives_constants
from analysis.catalogue.provenance import Provenance
from analysis.fatigue.life_curve import STRESS
from analysis.fits.kinds import KINDS
from analysis.models import FitState
from fatiguedb.core.models import Reader
from fatiguedb.core.verdicts import Refusal
from materials.models import Material
from materials.property_sets import Properties

_KEY = re.compile(r"(curve|fit|stated|estimate|hardness|tensile)-(\d{1,18})", re.ASCII)


class UnknownKey(Refusal):
    def __init__(self, what: str) -> None:
        super().__init__(f"There is no such {what}. Take its key from a material's data sheet.")


def _owner(key: str, user: Reader) -> Provenance | Catalogue | None:
    """The provenance of the fit or approval that it names, or else its material's catalogue."""
    match = _KEY.fullmatch(key)
    if not match:
        return None
    kind, pk = match.groups()
    if kind in ("curve", "fit"):
        records = (
            approvals_for(user) if kind == "curve" else fits_for(user).filter(state=FitState.DONE)
        )
        record = records.filter(pk=pk).first()
        return provenance_of(record, user) if record else None
    materials = Material.objects.visible_to(user)
    material = materials.filter(**{"properties" if kind == "stated" else "pk": pk}).first()
    return Catalogue(material, user) if material else None


def curve_by(key: str, user: Reader) -> CurveEntry:
    owner = _owner(key, user)
    if (
        isinstance(owner, Provenance)
        and owner.fit
        and owner.material
        and KINDS[owner.fit.kind].load == STRESS
    ):
        return fitted_curve(owner, Properties.of(owner.material, user))
    if isinstance(owner, Catalogue):
        for curve in (*map(elastic_line, owner.stated), owner.estimate):
            if curve and curve.provenance.key == key:
                return curve
    raise UnknownKey("S-N curve")


def constants_by(key: str, user: Reader) -> ConstantsEntry:
    owner = _owner(key, user)
    if (
        isinstance(owner, Provenance)
        and owner.fit
        and owner.material
        and gives_constants(owner.fit)
    ):
        return fitted_constants(owner, Properties.of(owner.material, user))
    if isinstance(owner, Catalogue):
        for constants in (*owner.stated, *estimated_constants(owner.material, owner.properties)):
            if constants.provenance.key == key:
                return constants
    raise UnknownKey("set of strain-life constants")
