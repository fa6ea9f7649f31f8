import csv

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analysis.fatigue.lives import InsufficientData, Lives
from analysis.fatigue.sn.e739 import e739_table, stress_on_life
from tests.data import CASES, LIBRARY, lives

TORSION = LIBRARY / "aisi1045-torsion.csv"


def case(name):
    return Lives.of(*lives(CASES / "sn" / f"{name}.csv"))


def test_the_torsion_data_gives_the_separately_calculated_table():
    table = e739_table(Lives.of(*lives(TORSION)))
    assert (table.a, table.b, table.s) == approx((9.45468, -2.95576, 0.33375), abs=1e-5)
    assert (table.lack_of_fit, table.critical) == approx((1.701, 3.127), abs=5e-4)
    # F(3, 19) is 3.127: five levels.
    assert (table.failures, table.levels, table.replication_percent) == (24, 5, approx(1900 / 24))


def test_intervals_are_students_and_the_band_is_working_and_hotellings():
    stress, cycles, failed = lives(TORSION)
    table = e739_table(Lives.of(stress, cycles, failed))
    (b, a), covariance = np.polyfit(np.log10(stress), np.log10(cycles), 1, cov=True)
    errors = np.sqrt(np.diag(covariance))
    assert table.b_interval == approx(stats.t.interval(0.95, 22, b, errors[0]))
    assert table.a_interval == approx(stats.t.interval(0.95, 22, a, errors[1]))
    assert [row.stress_amplitude_mpa for row in table.band] == approx(sorted(set(stress))[::-1])
    for row in table.band:
        at = np.array([np.log10(row.stress_amplitude_mpa), 1])
        half = np.sqrt(2 * stats.f.ppf(0.95, 2, 22) * at @ covariance @ at)
        band = np.log10([row.low_cycles, row.median_cycles, row.high_cycles])
        assert band == approx(at @ [b, a] + np.array([-half, 0, half]))


def test_runouts_are_left_out_of_the_table():
    table = e739_table(case("runouts"))
    assert (table.failures, table.b) == (7, approx(-7.68, abs=0.005))


@pytest.mark.parametrize("stress", [[400, 400, 300, 300], [400, 370, 330, 300]])
def test_lack_of_fit_needs_three_levels_and_replicates(stress):
    table = e739_table(Lives.of(stress, [4e4, 9e4, 3e5, 9e5], [True] * 4))
    assert (table.lack_of_fit, table.critical) == (None, None)


def test_the_reverse_regression_gives_the_line_of_pena_bustos():
    rows = csv.DictReader(TORSION.read_text("utf-8").splitlines())
    _, cycles, failed = lives(TORSION)
    line = stress_on_life(Lives.of([float(row["motor_rpm"]) for row in rows], cycles, failed))
    assert (line.intercept, line.slope, line.r) == approx((3.3458, -0.09232, -0.7388), rel=1e-4)


def test_the_reverse_regression_overstates_life_at_the_lowest_level():
    tests = Lives.of(*lives(TORSION))
    reverse, table = stress_on_life(tests), e739_table(tests)
    life = 10 ** ((tests.log_stress.min() - reverse.intercept) / reverse.slope)
    assert life / table.band[-1].median_cycles == approx(2.7, abs=0.05)


@pytest.mark.parametrize("regress", [e739_table, stress_on_life])
@pytest.mark.parametrize("name", ["same-level", "two-points", "all-runouts"])
def test_too_little_for_a_regression_is_refused(regress, name):
    with pytest.raises(InsufficientData, match="three failures, at two or more"):
        regress(case(name))
