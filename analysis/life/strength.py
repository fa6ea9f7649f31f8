"""From a calculation's inputs to the S-N curve, factors and rules that give its damage."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from analysis.catalogue.curves import CurveEntry
from analysis.catalogue.keys import curve_by
from analysis.catalogue.mean_stress import constants_of, untested_peak
from analysis.catalogue.provenance import Origin, Provenance
from analysis.catalogue.stated import REVERSED
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.life.damage import FINITE, INFINITE, STATIC, Damage, Miner
from analysis.fatigue.life.mean_stress import (
    MODELS,
    MeanStress,
    MissingConstant,
    mean_per_amplitude,
)
from analysis.fatigue.life.rainflow import Cycles
from analysis.fatigue.life.woehler import Woehler
from analysis.fatigue.limits.estimate import Factor
from analysis.life.factors import factors_for, modified
from analysis.life.request import BadInput, Inputs
from analysis.life.results import NOTABLE, curve_json, curve_warnings
from fatiguedb.core.models import Reader
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal
from materials.models import PropertyValue
from materials.quantities import TENSILE

_TYPED = ("ultimate_mpa", "yield_mpa", "sigma_f_mpa", "gamma")
_NONE_BELONGS = "None is on record for this curve's source, batch and temperature."
_NO_SCATTER = (
    "This curve has no scatter, so it gives a median only. "
    "Leave this out, or give a reliability factor."
)
_R_UNKNOWN = Caution(
    "r-not-stated",
    "The curve states no stress ratio, so it is taken as fully reversed. State R on its series.",
)


@dataclass(frozen=True)
class Strength:
    """`miner` gives the damage of cycles. `constants` are by name, each with its origin.

    `records` are the properties that those were read from.
    """

    miner: Miner
    provenance: Provenance
    stored: CurveEntry | None
    level: ReliabilityLevel
    factors: list[Factor]
    constants: dict[str, tuple[float, str]]
    family: str
    has_limit: bool
    records: list[PropertyValue]

    def check(self, cycles: Cycles) -> None:
        """A curve at another R is never used for these cycles without a named model."""
        ratio = self.miner.r_ratio
        if ratio == -1 or self.miner.mean_stress.model != "none":
            return
        if self._converts(cycles):
            cause = f"The curve is for R = {ratio:g}, and these cycles are not."
            remedy = "Check their mean stress, or choose a mean-stress model to convert them."
            raise BadInput("mean_stress", f"{cause} {remedy}")

    def as_json(self) -> dict[str, Any]:
        miner, curve = self.miner, self.miner.curve
        return {
            "curve": curve_json(self.provenance, self.records)
            | {
                "loading": "shear" if miner.mean_stress.shear else "normal",
                "r_ratio": miner.r_ratio,
                "reliability": self.level.reliability,
                "confidence": self.level.confidence,
                "knee_mpa": curve.knee_mpa,
                "knee_cycles": curve.knee_cycles,
                "k": curve.k,
                "log_stress": curve.log_stress.tolist(),
                "log_life": curve.log_life.tolist(),
            },
            "rule": miner.rule,
            "mean_stress": miner.mean_stress.model,
            "factors": [asdict(each) for each in self.factors],
            "constants": {n: {"value": v, "origin": o} for n, (v, o) in self.constants.items()},
        }

    def warnings(self, cycles: Cycles, damage: Damage) -> list[Caution]:
        conditions = self.provenance.conditions
        warnings = [*curve_warnings(self.provenance, damage)]
        if conditions.r_ratio is None and "r_ratio" not in conditions.unlike:
            warnings.append(_R_UNKNOWN)
        warnings += self.miner.mean_stress.warnings(self.family)
        return [*warnings, *self._about_stresses(cycles, damage), *self._about_the_knee(damage)]

    def _converts(self, cycles: Cycles) -> bool:
        """Whether any of these is at another R than the curve's."""
        own = cycles.amplitude * mean_per_amplitude(self.miner.r_ratio)
        return bool((np.abs(cycles.mean - own) > 0.01 * (cycles.amplitude + np.abs(own))).any())

    def _about_stresses(self, cycles: Cycles, damage: Damage) -> Iterator[Caution]:
        model, ratio = self.miner.mean_stress, self.miner.r_ratio
        if ratio != -1 and model.model != "none":
            message = (
                f"The curve is for R = {ratio:g}. Cycles are converted to it by {model}'s model."
            )
            yield Caution("converted", message)
        pulled = (self.miner.peaks(cycles) > 1.05 * cycles.amplitude).any()
        if pulled and model.model == "none" and ratio == -1:
            message = "Mean stresses are ignored, which is unsafe. Choose a mean-stress model."
            yield Caution("mean-ignored", message)
        if damage.outcome == STATIC:
            return
        largest = float((cycles.amplitude + np.abs(cycles.mean)).max(initial=0))
        is_converted = model.model != "none" and self._converts(cycles)
        if is_converted and "ultimate_mpa" not in self.constants:
            yield from filter(None, [untested_peak(self.stored, largest)])
        limit, _ = self.constants.get("yield_mpa") or self.constants.get("ultimate_mpa") or (0, "")
        if 0 < limit < largest:
            message = f"A peak of {unit_of('_mpa').text(largest)} yields the material"
            yield Caution("yields", f"{message}, which stress-life ignores. Try strain-life.")
        elif not self.provenance.lives and damage.share(damage.log_life < 3) >= NOTABLE:
            message = "Some cycles last under 1,000 cycles, where a line seldom holds."
            yield Caution("low-cycle", f"{message} Try strain-life.")

    def _about_the_knee(self, damage: Damage) -> Iterator[Caution]:
        rule, below = self.miner.rule, damage.load < self.miner.curve.knee_mpa * (1 - 1e-9)
        if damage.outcome not in (FINITE, INFINITE) or not (below & (damage.load > 0)).any():
            return
        if rule == "original" and (self.family == "aluminium" or not below.all()):
            why = "aluminium has no fatigue limit" if below.all() else "some cycles pass the knee"
            yield Caution("original-unsafe", f"The original rule is unsafe: {why}. Use Haibach's.")
        matters = rule == "original" or damage.share(below) >= NOTABLE
        if not self.has_limit and rule != "elementary" and matters:
            message = "This curve shows no fatigue limit, so its knee is only where its data end."
            yield Caution("no-limit-seen", f"{message} The elementary rule is the safe one.")
        elif rule != "original" and below.all():
            message = (
                "Every cycle is below the knee, so this life comes from the rule, not the curve."
            )
            yield Caution("below-knee", f"{message} The original rule gives an infinite life.")


def strength_for(inputs: Inputs, user: Reader) -> Strength:
    """A stored curve must be for the inputs' kind of `loading`."""
    level = ReliabilityLevel(inputs.get("reliability") or 0.5, inputs.get("confidence"))
    shear, stored = inputs.get("loading") == "shear", None
    if isinstance(inputs["curve"], str):
        stored = _stored(inputs, user)
        provenance = stored.provenance
        curve, has_limit = _damage_curve(stored, level), stored.model.traits.has_limit
    else:
        _median_only(level)
        provenance = Provenance(
            Origin.TYPED, conditions=replace(REVERSED, loading=inputs.get("loading") or "normal")
        )
        curve, has_limit = Woehler.line(**inputs["curve"]), True
    if inputs.get("reliability_factor") and level.reliability > 0.5:
        raise BadInput("reliability_factor", "The curve is already at a reliability. Give one.")

    on_record = constants_of(stored) if stored else {}
    constants = {name: (each.mpa, each.origin) for name, each in on_record.items()}
    constants |= {name: (inputs[name], "typed") for name in _TYPED if inputs.get(name)}
    values = {name: value for name, (value, _) in constants.items()}
    name = inputs.get("mean_stress") or "none"
    try:
        model = MeanStress(name, values.get(MODELS[name][1]), shear, bool(inputs.get("credit")))
    except MissingConstant as lack:
        cause = str(lack)
        if shear:
            cause += " Give its value in shear."
        elif stored and lack.field != "gamma":
            cause += f" {_NONE_BELONGS}"
        raise BadInput(lack.field, cause) from None
    if MODELS[name][1] != "sigma_f_mpa":
        constants.pop("sigma_f_mpa", None)

    family = (stored and stored.family) or inputs.get("family") or ""
    tensile = stored.properties.value(TENSILE, None, stored.conditions.batches) if stored else None
    typed = None if shear else inputs.get("ultimate_mpa")
    factors = factors_for(inputs, family, typed or (tensile.value if tensile else None))
    ratio = provenance.conditions.r_ratio
    miner = Miner(
        modified(curve, factors),
        inputs.get("rule") or "haibach",
        model,
        -1 if ratio is None else ratio,
        values.get("ultimate_mpa"),
    )
    used = (each for name, each in on_record.items() if name in constants and not inputs.get(name))
    return Strength(
        miner=miner,
        provenance=provenance,
        stored=stored,
        level=level,
        factors=factors,
        constants=constants,
        family=family,
        has_limit=has_limit,
        records=[each.record for each in used if each.record],
    )


def stored_curve(key: str, user: Reader) -> CurveEntry:
    try:
        return curve_by(key, user)
    except Refusal as refusal:
        raise BadInput("curve", str(refusal)) from None


def _stored(inputs: Inputs, user: Reader) -> CurveEntry:
    curve = stored_curve(inputs["curve"], user)
    own, loading = curve.conditions.loading, inputs.get("loading") or "normal"
    if own != loading:
        cause = f"The curve is for {own} stress, and the loads are {loading} stress."
        raise BadInput("loading", f"{cause} The two are never mixed.")
    if curve.conditions.notched and (inputs.get("kf") or 1) > 1:
        raise BadInput("kf", "The curve is of notched specimens, so it holds its notch already.")
    return curve


def _damage_curve(curve: CurveEntry, level: ReliabilityLevel) -> Woehler:
    if not curve.model.traits.is_fitted:
        _median_only(level)
    elif reason := curve.provenance.why_no_design:
        _median_only(level, f"No design life is given: {reason} Leave this out, for the median.")
    return curve.model.damage_curve(level)


def _median_only(level: ReliabilityLevel, reason: str = _NO_SCATTER) -> None:
    if level != ReliabilityLevel(0.5, None):
        raise BadInput("reliability" if level.reliability > 0.5 else "confidence", reason)
