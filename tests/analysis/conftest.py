import pytest

from analysis.fits.current import current_fits
from testing.models import Series, Test
from tests import data

STAIRCASE = (
    (300, 290, 280, 290, 300, 310, 300, 290, 300, 290, 280, 270, 280, 290, 300),
    "XXOOOXXOXXXOOOX",
)


@pytest.fixture
def fitted(run_fits):
    """A series' current fit, once the queue has run."""

    def current(series, kind="sn"):
        run_fits()
        return current_fits([series.pk])[series.pk, kind].settled

    return current


@pytest.fixture
def series_of(material):
    """A series that holds one of the S-N cases."""

    def make(case, name=None, **fields):
        series = Series.objects.create(name=name or case, material=material, **fields)
        data.load(data.CASES / "sn" / f"{case}.csv", case, series=series.name)
        return series

    return make


@pytest.fixture
def finished(db):
    def make(series, **fields):
        return Test.objects.create(
            series=series, state="finished", **{"outcome": "failure"} | fields
        )

    return make


@pytest.fixture
def staircase(material, finished):
    series = Series.objects.create(
        name="Stairs", material=material, protocol="staircase", runout_cycles=10**7, r_ratio=-1
    )
    for index, (stress, mark) in enumerate(zip(*STAIRCASE, strict=True)):
        ending = (
            {"cycles": 10**6 + 70_000 * index}
            if mark == "X"
            else {"cycles": 10**7, "outcome": "runout"}
        )
        finished(series, stress_amplitude_mpa=stress, **ending)
    return series
