import csv

import pytest

from testing.models import Test
from testing.readings.download import readings_csv

ROUTE = "/api/v1/bench/tests/K1/"


@pytest.fixture
def post(rig, series):
    """Posts to a test that is started on first use, after any change to the machine."""

    def send(route="readings/", **body):
        if not Test.objects.exists():
            rig.put(ROUTE, {"series": series.name, "stress_amplitude_mpa": 300})
        return rig.post(ROUTE + route, body)

    return send


@pytest.fixture
def column():
    def read(name):
        rows = csv.DictReader("".join(readings_csv(Test.objects.get(key="K1"))).splitlines())
        return [float(row[name]) if row[name] else None for row in rows]

    return read
