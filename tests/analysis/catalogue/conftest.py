import pytest

from materials.models import Material, PropertyValue, Source
from testing.models import Series, Specimen, Test
from tests.analysis.catalogue.statuses import CAMPAIGNS


@pytest.fixture
def engineer(api_as):
    return api_as("engineer")


@pytest.fixture
def sign(engineer, fitted):
    """The reply to approving a series' current fit."""

    def post(series, kind="sn", **stated):
        return engineer.post("/api/v1/curves/", {"fit": fitted(series, kind).pk} | stated).json()

    return post


@pytest.fixture
def get(api):
    return lambda route, **query: api.get(f"/api/v1/{route}/", query).json()


@pytest.fixture
def pool(api, run_fits, get):
    def request(first, second, kind="sn", **more):
        body = {"series": first.pk, "kind": kind, "pooled_with": [second.pk]} | more
        fit = api.post("/api/v1/fits/", body).json()
        run_fits()
        return get(f"fits/{fit['id']}")

    return request


@pytest.fixture
def tested(material, run_fits):
    """A series of six failures on log N = 25.001 − 7.7721·log S, with its stresses scaled."""

    def make(name, scale=1, specimen=None, each=lambda amplitude, place: {}, **nominal):
        series = Series.objects.create(name=name, material=material, **nominal)
        for place, values in enumerate(CAMPAIGNS["sn"].tests):
            amplitude = scale * values["stress_amplitude_mpa"]
            own = values | {"stress_amplitude_mpa": amplitude} | each(amplitude, place)
            if specimen:
                label = f"{name} {place}"
                own["specimen"] = Specimen.objects.create(
                    material=material, label=label, **specimen
                )
            Test.objects.create(series=series, state="finished", **own)
        run_fits()
        return series

    return make


@pytest.fixture
def state(material):
    """Puts values on record together, and gives the key of the first."""

    def add(source=None, batch=None, **values):
        about = {"origin": "literature" if source else "measured", "batch": batch}
        about["source"] = source and Source.objects.get_or_create(name=source)[0]
        made = [
            PropertyValue.objects.create(material=material, quantity=name, value=value, **about)
            for name, value in values.items()
        ]
        return f"stated-{made[0].pk}"

    return add


@pytest.fixture
def named(db):
    """A material by its slug, or a series by its name."""
    return lambda name: Material.objects.filter(slug=name).first() or Series.objects.get(name=name)
