"""The constants with which a curve is carried to another mean stress, and how far that is safe."""

from dataclasses import dataclass

from analysis.catalogue.curves import CurveEntry
from analysis.fatigue.life.mean_stress import MODELS, MeanStress, mean_per_amplitude
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal
from materials.models import PropertyValue
from materials.quantities import QUANTITIES, TENSILE, YIELD
from testing.conditions import same_ratio

PEAK_UNTESTED = "peak-untested"
_QUANTITIES = {"ultimate_mpa": TENSILE, "yield_mpa": YIELD}


@dataclass(frozen=True)
class ModelConstant:
    """A strength that a mean-stress model uses. `record` is the property that it was read from."""

    mpa: float
    origin: str
    record: PropertyValue | None = None

    @classmethod
    def of(cls, value: PropertyValue) -> "ModelConstant":
        return cls(value.value, value.origin, value)

    def __str__(self) -> str:
        name = QUANTITIES[self.record.quantity].symbol if self.record else "σf′"
        batch = f", batch {self.record.batch.label}" if self.record and self.record.batch else ""
        return f"{name} = {unit_of('_mpa').text(self.mpa)} ({self.origin}{batch})"


def constants_of(curve: CurveEntry) -> dict[str, ModelConstant]:
    """Those that belong with this curve, by their names in MODELS. None is on record for shear."""
    if curve.conditions.loading != "normal":
        return {}
    values = {name: curve.strength(quantity) for name, quantity in _QUANTITIES.items()}
    constants = {name: ModelConstant.of(v) for name, v in values.items() if v}
    sigma_f = _own_sigma_f(curve)
    return constants | {"sigma_f_mpa": sigma_f} if sigma_f else constants


def _own_sigma_f(curve: CurveEntry) -> ModelConstant | None:
    """Of the curve's own set, source or line. Another's can be wrong many times over in life."""
    if curve.constants:
        own = curve.constants.members["sigma_f_mpa"]
        return ModelConstant.of(own)
    if not curve.fit:
        return None
    conditions, source = curve.conditions, curve.provenance.source
    for value in curve.properties.at("sigma_f_mpa", conditions.temperature_c):
        if value.source == source and value.batch_id in (None, *conditions.batches):
            return ModelConstant.of(value)
    intercept = (curve.fit.result or {}).get("sigma_f_mpa")
    if intercept and conditions.r_ratio is not None and same_ratio(conditions.r_ratio, -1):
        return ModelConstant(intercept, "this curve's own line")
    return None


def model_for(curve: CurveEntry, name: str = "", gamma: float | None = None) -> MeanStress:
    """With no `name`: Goodman's where the tensile strength is known, else Smith-Watson-Topper."""
    constants = {name: each.mpa for name, each in constants_of(curve).items()}
    name = name or ("goodman" if "ultimate_mpa" in constants else "swt")
    label, needs = MODELS[name]
    if needs not in ("", "gamma", *constants):
        raise Refusal(
            f"{label}'s model needs a strength that is not on record for this curve's source, "
            "batch, loading and temperature. Choose Smith-Watson-Topper."
        )
    constant = gamma if needs == "gamma" else constants.get(needs)
    return MeanStress(name, constant, shear=curve.conditions.loading == "shear")


def peak_of(amplitude: float, r_ratio: float) -> float:
    """In tension or compression, whichever is the larger."""
    return amplitude * (1 + abs(mean_per_amplitude(r_ratio)))


def untested_peak(curve: CurveEntry | None, peak_mpa: float) -> Caution | None:
    """With no tensile strength, only its tests show what peak a material can bear."""
    message = "No tensile strength is on record, so a static failure would go unseen."
    if curve and (amplitudes := curve.model.traits.load_range):
        r_ratio = curve.conditions.r_ratio
        tested = peak_of(amplitudes[1], -1 if r_ratio is None else r_ratio)
        if peak_mpa <= tested:
            return None
        message = f"No test's peak stress was above {unit_of('_mpa').text(tested)}. {message}"
    return Caution(PEAK_UNTESTED, message)
