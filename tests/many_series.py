"""A steel with any number of series, for tests and benchmarks. Every life in it is simulated.

Its series are not marked so, because simulated ones could be neither approved nor found.
"""

import csv
import itertools

import numpy as np

from analysis.approval.signature import approve
from analysis.fits import job
from analysis.fits.current import current_fits
from analysis.fits.kinds import kinds_of
from analysis.models import Fit
from materials.models import Batch, Material, PropertyValue, Source
from testing.models import Series, Specimen, Test
from tests.data import LIBRARY

# R, temperature and finish, which the series take in turn.
CONDITIONS = list(
    itertools.product((-1, 0.1, 0.5), (20, 200, 400), ("polished", "machined", "as forged"))
)
STAIRCASE = zip((300, 290, 280, 290, 280, 270, 280, 290, 300, 290), "XXOXXOOOXO", strict=True)
ENDINGS = {"X": {"outcome": "failure"}, "O": {"outcome": "runout", "cycles": 10**7}}
STEPS = [{"stress_amplitude_mpa": stress} | ENDINGS[mark] for stress, mark in STAIRCASE]


def stress_life(random):
    strength = random.normal(300, 15)
    return [
        {
            "stress_amplitude_mpa": stress,
            "cycles": int(1e6 * (stress / strength) ** -8 * 10 ** random.normal(0, 0.12)),
            "outcome": "failure",
        }
        for stress in (420, 380, 340, 300, 270) * 2
    ]


def staircase(random):
    return [{"cycles": int(3e6 * (300 / s["stress_amplitude_mpa"]) ** 8)} | s for s in STEPS]


def strain_life(random):
    rows = csv.DictReader((LIBRARY / "sae1137-strain-life.csv").read_text().splitlines())
    return [{n: text if n == "outcome" else float(text) for n, text in row.items()} for row in rows]


KINDS = {
    stress_life: {},
    staircase: {"protocol": "staircase", "runout_cycles": 10**7},
    strain_life: {"control": "strain"},
}
# A staircase gives a limit and an S-N curve, so the first two series have all that a page shows.
ORDER = (staircase, strain_life, *[stress_life] * 8)


def steel_with(count, engineer):
    """Of every ten series, one is a staircase and one strain-controlled; three are approved.

    Each has a source and a batch of its own, with a tensile strength.
    """
    material = Material.objects.create(designation=f"Steel of {count} series", family="steel")
    for quantity, value in (("modulus_mpa", 208_000), ("ultimate_strength_mpa", 900)):
        PropertyValue.objects.create(
            material=material, quantity=quantity, value=value, origin="measured"
        )
    random = np.random.default_rng(1)
    series = [add_series(material, place, random) for place in range(count)]
    for pk in Fit.objects.filter(state="queued").order_by("pk").values_list("pk", flat=True):
        job.run(pk)
    current = current_fits(each.pk for each in series)
    for place, each in enumerate(series):
        if place % len(ORDER) < 3:
            fit = current[each.pk, kinds_of(each)[0]].done
            approve(engineer, Fit.objects.get(pk=fit.pk), {})
    return material


def add_series(material, place, random):
    results_of = ORDER[place % len(ORDER)]
    r_ratio, temperature, finish = CONDITIONS[place % len(CONDITIONS)]
    if results_of is strain_life:
        r_ratio, temperature = -1, 20
    name = f"Simulated {material.pk}-{place}"
    batch = Batch.objects.create(material=material, label=f"Heat {place}")
    PropertyValue.objects.create(
        material=material,
        batch=batch,
        quantity="ultimate_strength_mpa",
        value=round(random.normal(950, 20)),
        origin="measured",
    )
    series = Series.objects.create(
        name=name,
        material=material,
        source=Source.objects.create(name=f"Paper {material.pk}-{place}"),
        r_ratio=r_ratio,
        temperature_c=temperature,
        **KINDS[results_of],
    )
    for order, result in enumerate(results_of(random), 1):
        specimen = Specimen.objects.create(
            material=material, batch=batch, label=f"{name}/{order}", finish=finish
        )
        Test.objects.create(
            series=series, specimen=specimen, state="finished", run_order=order, **result
        )
    return series


def pages_of(material):
    """By name: the addresses whose cost must not grow with its series."""
    own = f"/materials/{material.pk}"
    return {
        "data sheet": f"{own}/data-sheet/",
        "data sheet, with a question": f"{own}/data-sheet/?cycles=2e5&r_ratio=0&temperature_c=20",
        "comparison": f"/compare/?material={material.pk}",
        "material": f"{own}/",
        "material report": f"{own}/report/",
        "series report": f"/series/{material.series.earliest('pk').pk}/report/",
    }
