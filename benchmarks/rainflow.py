"""From a simulated history of a million points to a life, against fatpack."""

from benchmarks import scratch  # noqa: F401  # isort: skip

import fatpack
import numpy as np
from scipy.signal import lfilter

from analysis.fatigue.life.damage import Miner
from analysis.fatigue.life.rainflow import count_cycles
from analysis.fatigue.life.woehler import Woehler
from analysis.life.job import solve
from analysis.life.request import CalculationRequest
from benchmarks.timing import median_seconds

POINTS = 1_000_000
KNEE_MPA, KNEE_CYCLES, K = 200, 1e6, 5


def simulated() -> dict[str, np.ndarray]:
    noise = np.random.default_rng(1).standard_normal(POINTS)
    signals = {"white noise": noise, "narrow band": lfilter([1], [1, -1.8, 0.9], noise)}
    return {name: 80 * each / each.std() for name, each in signals.items()}


def by_fatpack(history: np.ndarray) -> float:
    """With its default of 64 classes, which is its fastest. Its curve is of ranges."""
    curve = fatpack.LinearEnduranceCurve(2 * KNEE_MPA)
    curve.Nc, curve.m = KNEE_CYCLES, K
    return 1 / curve.find_miner_sum(fatpack.find_rainflow_ranges(history))


def compare(name: str, history: np.ndarray) -> None:
    miner = Miner(Woehler.line(KNEE_MPA, KNEE_CYCLES, K), "elementary")
    curve = {"knee_mpa": KNEE_MPA, "knee_cycles": KNEE_CYCLES, "k": K}
    request = CalculationRequest({"curve": curve, "rule": "elementary", "history_mpa": history})

    def life() -> float:
        return 1 / miner.damage(count_cycles(history, repeating=True)).total

    ours, whole = median_seconds(life, 5), median_seconds(lambda: solve("stress", request), 5)
    peer = median_seconds(lambda: by_fatpack(history), 3)
    print(
        f"{name:12} fatpack {peer:.2f} s; the life {ours:.3f} s: {peer / ours:.1f}×; "
        f"the whole result {whole:.2f} s: {peer / whole:.1f}× "
        f"({life():.4g} and {by_fatpack(history):.4g} blocks)"
    )


if __name__ == "__main__":
    for name, history in simulated().items():
        compare(name, history)
