"""The `knee` and `auto` fits, against pyLife's MaxLikeFull on the series of a real database.

Times are of the processor. FatigueDB's include the sampling behind its intervals and design values.
"""

import argparse
import random
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd
from pylife.materialdata.woehler import MaxLikeFull

from analysis.fatigue.sn.choice import fit_sn
from fatiguedb.core.verdicts import Refusal
from tests.analysis.fatigue.sn.series import Columns, series_in


def pylife(stress: list[float], cycles: list[float], failed: list[bool]) -> None:
    frame = pd.DataFrame({"load": stress, "cycles": cycles, "fracture": failed})
    with warnings.catch_warnings(action="ignore"):
        MaxLikeFull(frame.astype({"cycles": float}).fatigue_data).analyze()


FITS: dict[str, Callable[..., object]] = {
    "pyLife": pylife,
    "knee": partial(fit_sn, model="knee"),
    "auto": fit_sn,
}


def seconds(fit: Callable[..., object], tests: Columns) -> float:
    """A refusal counts with the time that it took; pyLife's is a ValueError."""
    start = time.process_time()
    with suppress(ValueError if fit is pylife else Refusal):
        fit(*tests)
    return time.process_time() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path, help="FatigueData-CMA2022.xlsx")
    parser.add_argument("--series", type=int, help="time a seeded choice of so many, not all")
    given = parser.parse_args()
    series = list(series_in(given.path).values())
    series = random.Random(1).sample(series, min(given.series or len(series), len(series)))
    times = pd.DataFrame([{n: seconds(fit, each) for n, fit in FITS.items()} for each in series])
    censored = pd.Series([not all(each[2]) for each in series])
    groups = {"All": times, "With run-outs": times[censored], "Without": times[~censored]}
    for label, group in groups.items():
        total = group.sum()
        ours = (f"{n} {total[n]:.2f} s, {total.pyLife / total[n]:.0f}×" for n in ("knee", "auto"))
        print(f"{label}, {len(group)} series: pyLife {total.pyLife:.1f} s; {'; '.join(ours)}")
    print("Slowest series:", ", ".join(f"{n} {each:.2f} s" for n, each in times.max().items()))
