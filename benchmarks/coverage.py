"""How often R90C90 holds: seeded simulations of each S-N model, and of `auto`.

Each series has constants of its own, so that no cell flatters one material. Whether a design
value holds is judged by the true model, evaluated here and not by the code under test.
"""

import argparse
import itertools
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy import stats

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.design import log_strengths, why_no_design
from fatiguedb.core.verdicts import Refusal

SCATTER = {"lognormal": stats.norm, "weibull": stats.gumbel_l}
LIMIT_MPA, RUNOUT = 300, 7
# The bounds were calibrated on other series than this seed's.
SEED = 1
# The standard scores of 2,000 equally likely limits.
SCORES = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)


@dataclass
class Truth:
    model: str
    distribution: str
    k: float
    sigma: float
    limit_sigma: float

    def location(self, stress: np.ndarray, score: np.ndarray) -> np.ndarray:
        """The log life, before its scatter, of a specimen whose limit has this standard score."""
        own = LIMIT_MPA * 10 ** (self.limit_sigma * score)
        line = 6.3 - self.k * np.log10(stress / LIMIT_MPA) + 0 * own
        if self.model == "basquin":
            return line
        margin = np.maximum(stress - own, 1e-30) / (0.5 * LIMIT_MPA)
        curve = line if self.model == "knee" else 4.8 - self.k / 4 * np.log10(margin)
        return np.where(stress > own, curve, 1e3)

    def survival(self, stress: float, log_life: float) -> float:
        z = (log_life - self.location(np.array(stress), SCORES)) / self.sigma
        return float(SCATTER[self.distribution].sf(z).mean())


def series(model: str, distribution: str, size: int, runouts: bool, random: np.random.Generator):
    """With run-outs, about a quarter are: half of the specimens are tested near the limit."""
    truth = Truth(
        model,
        distribution,
        k=random.uniform(5, 12),
        sigma=random.uniform(0.1, 0.3) * (0.8 if distribution == "weibull" else 1),
        limit_sigma=10 ** random.uniform(-2, -1.35),
    )
    if runouts:
        levels = np.array([-0.015, 0.015, 0.09, 0.18]) + random.uniform(-0.01, 0.01)
    else:
        levels = np.linspace(3.5 * truth.limit_sigma, 0.15 + 3.5 * truth.limit_sigma, 4)
    stress = np.repeat(LIMIT_MPA * 10**levels, size // 4)
    scatter = SCATTER[distribution].rvs(size=size, random_state=random)
    life = truth.location(stress, random.standard_normal(size)) + truth.sigma * scatter
    end = (6.3 if model == "basquin" else RUNOUT) if runouts else 30
    return truth, stress, 10 ** np.minimum(life, end), life < end


def verdicts(truth: Truth, tests: list[np.ndarray], fitted: str) -> list[float]:
    """Whether R90C90 holds at a short, a middle and the longest life; NaN if none is given."""
    try:
        fit = fit_sn(*tests, fitted, truth.distribution)
    except Refusal:
        return [np.nan] * 3
    if not fit.negative_slope or why_no_design(fit, ReliabilityLevel()):
        return [np.nan] * 3
    lives = np.log10(tests[1])
    short, longest = np.median(lives[-lives.size // 4 :]), lives.max()
    asked = np.array([short, (short + longest) / 2, longest])
    # A strength of zero would always hold, and is no answer.
    return [
        truth.survival(10**strength, life) >= 0.9 if -1 < strength < 4.5 else np.nan
        for strength, life in zip(log_strengths(fit, asked, ReliabilityLevel()), asked, strict=True)
    ]


def cell(case: tuple[str, str, str, int, bool, int]) -> str:
    fitted, model, distribution, size, runouts, count = case
    random = np.random.default_rng([SEED, *(fitted + model + distribution).encode(), size, runouts])
    # Without run-outs a knee is the line, and a line costs little.
    count *= 5 if fitted == "basquin" or (fitted == "knee" and not runouts) else 1
    held, censored = [], []
    for _ in range(count):
        truth, *tests = series(model, distribution, size, runouts, random)
        censored.append(1 - tests[2].mean())
        held.append(verdicts(truth, tests, fitted))
    shares = [np.mean(censored), np.isfinite(held).mean(axis=0).min(), *np.nanmean(held, axis=0)]
    figures = " | ".join(f"{100 * share:.1f}" for share in shares)
    return f"| {fitted} | {model} | {distribution} | {size} | {count} | {figures} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=400, help="in each cell")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--only", default="", help="words that a cell must have, such as 'auto 12'")
    given = parser.parse_args()
    models = ("basquin", "knee", "random-limit")
    pairs = [*zip(models, models, strict=True), *(("auto", model) for model in models)]
    cases = [
        (*pair, *rest, given.series)
        for pair in pairs
        for rest in itertools.product(SCATTER, (12, 20), (False, True))
        if set(given.only.split()) <= set(map(str, (*pair, *rest)))
    ]
    print(
        "| Fitted | True | Life | Tests | Series | Run-outs | Answered | Short | Middle | Longest |"
    )
    with ProcessPoolExecutor(given.workers) as pool:
        for row in pool.map(cell, cases):
            print(row, flush=True)
