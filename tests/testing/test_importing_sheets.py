"""What a sheet's reader finds reaches the stored records."""

import pytest
from pytest import approx

from fatiguedb.core.sheets.account import Fate
from fatiguedb.core.sheets.problems import BadFile
from testing.models import Series, Test
from tests.data import load, sample
from tests.sheets import read

WELDS = "databases/Weld-Fatigue-Database.xlsx"


def test_maximum_stresses_take_the_r_of_the_series_that_they_join(series):
    data = b"Smax (MPa),N,Result\n400,5120,F\n"
    with pytest.raises(BadFile, match="needs R"):
        load(data, material="M", series="Another")
    Series.objects.filter(pk=series.pk).update(r_ratio=0.1)
    load(data, series=series.name)
    test = Test.objects.get()
    assert (test.stress_amplitude_mpa, test.stress_mean_mpa) == approx((180, 220))


def test_two_tables_of_one_file_can_be_imported_in_turn(db):
    data = b"Sa (MPa),N,Result\n300,5120,F\n280,8000,F\nN,Sa (ksi),Result\n7000,40,F\n"
    for settings in ({"rows": "2-3"}, {"header": "4"}, {"header": "4"}):
        load(data, material="M", series="S", settings=settings)
    assert sorted(Test.objects.values_list("cycles", flat=True)) == [5120, 7000, 8000]


def test_a_counted_row_is_stored_as_its_tests_once(db):
    data = b"Sa (MPa),N,Result,Count\n300,5120,F,1\n200,1e7,RO,6\n"
    load(data, material="M", series="S")
    load(data + b"280,9000,F,1\n", material="M", series="S")
    assert (Test.objects.count(), Test.objects.filter(outcome="runout").count()) == (8, 6)


@pytest.mark.samples
def test_the_weld_workbook_names_its_bad_rows_and_what_it_leaves_out():
    sheet = read(sample(WELDS), skip=True)
    # The S-N sheet has 45,315 rows below its header, and the ε-N sheet 2,180.
    assert len(sheet.results) + len(sheet.bad_rows) == 45_315 + 2_180
    assert str(sheet.bad_rows[0]).startswith("Sheet “S-N”, row 40716, column “Stress Range (MPa)”")
    assert "sheet “L-N”" in [entry.part for entry in sheet.account.of(Fate.LEFT_OUT)]
    first = sheet.results[0].values
    assert (first["stress_amplitude_mpa"], first["outcome"]) == (185 / 2, "runout")
    assert (first["joint"], first["r_ratio"]) == ("Butt Joint", 0.1)
    assert sheet.results[1].values["post_weld_treatment"] == "HFMI-treated"


@pytest.mark.samples
def test_a_weld_series_is_stored_with_its_doi_and_its_joint(db):
    load(sample(WELDS), settings={"sheet": "ε-N"}, skip_bad_rows=True)
    assert Test.objects.count() == 2_176
    assert not Test.objects.filter(specimen__joint="").exists()
    assert not Series.objects.filter(source__doi="").exists()
    series = Series.objects.get(name__endswith="ε-N 52)")
    assert series.not_for_design and series.material.condition == "welded"
    assert series.tests.get(cycles=556).strain_amplitude == approx(0.0059589 / 2)
