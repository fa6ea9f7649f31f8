"""A lab with one figure in it, and the things that can happen to that figure."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, field

from analysis.approval import signature
from analysis.catalogue.provenance import key_of
from analysis.fatigue.life_curve import STRAIN, STRESS
from analysis.fits.current import current_fits
from analysis.fits.kinds import KINDS
from analysis.fits.requests import request_fit
from analysis.life.calculators import CALCULATORS
from analysis.life.job import start
from analysis.models import Fit
from fatiguedb.core import archival
from materials.models import Material, PropertyValue
from testing.models import Series, Test
from tests.conftest import run_queued_fits
from tests.data import CASES, LIBRARY


def rows_of(path):
    rows = csv.DictReader(path.read_text().splitlines())
    return [
        {name: text if name == "outcome" else float(text) for name, text in row.items()}
        for row in rows
    ]


def outcomes(stresses, marks):
    endings = {"X": ("failure", 10**6), "O": ("runout", 10**7)}
    return [
        dict(zip(("outcome", "cycles"), endings[mark], strict=True), stress_amplitude_mpa=stress)
        for stress, mark in zip(stresses, marks, strict=True)
    ]


@dataclass(frozen=True)
class Campaign:
    """Tests that give a kind of fit, with a load and a life within them, and ones beyond."""

    series: dict
    tests: list
    load: float = 0
    cycles: float = 0
    far_load: float = 0
    far_cycles: float = 0


STEPS = zip(range(100, 241, 20), (0.21, 0.24, 0.31, 0.33, 1.3, 3.4, 5.2, 7.3), strict=True)
CAMPAIGNS = {
    "sn": Campaign({}, rows_of(CASES / "sn" / "base.csv"), 350, 1e5, 450, 2e4),
    "strain": Campaign(
        {"control": "strain"},
        rows_of(LIBRARY / "sae1137-strain-life.csv"),
        *(0.004, 1e4, 0.012, 3e6),
    ),
    "limit": Campaign(
        {"protocol": "thermography", "runout_cycles": 10**7},
        [
            {"stress_amplitude_mpa": stress, "temperature_rise_c": rise, "outcome": "runout"}
            for stress, rise in STEPS
        ],
    ),
}
# For each kind that has options which fix a figure by hand: a method, and one such option.
BY_HAND = {"sn": ("basquin", {"k": 8}), "limit": ("thermography", {"split_mpa": 180})}
# For each calculator: the load of the curves that it takes, their input, and its other inputs.
TENSORS = [[0, 0, 0, 200, 0, 0], [0, 0, 0, -200, 0, 0]]
CALCULATIONS = {
    "stress": (STRESS, "curve", {"amplitude_mpa": 350}, {"amplitude_mpa": 460}),
    "strain": (STRAIN, "constants", {"nominal_amplitude_mpa": 500}, {"nominal_amplitude_mpa": 200}),
    "multiaxial": (
        *(STRESS, "curve", {"tensors_mpa": TENSORS}),
        {"tensors_mpa": [[1.35 * stress for stress in step] for step in TENSORS]},
    ),
}


def edit(record, **fields):
    for name, value in fields.items():
        setattr(record, name, value)
    record.save()


class Lab:
    """One material with one series. `record` is its fit, or the curve that was signed on it."""

    def __init__(self, kind, status, engineer):
        self.kind, self.engineer, self.far = KINDS[kind], engineer, status.far
        self.campaign = CAMPAIGNS[kind]
        self.material = Material.objects.create(designation="Steel X")
        modulus = {"quantity": "modulus_mpa", "value": 208_000, "origin": "measured"}
        for temperature in (20, 650):
            PropertyValue.objects.create(
                material=self.material, temperature_c=temperature, **modulus
            )
        self.series = self.add_series("Series A", **status.series)
        self.record = self.fit = status.fitting(self) or self.current_fit()
        if status.signed:
            self.record = self.sign()
        self.calculations = {
            name: start(name, inputs, engineer, name=f"Part {name}")
            for name, inputs in self.calculator_inputs().items()
        }
        status.afterwards(self)
        run_queued_fits()

    @property
    def key(self):
        return key_of(self.record)

    def add_series(self, name, scale=1, **fields):
        nominal = {"r_ratio": -1, "temperature_c": 20} | self.campaign.series | fields
        series = Series.objects.create(name=name, material=self.material, **nominal)
        for values in self.campaign.tests:
            scaled = {n: scale * values[n] for n in (STRESS, STRAIN) if n in values}
            Test.objects.create(series=series, state="finished", **values | scaled)
        return series

    def current_fit(self):
        run_queued_fits()
        return Fit.objects.get(
            pk=current_fits([self.series.pk])[self.series.pk, self.kind.name].done.pk
        )

    def request(self, *choice, **options):
        fit = request_fit(self.engineer, self.series, self.kind.name, *choice, **options)
        run_queued_fits()
        return Fit.objects.get(pk=fit.pk)

    def sign(self, **stated):
        return signature.approve(self.engineer, self.current_fit(), stated)

    def calculator_inputs(self):
        return {
            name: {field: self.key} | (far if self.far else near)
            for name in CALCULATORS
            for load, field, near, far in [CALCULATIONS[name]]
            if load == self.kind.load
        }

    def first_test(self):
        return self.series.tests.order_by("pk").first()


@dataclass(frozen=True)
class Status:
    """`mark` is what every surface must show. One that is not `listed` leaves the catalogue.

    Under one that is `barred`, no surface gives a design value.
    """

    mark: str
    signed: bool = False
    series: dict = field(default_factory=dict)
    fitting: Callable = lambda lab: None
    afterwards: Callable = lambda lab: None
    listed: bool = True
    barred: bool = False
    # Whether questions lie beyond its tests.
    far: bool = False
    applies: Callable = lambda kind: True


def add_a_test(lab):
    Test.objects.create(series=lab.series, state="finished", **lab.campaign.tests[0])


def exclude_a_test(lab):
    edit(lab.first_test(), exclusion_reason="Broke in the grip")


def mix_temperatures(lab):
    edit(lab.first_test(), temperature_c=650)


def supersede(lab):
    add_a_test(lab)
    lab.sign(supersedes=lab.record)


def withdraw(lab):
    signature.withdraw(lab.engineer, lab.record, "Wrong heat")


def withdraw_and_refit(lab):
    signature.withdraw(lab.engineer, lab.sign(), "Wrong heat")
    add_a_test(lab)


def archive_series(lab):
    archival.set_archived(lab.series, True, lab.engineer)


def archive_material(lab):
    archival.set_archived(lab.material, True, lab.engineer)


def keep_a_typed_figure(lab):
    lab.request(*BY_HAND[lab.kind.name], keep=True)


def add_runouts(lab):
    for values in outcomes([260] * 3, "OOO"):
        Test.objects.create(series=lab.series, state="finished", **values)


def keep_a_limit_above_failures(lab):
    add_runouts(lab)
    lab.request("knee", {"limit_mpa": 350}, keep=True)


def pool_with_a_weaker_series(lab):
    weaker = lab.add_series("Series B", scale=0.8 if lab.kind.load else 0.95)
    return lab.request(pooled_with=[weaker])


STATUSES = {
    "approved": Status("approved", signed=True),
    "newer evidence": Status("newer-evidence", signed=True, afterwards=add_a_test),
    "invalidated": Status("invalidated", signed=True, afterwards=exclude_a_test),
    "invalidated by its conditions": Status("invalidated", True, afterwards=mix_temperatures),
    "invalidated, with a limit": Status(
        "invalidated",
        signed=True,
        fitting=add_runouts,
        afterwards=exclude_a_test,
        applies=lambda kind: kind.load == STRESS,
    ),
    "superseded": Status("superseded", signed=True, afterwards=supersede, listed=False),
    "withdrawn": Status("withdrawn", signed=True, afterwards=withdraw, listed=False),
    "refitted since a withdrawal": Status("curve-withdrawn", fitting=withdraw_and_refit),
    "outdated": Status("outdated", afterwards=exclude_a_test, listed=False),
    "archived series": Status("archived", afterwards=archive_series, listed=False),
    "archived series, signed": Status("archived", signed=True, afterwards=archive_series),
    "archived material": Status("archived", afterwards=archive_material),
    "simulated": Status("simulated", series={"simulated": True}, barred=True),
    "not for design": Status("not-for-design", series={"not_for_design": True}, barred=True),
    "not for design, since signed": Status(
        "not-for-design",
        signed=True,
        afterwards=lambda lab: edit(lab.series, not_for_design=True),
        barred=True,
    ),
    "caveat": Status("caveat", series={"caveat": "Digitised."}),
    "caveat, since signed": Status(
        "caveat", signed=True, afterwards=lambda lab: edit(lab.series, caveat="Digitised.")
    ),
    "fixed by hand": Status(
        "fixed-by-hand",
        fitting=keep_a_typed_figure,
        applies=lambda kind: any(option.fixes for option in kind.options.values()),
    ),
    "contradicted": Status(
        "limit-contradicted",
        fitting=keep_a_limit_above_failures,
        barred=True,
        applies=lambda kind: "limit_mpa" in kind.options,
    ),
    "mixed conditions": Status("mixed-conditions", fitting=mix_temperatures, barred=True),
    "series disagree": Status(
        "series-disagree", fitting=pool_with_a_weaker_series, listed=False, barred=True
    ),
    "extrapolated": Status("extrapolated", far=True, applies=lambda kind: bool(kind.load)),
}
# The marks that only stated constants can have. test_conditions.py follows them.
OF_STATED_CONSTANTS = {"conflict"}
