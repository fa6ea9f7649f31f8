"""Reference cases of the life of a part."""

import numpy as np

from analysis.fatigue.life import crankshaft
from analysis.fatigue.life.damage import Miner
from analysis.fatigue.life.local_strain import Notch, log_cycles
from analysis.fatigue.life.mean_stress import MeanStress
from analysis.fatigue.life.multiaxial import Criteria
from analysis.fatigue.life.planes import normal_weight
from analysis.fatigue.life.planes_findley import findley_constants
from analysis.fatigue.life.rainflow import Cycles, count_cycles, reversals
from analysis.fatigue.life.woehler import Woehler
from analysis.verification.case import SEPARATE, Case, Figure
from analysis.verification.inputs import CURVE, CYCLIC, MODULUS_MPA, SIGMA_F_MPA

_PEAKS = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def _morrow() -> list[float]:
    line = Woehler.line(SIGMA_F_MPA * 2e6**CURVE.b, 1e6, -1 / CURVE.b)
    miner = Miner(line, "elementary", MeanStress("morrow", SIGMA_F_MPA))
    return [1 / miner.damage(Cycles.of([350, mean, 1])).total for mean in (0, 100, -100)]


def _strain_with_mean() -> list[float]:
    stress = CYCLIC.stress_at(0.004)
    logs = (log_cycles(CURVE, MODULUS_MPA, m, 0.004, stress, 100) for m in ("morrow", "swt"))
    return [float(10**each) for each in logs]


def _notch(nominal_mpa: int, stress: str, strain: str, cycles: str) -> Case:
    def compute() -> list[float]:
        points = reversals([nominal_mpa, -nominal_mpa], repeating=True)
        loops = Notch(CURVE, CYCLIC, kf=2.5, model="morrow", turns=points).loops()
        return [loops.stress.amplitude[0], loops.strain[0], 1 / loops.damage.total]

    return Case(
        f"Neuber's rule: the SAE 1045, Kf 2.5, nominal {nominal_mpa} MPa",
        compute,
        [Figure("σa", stress, "MPa"), Figure("εa", strain), Figure("Life", cycles, "cycles")],
    )


def _rainflow(history: list[int], counts: dict[int, float], repeating: bool = False) -> Case:
    def compute() -> list[float]:
        cycles = count_cycles(history, repeating)
        return [
            *(cycles.count[2 * cycles.amplitude == size].sum() for size in counts),
            cycles.total,
        ]

    named = {f"Range {size}": count for size, count in counts.items()}
    named["All ranges"] = sum(counts.values())
    peaks = " ".join(map(str, history)).replace("-", "−")
    return Case(
        f"Rainflow count of {peaks}{', repeating' if repeating else ''}",
        compute,
        [Figure(name, f"{count:.1f}", "cycles", "0") for name, count in named.items()],
        f"{SEPARATE}, by the rules of ASTM E1049",
    )


def _at_the_limit() -> list[float]:
    """Bending at 400 MPa and torsion at 0.58 of it, along axes turned by 30° about z."""
    c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)
    bending = 400 * np.array([c * c, s * s, 0, c * s, 0, 0])
    torsion = 232 * np.array([-2 * c * s, 2 * c * s, 0, c * c - s * s, 0, 0])
    criteria = Criteria(Miner(Woehler.line(232, 1e6, 8), "elementary"), 0.58)
    assessments = [criteria.assess(np.array([peak, -peak])) for peak in (bending, torsion)]
    return [
        each[name].cycles.amplitude.max()
        for name in ("critical-plane", "findley")
        for each in assessments
    ]


def _crankshaft(rpm: int, elementary: str, haibach: str) -> Case:
    def compute() -> list[float]:
        given = crankshaft.inputs_at(rpm)
        cycles = Cycles.of([(s["amplitude_mpa"], s["mean_mpa"], 1) for s in given["spectrum"]])
        line = Woehler.line(**given["curve"])
        goodman = MeanStress("goodman", given["ultimate_mpa"], shear=True)
        return [1 / Miner(line, r, goodman).damage(cycles).total for r in ("elementary", "haibach")]

    return Case(
        f"Miner's sum: a crankshaft at {rpm:,} rpm",
        compute,
        [Figure("Elementary", elementary, "blocks"), Figure("Haibach", haibach, "blocks")],
        f"{SEPARATE}, on the cycles of Ingrassia and others and an assumed curve. It does not "
        "reproduce their lives of about 1e10",
    )


CASES = [
    Case(
        "Morrow's mean stress on the Basquin line: SAE 1045 at 350 MPa",
        _morrow,
        [
            Figure("No mean", "271928", "cycles"),
            Figure("Mean +100 MPa", "111148", "cycles"),
            Figure("Mean −100 MPa", "620227", "cycles"),
        ],
    ),
    Case(
        "Strain-life with a mean of 100 MPa: SAE 1045 at εa 0.004",
        _strain_with_mean,
        [Figure("Morrow", "7579.4", "cycles"), Figure("Smith-Watson-Topper", "7051.7", "cycles")],
    ),
    _notch(200, "397.829", "0.00314287", "20439"),
    _notch(300, "483.369", "0.00582005", "3097.6"),
    _rainflow(_PEAKS, {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
    _rainflow(_PEAKS, {3: 1, 4: 1, 7: 1, 9: 1}, repeating=True),
    _rainflow([10, 0, 10, 0, 10], {10: 2}),
    _rainflow([0, 1000, 500, 503, 0], {3: 1, 1000: 1}),
    _rainflow([0, 60000, -60000, 60000, 0], {60000: 1, 120000: 1}),
    Case(
        "Constants of the plane criteria, for a torsion limit 0.58 of the bending limit",
        lambda: [normal_weight(0.58), *findley_constants(0.58)],
        [
            Figure("Critical plane's k", "0.16000"),
            Figure("Findley's k", "0.16209"),
            Figure("Findley's limit over σl", "0.58757"),
        ],
    ),
    Case(
        "Equivalent shear of bending at 400 MPa and torsion at 232 MPa, on turned axes",
        _at_the_limit,
        [
            Figure(f"{criterion}, {load}", "232.00", "MPa")
            for criterion in ("Critical plane", "Findley")
            for load in ("bending", "torsion")
        ],
        "By the criteria's definitions, both loads sit exactly at the torsion limit",
    ),
    _crankshaft(12_000, "2.11033e11", "1.09944e16"),
    _crankshaft(1200, "4.91047e10", "6.1370e14"),
]
