"""Refitting many simulated series on PostgreSQL and Redis, with one worker and with two.

python -m benchmarks.refitting [SERIES]
"""

import signal
import sys
import tempfile
import time

from tests.stack import Stack

MAKE = """
import numpy as np
noise, material = np.random.default_rng(1), Material.objects.create(designation="Simulated")
made = Series.objects.bulk_create(
    Series(name=f"Simulated {{n}}", material=material, simulated=True) for n in range({count})
)
Test.objects.bulk_create((
    Test(series=series, stress_amplitude_mpa=stress, state="finished", simulated=True,
         cycles=min(life, 10**7), outcome="failure" if life < 10**7 else "runout")
    for series in made for stress in (240, 280, 320, 360, 400) * 2
    for life in [int(1e5 * (400 / stress) ** 9 * 10 ** noise.normal(0, 0.2))]
), 2000)
"""
REFIT = """
from analysis.fits.triggers import on_series_changed
on_series_changed(Series.objects.values_list("pk", flat=True)[:{count}])
"""


def seconds_to_refit(stack: Stack, count: int) -> float:
    """From the first fit's end to the last one's, by the database's own record."""
    with stack.connect() as database:
        # A fit of the same points as the last would be dropped, not run.
        database.execute("TRUNCATE analysis_fit CASCADE; ANALYZE")
        stack.shell(REFIT.format(count=count))
        pending = "SELECT 1 FROM analysis_fit WHERE state IN ('queued', 'running') LIMIT 1"
        deadline = time.monotonic() + 60 + count
        while database.execute(pending).fetchone():
            assert time.monotonic() < deadline, "the fits did not arrive"
            time.sleep(0.5)
        done = "SELECT count(*) FROM analysis_fit WHERE kind = 'sn' AND state = 'done'"
        assert database.execute(done).fetchone() == (count,)
        span = "SELECT max(finished_at) - min(finished_at) FROM analysis_fit"
        return database.execute(span).fetchone()[0].total_seconds()


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    count = int(sys.argv[1]) if sys.argv[1:] else 1600
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack:
        stack.start("redis")
        stack.start("worker")
        stack.wait_for(workers=1)
        stack.shell(MAKE.format(count=count))
        before = seconds_to_refit(stack, count)
        second = stack.start("worker")
        stack.wait_for(workers=2)
        two = seconds_to_refit(stack, count)
        second.terminate()
        second.wait()
        after = seconds_to_refit(stack, count)
    print(f"{count:,} series: one worker {before:.1f} s, two {two:.1f} s, one again {after:.1f} s")
    print(f"two workers are {min(before, after) / two:.2f}× as fast as the faster run of one")
