"""A material's catalogue: which of its curves, constants and limits count, and in what order."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeVar

from django.db.models import Q

from analysis.catalogue import limits
from analysis.catalogue.constants import (
    ConstantsEntry,
    estimated_constants,
    fitted_constants,
    stated_constants,
)
from analysis.catalogue.curves import (
    CurveEntry,
    elastic_line,
    estimated_curve,
    fitted_curve,
    load_models,
)
from analysis.catalogue.estimate import estimate_for
from analysis.catalogue.fitted import approvals_for, provenances_of
from analysis.catalogue.limits import LimitEntry
from analysis.catalogue.provenance import Provenance
from analysis.catalogue.stated import provenance_of_set
from analysis.fatigue.life_curve import STRAIN, STRESS
from analysis.fatigue.limits.estimate import LIVES
from analysis.fits.current import CurrentFits, current_fits, describes_its_series
from analysis.fits.kinds import KINDS, kinds_of
from analysis.models import Fit
from analysis.models.curve import IN_FORCE
from fatiguedb.core.models import Reader
from fatiguedb.core.verdicts import Refusal
from materials.models import Material
from materials.property_sets import Properties

# For a family that has no customary life.
USUAL_LIFE = 10_000_000

E = TypeVar("E", CurveEntry, ConstantsEntry)


def counted_fits(current: CurrentFits) -> list[Fit]:
    """The current fits that the catalogue lists."""
    done = (each.done for each in current.values() if each.done)
    return [fit for fit in done if describes_its_series(fit)]


def gives_sn_curve(fit: Fit) -> bool:
    return KINDS[fit.kind].load == STRESS and "rising" not in fit.warning_codes


def gives_constants(fit: Fit) -> bool:
    return KINDS[fit.kind].load == STRAIN


class Catalogue:
    """What one reader may know of one material. Each part is read once, when first asked for.

    The number of queries does not grow with the number of series.
    """

    def __init__(self, material: Material, user: Reader) -> None:
        self.material, self.user = material, user

    @cached_property
    def properties(self) -> Properties:
        return Properties.of(self.material, self.user)

    @cached_property
    def current(self) -> CurrentFits:
        return current_fits(self.material.series.visible_to(self.user).filter(archived_at=None))

    @cached_property
    def fitted(self) -> list[Provenance]:
        """Its approved curves in force, and the current fits that are not among them."""
        approvals = list(approvals_for(self.user).filter(IN_FORCE, Q(material=self.material)))
        signed = {curve.fit_id for curve in approvals}
        fits = [fit for fit in counted_fits(self.current) if fit.pk not in signed]
        provenances = provenances_of([*approvals, *fits], self.user, self.current)
        return sorted(provenances, key=lambda each: each.order)

    @cached_property
    def stated(self) -> list[ConstantsEntry]:
        """Its sets of strain-life constants that were published or entered."""
        sets = self.properties.sets("sigma_f_mpa", "b")
        tried = [each.settled for each in self.current.values() if each.settled] if sets else []
        tested = [fit for fit in tried if KINDS[fit.kind].load == STRESS]
        return [
            stated_constants(
                provenance_of_set(self.material, each, self.properties, tested),
                self.properties,
                each,
            )
            for each in sets
        ]

    @cached_property
    def estimate(self) -> CurveEntry | None:
        """The S-N curve that its tensile strength suggests."""
        try:
            estimated = estimate_for(self.material, {}, self.properties)
        except Refusal:
            return None
        return estimated_curve(estimated, self.material, self.properties)

    @cached_property
    def curves(self) -> list[CurveEntry]:
        """Its S-N curves, the most trusted first."""
        fitted = (each for each in self.fitted if each.fit and gives_sn_curve(each.fit))
        curves = [fitted_curve(each, self.properties) for each in fitted]
        curves += map(elastic_line, self.stated)
        return _by_trust([*curves, self.estimate] if self.estimate else curves)

    @cached_property
    def constants(self) -> list[ConstantsEntry]:
        """Its strain-life constants, the most trusted first. Estimates only fill a gap."""
        fitted = (each for each in self.fitted if each.fit and gives_constants(each.fit))
        entries = [fitted_constants(each, self.properties) for each in fitted]
        entries = [each for each in entries if set(each.values) - {"modulus_mpa"}] + self.stated
        if all(each.provenance.simulated for each in entries):
            entries += estimated_constants(self.material, self.properties)
        return _by_trust(entries)

    def limits(
        self, life_cycles: float | None = None, sets: Sequence[ConstantsEntry] | None = None
    ) -> list[LimitEntry]:
        """Its fatigue limits, by how they were had and then by trust.

        Extrapolations are to `life_cycles`, from these `sets` of constants or else from all.
        """
        sets = self.constants if sets is None else sets
        life = life_cycles or LIVES.get(self.material.family, USUAL_LIFE)
        # A staircase has a limit of its own, so its S-N curve's is no second measurement.
        main = (p for p in self.fitted if p.approval or (p.fit and _is_main(p.fit)))
        entries = [limit for each in main for limit in limits.fitted_limits(each)]
        entries += limits.stated_limits(self.material, self.properties)
        load_models(each.provenance.fit for each in sets)
        for constants in sets:
            entries += limits.extrapolated_limits(self.material, constants, life)
        entries += limits.estimated_limits(self.estimate)
        groups = list(limits.GROUPS)
        return sorted(entries, key=lambda each: (groups.index(each.group), each.provenance.trust))


def _is_main(fit: Fit) -> bool:
    return kinds_of(fit.series)[0] == fit.kind


def _by_trust(entries: Iterable[E]) -> list[E]:
    return sorted(entries, key=lambda each: each.provenance.order)
