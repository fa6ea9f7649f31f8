"""Searching 10,000 simulated materials, against searching the starter library, in process time."""

from benchmarks import scratch  # noqa: F401  # isort: skip

import time

import numpy as np
from django.test import Client

from analysis.catalogue import index
from analysis.fits import job
from analysis.library import loader
from analysis.models import Fit, IndexEntry, StrengthStep
from fatiguedb.core.models import User
from materials.models import Material, PropertyValue, Source
from materials.property_sets import NEAR_C
from testing.models import Series

MATERIALS = 10_000
SEARCHES = {
    "by designation": "/look-up/?q=aisi+4340",
    "by designation, in the API": "/api/v1/materials/?q=40nicrmo7",
    "the whole list": "/look-up/",
    "by family and hardness": "/look-up/?family=steel&hardness_min=300&hardness_max=500",
    "by R and temperature": "/look-up/?r_ratio=0.1&temperature_c=400",
    "by fatigue strength": "/look-up/?fatigue_strength_min_mpa=240&life_cycles=1e6",
    "sorted by fatigue strength": "/look-up/?sort=-strength_mpa",
}


def grow() -> None:
    """Each has three properties. Half have published constants, and half a fitted series."""
    random, source = np.random.default_rng(1), Source.objects.create(name="Simulated")
    materials = [
        Material(designation=f"Simulated {n}", slug=f"s{n}", family="steel", condition="tempered")
        for n in range(MATERIALS)
    ]
    for each in materials:
        each.derive_names()
    Material.objects.bulk_create(materials, 2000)
    values = []
    for number, each in enumerate(materials):
        hardness = random.uniform(150, 600)
        own = {
            "hardness_hb": hardness,
            "ultimate_strength_mpa": 3.4 * hardness,
            "yield_strength_mpa": 3 * hardness,
        }
        own |= {"sigma_f_mpa": 4 * hardness, "b": -0.09} if number % 2 else {}
        values += (
            PropertyValue(
                material=each, quantity=name, value=value, origin="literature", source=source
            )
            for name, value in own.items()
        )
    PropertyValue.objects.bulk_create(values, 2000)
    series = Series.objects.bulk_create(
        Series(
            name=each.slug,
            material=each,
            r_ratio=random.choice([-1, 0.1]),
            temperature_c=random.choice([20, 400]),
        )
        for each in materials[::2]
    )
    model = Fit.objects.filter(series__name="K536 600 C", kind="sn")
    done = model.values("kind", "method", "state", "result").get()
    fits = Fit.objects.bulk_create((Fit(series=each, **done) for each in series), 500)
    entry = IndexEntry.objects.filter(fit__in=model)
    steps = list(StrengthStep.objects.filter(entry__in=entry).values())
    like = entry.values().get() | {"id": None}
    entries = IndexEntry.objects.bulk_create(
        (IndexEntry(**like | _indexed(fit)) for fit in fits), 500
    )
    own = ({"id": None, "entry_id": each.pk} for each in entries)
    StrengthStep.objects.bulk_create((StrengthStep(**s | ids) for ids in own for s in steps), 2000)
    for each in materials[1::2]:
        index.refresh(each.pk, [])


def _indexed(fit: Fit) -> dict:
    series = fit.series
    return {
        "key": f"fit-{fit.pk}",
        "material_id": series.material_id,
        "series_id": series.pk,
        "fit_id": fit.pk,
        "r_ratio": series.r_ratio,
        "coldest_c": series.temperature_c - NEAR_C,
        "hottest_c": series.temperature_c + NEAR_C,
    }


def seconds(client: Client, address: str) -> float:
    assert client.get(address).status_code == 200
    times = []
    for _ in range(7):
        start = time.process_time()
        client.get(address)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    loader.load()
    for fit in Fit.objects.all():
        job.run(fit.pk)
    client = Client(HTTP_HOST="localhost")
    client.force_login(
        User.objects.create(username="a"), "django.contrib.auth.backends.ModelBackend"
    )
    small = {name: seconds(client, address) for name, address in SEARCHES.items()}
    grow()
    for name, address in SEARCHES.items():
        large = seconds(client, address)
        print(
            f"{name:28} {1e3 * small[name]:.0f} → {1e3 * large:4.0f} ms {large / small[name]:5.1f}×"
        )
