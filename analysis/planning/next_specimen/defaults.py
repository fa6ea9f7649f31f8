"""What the advice on a series' next specimen assumes, where its user has not chosen."""

from contextlib import suppress
from dataclasses import dataclass

from django.db.models import Exists, F, OuterRef, Q

from analysis.catalogue.estimate import estimate_for
from analysis.fatigue.limits.estimate import NoRule
from fatiguedb.core.limits import STRESS, Limits
from fatiguedb.core.models import Reader, VisibleQuerySet
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal
from materials.property_sets import Properties
from testing.conditions import SAME_KT
from testing.models import Machine, Outcome, Series, Specimen, Test
from testing.models.series import Loading, LoadType, Protocol
from testing.rigs.cycle import mean_at

STEP_NOTE = "Staircase step (MPa)"

METHODS = {"staircase": "Staircase", "adaptive": "Adaptive"}
STAIRCASES = (Protocol.STAIRCASE, Protocol.DIXON)
GUESS = Limits(0.01, STRESS.high, inclusive=True)


@dataclass(frozen=True)
class Guess:
    """Where the search for the limit starts, and in words where that came from."""

    stress_mpa: float
    origin: str


def method_for(series: Series) -> str:
    return "staircase" if series.protocol in STAIRCASES else "adaptive"


def machines() -> VisibleQuerySet[Machine]:
    return Machine.objects.active().filter(external=False)


def machine_for(series: Series) -> Machine | None:
    """The last that the series ran on, or else the lab's only one."""
    if last := _newest_first(series).filter(machine__in=machines()).first():
        return last.machine
    own = list(machines().filter(simulated=series.simulated)[:2])
    return own[0] if len(own) == 1 else None


def specimens(series: Series) -> VisibleQuerySet[Specimen]:
    """Those of its material that have not broken."""
    broken = Test.objects.active().filter(specimen=OuterRef("pk"), outcome=Outcome.FAILURE)
    return series.material.specimens.active().filter(~Exists(broken))


def specimen_for(series: Series, user: Reader) -> Specimen | None:
    """The next untested one of the series' Kt, from the batch that it last drew on."""
    kt = series.kt or 1
    alike = Q(kt__range=(kt * (1 - SAME_KT), kt / (1 - SAME_KT))) | (Q(kt=None) if kt == 1 else Q())
    used = Exists(Test.objects.active().filter(specimen=OuterRef("pk")))
    fresh = series.material.specimens.visible_to(user).active().filter(alike, ~used).order_by("pk")
    last = _newest_first(series).exclude(specimen=None).first()
    if last and last.specimen:
        fresh = fresh.filter(batch=last.specimen.batch_id)
        return fresh.filter(pk__gt=last.specimen.pk).first() or fresh.first()
    return fresh.first()


def mean_rule(series: Series) -> tuple[float, float] | None:
    """Mean = a + b·amplitude, for a series with no R whose tests state their means.

    They share one mean, or else the last one's R is kept.
    """
    if series.r_ratio is not None:
        return None
    stated = _newest_first(series).filter(stress_amplitude_mpa__gt=0).exclude(stress_mean_mpa=None)
    loads = list(stated.values_list("stress_mean_mpa", "stress_amplitude_mpa"))
    if not loads:
        return None
    mean, amplitude = loads[0]
    shared = all(abs(other - mean) <= 0.005 * abs(mean) for other, _ in loads)
    return (mean or 0, 0) if shared else (0, (mean or 0) / (amplitude or 1))


def guess_for(
    series: Series, tested_mpa: list[float], typed_mpa: float | None, user: Reader
) -> Guess:
    if typed_mpa:
        return Guess(typed_mpa, "typed")
    # Such a series started at its planner's guess, so that guess need not be typed again.
    if tested_mpa and series.protocol != Protocol.CONSTANT:
        return Guess(tested_mpa[0], "the first test's stress")
    try:
        return _from_tensile_strength(series, user)
    except NoRule:
        if tested_mpa:
            return Guess(min(tested_mpa), "the lowest stress tested")
        raise Refusal(
            "There is nothing to start from: no finished test, and no estimate from tensile "
            "strength for this material at this temperature. Give your guess at the limit."
        ) from None


def _from_tensile_strength(series: Series, user: Reader) -> Guess:
    """A polished specimen's estimate, lowered by the series' Kt and by Goodman's rule for its R."""
    load = "axial" if series.load_type == LoadType.AXIAL else "bending"
    load = "torsion" if series.loading == Loading.SHEAR else load
    given = {"load": load, "temperature_c": series.temperature_c}
    tensile = estimate_for(series.material, given, Properties.of(series.material, user))
    mean = mean_at(1, series.r_ratio) or 0
    mean = abs(mean) if load == "torsion" else max(mean, 0)
    stress = 1 / (
        (series.kt or 1) / tensile.estimate.fatigue_limit_mpa + mean / tensile.ultimate_mpa
    )
    origin = f"estimated from a tensile strength of {unit_of('_mpa').text(tensile.ultimate_mpa)}"
    return Guess(float(f"{stress:.3g}"), origin)


def _newest_first(series: Series) -> VisibleQuerySet[Test]:
    return series.tests.active().order_by(F("run_order").desc(nulls_first=True), "-pk")


def noted_step(series: Series) -> float | None:
    """One test can't show a staircase's step, so the first carries a note of it."""
    noted = series.tests.active().filter(extra__has_key=STEP_NOTE).order_by("pk").last()
    with suppress(TypeError, ValueError):
        return float(noted.extra[STEP_NOTE]) if noted else None
    return None
