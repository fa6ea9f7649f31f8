"""Every list and detail page with 17,000 series and 150,000 tests, against the starter library."""

from benchmarks import scratch  # noqa: F401  # isort: skip

from datetime import date

from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from analysis.fits import job
from analysis.library import loader
from analysis.models import Fit
from benchmarks.timing import median_seconds
from fatiguedb.core.attachments import attach
from fatiguedb.core.models import Record, User
from materials.models import Batch, Material, PropertyValue, Source
from testing.models import Calibration, Import, Machine, Series, Specimen, Test

SERIES, TESTS, MATERIALS = 17_000, 150_000, 2_000


def start() -> None:
    """The library, and one of each record that it lacks."""
    loader.load()
    for fit in Fit.objects.all():
        job.run(fit.pk)
    material = Material.objects.first()
    Batch.objects.create(material=material, label="Heat")
    days = {"done_on": date(2020, 1, 1), "due_on": date(2030, 1, 1)}
    Calibration.objects.create(machine=Machine.objects.first(), **days)
    attach(material, SimpleUploadedFile("certificate.pdf", b"%PDF"), "certificate")


def grow() -> None:
    """Simulated records. Each test has a specimen, and each series a fit."""

    def make(model: type, count: int, fields) -> list:
        return model.objects.bulk_create((model(**fields(n)) for n in range(count)), 2000)

    sources = make(Source, 1600, lambda n: {"name": f"Paper {n}"})
    materials = make(
        Material,
        MATERIALS,
        lambda n: {"designation": f"Simulated {n}", "slug": f"s{n}", "source": sources[n % 1600]},
    )
    batches = make(Batch, MATERIALS, lambda n: {"material": materials[n], "label": f"Heat {n}"})
    make(
        PropertyValue,
        20_000,
        lambda n: {
            "material": materials[n % MATERIALS],
            "quantity": "hardness_hb",
            "value": 200,
            "origin": "measured",
        },
    )
    machines = make(Machine, 20, lambda n: {"name": f"Rig {n}", "load_model": "axial"})
    file = Import.objects.first().file
    imports = make(Import, 1000, lambda n: {"name": f"{n}.csv", "file": file})
    series = make(
        Series,
        SERIES,
        lambda n: {
            "name": f"Simulated {n}",
            "material": materials[n % MATERIALS],
            "simulated": True,
        },
    )
    owner = [n * SERIES // TESTS for n in range(TESTS)]
    specimens = make(
        Specimen,
        TESTS,
        lambda n: {
            "label": f"S{n}",
            "material": materials[owner[n] % MATERIALS],
            "batch": batches[owner[n] % MATERIALS],
            "diameter_mm": 8,
        },
    )
    make(
        Test,
        TESTS,
        lambda n: {
            "series": series[owner[n]],
            "specimen": specimens[n],
            "machine": machines[n % 20],
            "imported_from": imports[n // 150],
            "stress_amplitude_mpa": 300 + 10 * (n % 9),
            "cycles": int(3e6 / 1.4 ** (n % 9)) + 977 * (n % 101),
            "outcome": "failure",
            "state": "finished",
        },
    )
    done = Fit.objects.values("kind", "method", "state", "result", "points").first()
    make(Fit, SERIES, lambda n: done | {"series": series[n]})


def addresses() -> dict[str, str]:
    """Each kind's list, and the page of its first record."""
    found = {"home": "/", "search": "/search/?q=k536", "test form": "/tests/add/"}
    for model in (Fit, *(m for m in apps.get_models() if issubclass(m, Record))):
        if record := model.objects.first():
            page = record.get_absolute_url()
            found[f"{model.__name__} list"] = page.rsplit("/", 2)[0] + "/"
            found[f"{model.__name__} page"] = page
    return found


def measure(client: Client, address: str) -> tuple[float, int]:
    seconds = median_seconds(lambda: client.get(address), 15)
    with CaptureQueriesContext(connection) as queries:
        assert client.get(address).status_code == 200
    return seconds, len(queries)


if __name__ == "__main__":
    start()
    client = Client(HTTP_HOST="localhost")
    admin = User.objects.create(username="admin", role="admin")
    client.force_login(admin, "django.contrib.auth.backends.ModelBackend")
    pages = addresses() | {
        "tests, searched": "/tests/?q=k536",
        "tests, sorted by life": "/tests/?sort=-cycles",
        "tests, failures": "/tests/?outcome=failure",
        "specimens, searched": "/specimens/?q=T0",
        "series, sorted by tests": "/series/?sort=-test_count",
    }
    small = {name: measure(client, address) for name, address in pages.items()}
    grow()
    for name, address in pages.items():
        (before, few), (after, many) = small[name], measure(client, address)
        print(
            f"{name:24} {1e3 * before:4.0f} → {1e3 * after:4.0f} ms {after / before:5.1f}×  "
            f"queries {few} → {many}"
        )
    busiest = measure(client, Machine.objects.last().get_absolute_url())
    print(f"a machine with {TESTS // 20:,} tests: {1e3 * busiest[0]:.0f} ms")
