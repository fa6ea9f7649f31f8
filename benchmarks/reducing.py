"""Reducing a stored, simulated record of 10 million samples, against one of 1 million."""

from benchmarks import scratch  # noqa: F401  # isort: skip

import resource
import time

from django.db import transaction

from analysis.models import Reduction
from analysis.reduction.store import reduction_of
from materials.models import Material
from testing.models import Recording, Series, Test
from testing.readings.store import append
from tests.analysis.strain_records import record

SAMPLES, CYCLES_A_POST = 200, 500


def stored(series: Series, samples: int) -> Test:
    test = Test.objects.create(series=series, strain_amplitude=0.005)
    recording = Recording.objects.create(test=test)
    for start in range(0, samples // SAMPLES, CYCLES_A_POST):
        with transaction.atomic():
            append(recording, record(0.005, CYCLES_A_POST, SAMPLES, seed=start, start=start))
    recording.save()
    return Test.objects.get(pk=test.pk)


def seconds(test: Test) -> float:
    Reduction.objects.all().delete()
    start = time.process_time()
    assert reduction_of(test).loop_count == test.recording.readings // SAMPLES - 1
    return time.process_time() - start


if __name__ == "__main__":
    steel = Material.objects.create(designation="Simulated steel")
    series = Series.objects.create(name="Simulated", material=steel, control="strain")
    small, large = (stored(series, samples) for samples in (10**6, 10**7))
    one, ten = (min(seconds(test) for _ in range(3)) for test in (small, large))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"1 million: {one:.2f} s; 10 million: {ten:.2f} s, {ten / one:.1f} times; {peak:.0f} MB")
