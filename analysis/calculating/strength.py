"""From a calculation's inputs to the S-N curve, factors and rules that give its damage."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from analysis.calculating.factors import factors_for, modified
from analysis.calculating.origins import NOTABLE, Origin
from analysis.calculating.request import BadInput, Inputs
from analysis.fatigue.grades import Grade
from analysis.fatigue.life import woehler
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
from analysis.fatigue.sn.stated import StatedLine
from analysis.keys import curve_by
from analysis.known_curves import KnownCurve
from analysis.property_sets import value_at
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal
from materials.quantities import TENSILE

_ON_RECORD = {
    "ultimate_mpa": TENSILE,
    "yield_mpa": "yield_strength_mpa",
    "sigma_f_mpa": "sigma_f_mpa",
}
_R_UNKNOWN = Caution(
    "r-not-stated",
    "The curve states no stress ratio, so it is taken as fully reversed. State R on its series.",
)


@dataclass(frozen=True)
class Strength:
    """`miner` gives the damage of cycles. `constants` are by name, each with its origin."""

    miner: Miner
    origin: Origin
    grade: Grade
    factors: list[Factor]
    constants: dict[str, tuple[float, str]]
    family: str
    has_limit: bool
    r_stated: bool

    def check(self, cycles: Cycles) -> None:
        """A curve at another R is never used for these cycles without a named model."""
        ratio = self.miner.r_ratio
        if ratio == -1 or self.miner.mean_stress.model != "none":
            return
        own = cycles.amplitude * mean_per_amplitude(ratio)
        if (np.abs(cycles.mean - own) > 0.01 * (cycles.amplitude + np.abs(own))).any():
            cause = f"The curve is for R = {ratio:g}, and these cycles are not."
            remedy = "Check their mean stress, or choose a mean-stress model to convert them."
            raise BadInput("mean_stress", f"{cause} {remedy}")

    def as_json(self) -> dict[str, Any]:
        miner, curve = self.miner, self.miner.curve
        return {
            "curve": self.origin.as_json()
            | {
                "loading": "shear" if miner.mean_stress.shear else "normal",
                "r_ratio": miner.r_ratio,
                "reliability": self.grade.reliability,
                "confidence": self.grade.confidence,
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

    def cautions(self, cycles: Cycles, damage: Damage) -> list[Caution]:
        return [
            *self.origin.cautions(damage),
            *[_R_UNKNOWN] * (not self.r_stated),
            *self.miner.mean_stress.cautions(self.family),
            *self._about_stresses(cycles, damage),
            *self._about_the_knee(damage),
        ]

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
        limit, _ = self.constants.get("yield_mpa") or self.constants.get("ultimate_mpa") or (0, "")
        if 0 < limit < largest:
            message = f"A peak of {unit_of('_mpa').text(largest)} yields the material"
            yield Caution("yields", f"{message}, which stress-life ignores. Try strain-life.")
        elif not self.origin.lives and damage.share(damage.log_life < 3) >= NOTABLE:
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


def strength_for(inputs: Inputs) -> Strength:
    """`inputs` are those of `StrengthQuery`. A stored curve must be for their kind of `loading`."""
    grade = Grade(inputs.get("reliability") or 0.5, inputs.get("confidence"))
    shear, known = inputs.get("loading") == "shear", None
    if isinstance(inputs["curve"], str):
        known = _known(inputs)
        curve, origin, has_limit = _stored(known, grade)
    else:
        _median_only(grade)
        curve, origin, has_limit = Woehler.line(**inputs["curve"]), Origin(), True
    if inputs.get("reliability_factor") and grade.reliability > 0.5:
        raise BadInput("reliability_factor", "The curve is already at a reliability. Give one.")

    constants = {} if shear or not known else dict(_on_record(known))
    constants |= {n: (inputs[n], "typed") for n in (*_ON_RECORD, "gamma") if inputs.get(n)}
    values = {name: value for name, (value, _) in constants.items()}
    name = inputs.get("mean_stress") or "none"
    try:
        model = MeanStress(name, values.get(MODELS[name][1]), shear, bool(inputs.get("credit")))
    except MissingConstant as lack:
        raise BadInput(lack.field, f"{lack}{' Give its value in shear.' * shear}") from None
    if MODELS[name][1] != "sigma_f_mpa":
        constants.pop("sigma_f_mpa", None)

    family = (known and known.material.family) or inputs.get("family") or ""
    tensile = value_at(known.material, TENSILE) if known else None
    typed = None if shear else inputs.get("ultimate_mpa")
    factors = factors_for(inputs, family, typed or (tensile.value if tensile else None))
    ratio = known.r_ratio if known else -1
    miner = Miner(
        modified(curve, factors),
        inputs.get("rule") or "haibach",
        model,
        -1 if ratio is None else ratio,
        values.get("ultimate_mpa"),
    )
    return Strength(miner, origin, grade, factors, constants, family, has_limit, ratio is not None)


def _known(inputs: Inputs) -> KnownCurve:
    try:
        known = curve_by(inputs["curve"])
    except Refusal as refusal:
        raise BadInput("curve", str(refusal)) from None
    if known.loading != (loading := inputs.get("loading") or "normal"):
        cause = f"The curve is for {known.loading} stress, and the loads are {loading} stress."
        raise BadInput("loading", f"{cause} The two are never mixed.")
    if known.notched and (inputs.get("kf") or 1) > 1:
        raise BadInput("kf", "The curve is of notched specimens, so it holds its notch already.")
    return known


def _stored(known: KnownCurve, grade: Grade) -> tuple[Woehler, Origin, bool]:
    """The curve, its origin, and whether its knee is a fatigue limit."""
    source, approval = known.curve, known.approval
    if isinstance(source, StatedLine):
        _median_only(grade)
        curve = Woehler.line(source.knee_mpa, source.knee_cycles, source.k)
        lives, has_limit = source.cycles_range, source.levels_off
    else:
        straight = approval.cycles_max if approval and approval.extension == "model" else 0
        curve = woehler.of_fit(source.model, grade, straight)
        lives, has_limit = source.model.cycles_range, bool(source.model.limited)
    names = ("origin", "label", "key", "basis", "url", "conditions", "material", "fit", "approval")
    told = {name: getattr(known, name) for name in names}
    return curve, Origin(**told, lives=lives, warnings=tuple(known.warnings)), has_limit


def _median_only(grade: Grade) -> None:
    if grade != Grade(0.5, None):
        raise BadInput(
            "reliability" if grade.reliability > 0.5 else "confidence",
            "This curve has no scatter, so it gives a median only. "
            "Leave this out, or give a reliability factor.",
        )


def _on_record(known: KnownCurve) -> Iterator[tuple[str, tuple[float, str]]]:
    """The material's strengths at the curve's highest temperature."""
    heat = known.temperatures_c[1] if known.temperatures_c else None
    for name, quantity in _ON_RECORD.items():
        if found := value_at(known.material, quantity, heat):
            yield name, (found.value, found.origin)
