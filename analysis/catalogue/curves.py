"""A curve of life against load, which answers only as far as its provenance allows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from django.core.cache.backends.locmem import LocMemCache
from django.urls import reverse

from analysis.catalogue.constants import ConstantsEntry
from analysis.catalogue.estimate import MaterialEstimate
from analysis.catalogue.marks import MARKS
from analysis.catalogue.provenance import Origin, Provenance
from analysis.catalogue.stated import PUBLISHED_LIVES, belonging
from analysis.fatigue.grades import Answer, ReliabilityLevel
from analysis.fatigue.life_curve import STRESS, LifeCurve, SignedCurve
from analysis.fatigue.limits.estimate import SHORT_LIFE
from analysis.fatigue.lives import CONFIDENCE
from analysis.fatigue.outline import NO_POINTS, CurvePoints
from analysis.fatigue.sn.stated import StatedLine
from analysis.fits.design_bars import without_design
from analysis.fits.kinds import KINDS, curve_model
from analysis.models import Fit, FitState
from fatiguedb.core.verdicts import Refusal
from materials.models import Material, PropertyValue
from materials.property_sets import Properties, PropertySet
from testing.conditions import Conditions

MEDIAN = ReliabilityLevel(0.5, None)
# The two edges of the median's confidence band.
BAND = (ReliabilityLevel(0.5, (1 + CONFIDENCE) / 2), ReliabilityLevel(0.5, (1 - CONFIDENCE) / 2))
# A bound from posterior samples takes a moment, and a finished fit never changes.
_BOUNDS = LocMemCache("bounds", {"TIMEOUT": None, "OPTIONS": {"MAX_ENTRIES": 1024}})


@dataclass(frozen=True)
class CurveEntry:
    """A fitted curve, or else a stated `line`, which may come from a set of `constants`."""

    provenance: Provenance
    properties: Properties
    line: StatedLine | None = None
    constants: PropertySet | None = None

    @property
    def conditions(self) -> Conditions:
        return self.provenance.conditions

    @property
    def fit(self) -> Fit | None:
        return self.provenance.fit

    @property
    def family(self) -> str:
        return self.provenance.material.family if self.provenance.material else ""

    @property
    def load(self) -> str:
        """The name of the quantity that life depends on."""
        return KINDS[self.fit.kind].load if self.fit else STRESS

    @cached_property
    def model(self) -> LifeCurve:
        """The bare curve, which knows nothing of its status."""
        if self.line:
            return self.line
        assert self.fit
        model, approval = curve_model(self.fit), self.provenance.approval
        if approval:
            return SignedCurve(model, approval.extension, approval.cycles_min, approval.cycles_max)
        return model

    def signed(self, level: ReliabilityLevel) -> ReliabilityLevel:
        """With the rule of extension that it would be answered by."""
        return self.model.signed(level) if isinstance(self.model, SignedCurve) else level

    def life_at(self, load: float, level: ReliabilityLevel) -> Answer:
        return self._as_allowed(self.model.life_at(load, level))

    def load_at(self, cycles: float, level: ReliabilityLevel) -> Answer:
        return self._as_allowed(self.model.load_at(cycles, level))

    def points(self, level: ReliabilityLevel) -> CurvePoints:
        if not self.fit or level.confidence is None:
            return self.model.points(level)
        if level.reliability > 0.5 and self.provenance.why_no_design:
            return NO_POINTS
        record = self.provenance.approval or self.fit
        curve = f"{self.provenance.key}/{record.created_at:%Y%m%d%H%M%S%f}"
        key = f"{curve}/{level.reliability}/{level.confidence}/{level.extension}"
        return _BOUNDS.get_or_set(key, lambda: self.model.points(level)) or NO_POINTS

    def _as_allowed(self, answer: Answer) -> Answer:
        reason = self.provenance.why_no_design
        return without_design(answer, reason) if answer.design and reason else answer

    def strength(self, quantity: str) -> PropertyValue | None:
        """A static strength that belongs with it: of its own set, or its batch and temperature."""
        return belonging(quantity, self.provenance, self.properties, self.constants)


def fitted_curve(provenance: Provenance, properties: Properties | None = None) -> CurveEntry:
    """The curve of the fit that this is the provenance of."""
    fit = provenance.fit
    if not (fit and provenance.material):
        raise ValueError("Only a fit's provenance has a fitted curve.")
    if fit.state != FitState.DONE:
        raise Refusal(f"This fit is {fit.state}, so it has no curve. {fit.reason}".strip())
    if not KINDS[fit.kind].load:
        raise Refusal("A fatigue limit is one figure, and has no curve of life against load.")
    return CurveEntry(provenance, properties or Properties.of(provenance.material))


def load_models(fits: Iterable[Fit | None]) -> None:
    """Fetch in one query the stored models that these would each fetch for themselves."""
    lacking = [fit for fit in fits if fit and "stored_model" in fit.get_deferred_fields()]
    stored = Fit.objects.filter(pk__in=[fit.pk for fit in lacking])
    models = dict(stored.values_list("pk", "stored_model"))
    for fit in lacking:
        fit.stored_model = models[fit.pk]


def elastic_line(constants: ConstantsEntry) -> CurveEntry:
    """The S-N curve of a stated set of strain-life constants."""
    sigma_f, b, knee = constants.values["sigma_f_mpa"], constants.values["b"], PUBLISHED_LIVES[1]
    line = StatedLine(sigma_f * (2 * knee) ** b, knee, -1 / b, PUBLISHED_LIVES)
    provenance = constants.provenance
    provenance = replace(
        provenance,
        basis=f"σf′ and b of {provenance.basis}",
        warnings=[each for each in provenance.warnings if each.code in MARKS],
    )
    return CurveEntry(provenance, constants.properties, line, constants.stated)


def estimated_curve(
    estimated: MaterialEstimate, material: Material, properties: Properties
) -> CurveEntry:
    rule = estimated.estimate
    lives = (SHORT_LIFE, rule.life_cycles)
    levels_off = estimated.family == "steel"
    line = StatedLine(
        rule.fatigue_limit_mpa, rule.life_cycles, rule.k, lives, levels_off=levels_off
    )
    provenance = Provenance(
        origin=Origin.ESTIMATED,
        key=f"estimate-{material.pk}",
        material=material,
        basis="Tensile strength",
        url=reverse("material-estimate", args=[material.pk]),
        conditions=Conditions(load_type="rotating-bending", r_ratio=-1, surface="polished"),
        lives=lives,
        values={"ultimate_mpa": estimated.ultimate_mpa},
        warnings=rule.warnings,
    )
    return CurveEntry(provenance, properties, line)
