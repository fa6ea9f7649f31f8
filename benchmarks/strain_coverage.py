"""How often an ε-N curve's R90C90 and its constants' intervals hold, in seeded simulations.

Each series has constants of its own. Life is lognormal about the true curve, and half-life stress
scatters by 1.5 %. The truth is evaluated here, not by the code under test.
"""

import argparse
import itertools

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.strain.design import log_strains
from analysis.fatigue.strain.fit import fit_strain
from analysis.fatigue.strain.results import StrainTests
from fatiguedb.core.verdicts import Refusal

MODULUS = 205_000
CONSTANTS = ("sigma_f_mpa", "b", "epsilon_f", "c", "n_prime", "transition_reversals")


def trial(method: str, size: int, runouts: bool, random: np.random.Generator) -> list[float]:
    """The share of run-outs; whether the bound holds at three lives; whether each interval does."""
    sigma_f, b = random.uniform(900, 1800), random.uniform(-0.12, -0.07)
    epsilon_f, c = random.uniform(0.3, 1), random.uniform(-0.7, -0.5)
    sigma = random.uniform(0.08, 0.25)

    def strain_at(log_cycles):
        reversals = 2 * 10**log_cycles
        return sigma_f / MODULUS * reversals**b + epsilon_f * reversals**c

    def log_life(strain):
        return brentq(lambda y: strain_at(y) - strain, -6, 40)

    levels = 4 if size % 4 == 0 else size
    medians = np.repeat(np.linspace(2.5, 5.8, levels), size // levels)
    stress = sigma_f * (2 * 10**medians) ** b * random.normal(1, 0.015, size)
    life, end = medians + sigma * random.standard_normal(size), 5.6 if runouts else 30
    stress_given = stress if method == "two-lines" else None
    tests = StrainTests.of(
        strain_at(medians), 10 ** np.minimum(life, end), life < end, stress_given, MODULUS
    )
    held = [np.nan] * (3 + len(CONSTANTS))
    try:
        fit = fit_strain(tests, MODULUS, method)
    except Refusal:
        return [np.mean(life >= end), *held]
    if not fit.why_no_design:
        asked = np.linspace(*np.log10(fit.cycles_range), 3)
        for index, (x, y) in enumerate(
            zip(log_strains(fit, asked, ReliabilityLevel()), asked, strict=True)
        ):
            if np.isfinite(x):
                held[index] = stats.norm.sf(y, log_life(10**x), sigma) >= 0.9
    transition = (epsilon_f * MODULUS / sigma_f) ** (1 / (b - c))
    truth = dict(zip(CONSTANTS, (sigma_f, b, epsilon_f, c, b / c, transition), strict=True))
    for index, name in enumerate(CONSTANTS, 3):
        if name in fit.estimates and (ends := fit.estimates[name].interval):
            held[index] = ends[0] <= truth[name] <= ends[1]
    return [np.mean(life >= end), *held]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=2000, help="a cell; a fifth of it for direct")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="")
    given = parser.parse_args()
    print("| Method | Tests | Run-outs | Answered | Short | Middle | Longest |", *CONSTANTS)
    for case in itertools.product(("two-lines", "direct"), (6, 12, 20), (False, True)):
        if given.only in case[0] and (case[1] > 6 or case == ("two-lines", 6, False)):
            random = np.random.default_rng([given.seed, len(case[0]), *case[1:]])
            count = given.series // (5 if case[0] == "direct" else 1)
            rows = np.array([trial(*case, random) for _ in range(count)], float)
            answered = np.isfinite(rows[:, 1:4]).mean(axis=0).min()
            shares = np.ma.masked_invalid(rows).mean(axis=0).filled(np.nan).tolist()
            figures = (f"{100 * each:.0f}" for each in (shares[0], answered, *shares[1:]))
            print(f"| {case[0]} | {case[1]} |", " | ".join(figures), "|", flush=True)
