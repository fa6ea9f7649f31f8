"""Every curve of life against load answers the same questions in the same way."""

import numpy as np
import pytest
from pytest import approx

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.life_curve import SignedCurve
from analysis.fatigue.sn import storage
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.curve import StressLifeCurve
from analysis.fatigue.sn.models import SN_MODELS
from analysis.fatigue.sn.stated import StatedLine
from analysis.fatigue.strain import storage as strain_storage
from analysis.fatigue.strain.curve import StrainLifeCurve
from analysis.fatigue.strain.fit import fit_strain
from analysis.fatigue.strain.results import StrainTests
from fatiguedb.core.verdicts import Refusal
from tests.analysis.fatigue.sn.series import case, codes, simulated

MEDIAN = ReliabilityLevel(0.5, None)
STATED = StatedLine(200, 1e6, 5, (1e3, 1e6), levels_off=True)


def strain_curve():
    cycles = np.geomspace(300, 1e6, 10)
    strain = 0.005 * (2 * cycles) ** -0.09 + 0.6 * (2 * cycles) ** -0.6
    tests = StrainTests.of(strain, cycles * np.tile([0.8, 1.25], 5), [True] * 10)
    return StrainLifeCurve.from_stored(strain_storage.pack(fit_strain(tests)))


def signed_curve():
    return SignedCurve(StressLifeCurve(fit_sn(*case("runouts"))), "model", 50_000, 5_000_000)


@pytest.fixture(scope="module", params=[*SN_MODELS, "stated", "strain", "signed"])
def curve(request):
    if request.param in SN_MODELS:
        return StressLifeCurve.from_stored(storage.pack(fit_sn(*simulated(1), request.param)))
    return {"stated": lambda: STATED, "strain": strain_curve, "signed": signed_curve}[
        request.param
    ]()


def test_life_load_and_points_lie_on_one_curve(curve):
    load = curve.load_at(2e5, MEDIAN).median
    assert curve.life_at(load, MEDIAN).median == approx(2e5, rel=1e-3)
    assert 10 ** curve.log_loads(np.log10([2e5]), MEDIAN) == approx([load])
    assert 10 ** curve.log_lives(np.log10([load]), MEDIAN) == approx([2e5], rel=1e-3)
    assert curve.points(MEDIAN).between(2e5, 3e5).load[0] == approx(load, rel=0.01)


def test_a_curve_has_a_design_value_or_says_why_not(curve):
    assert bool(curve.load_at(2e5, ReliabilityLevel()).design) != bool(curve.traits.why_no_design)
    assert curve.traits.is_fitted == (curve is not STATED)


def test_a_stress_life_curve_gives_damage_from_the_same_lives(curve):
    if curve.traits.load == "strain_amplitude":
        with pytest.raises(Refusal, match="S-N curve"):
            curve.damage_curve(MEDIAN)
        return
    load = curve.load_at(1e5, MEDIAN).median
    assert curve.damage_curve(MEDIAN).log_life_at(load, "haibach") == approx(5, abs=0.01)


def test_a_stated_line_has_no_life_below_its_limit_and_no_bounds():
    assert 10 ** STATED.log_lives(np.log10([400, 100]), MEDIAN) == approx([1e6 / 2**5, np.inf])
    assert np.isnan(STATED.log_loads(np.array([5.0]), ReliabilityLevel()))
    with pytest.raises(Refusal, match="no scatter"):
        STATED.damage_curve(ReliabilityLevel())


def test_a_signed_curve_gives_design_values_only_in_its_range():
    curve = signed_curve()
    outside = curve.load_at(40_000, ReliabilityLevel())
    assert outside.median and outside.design is None and "outside-approval" in codes(outside)
    assert curve.points(ReliabilityLevel()).cycles[[0, -1]] == approx([50_000, 5_000_000])
    assert curve.damage_curve(MEDIAN).knee_cycles == approx(5_000_000)
