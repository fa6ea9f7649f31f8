import pytest
from pytest import approx

from testing.forms.grid_columns import COLUMNS
from testing.models import Specimen, Test


@pytest.fixture
def send(staff, series, beam, specimen):
    def post(*rows, headers=None, **shared):
        cells = zip(*(row.split("|") for row in rows), strict=True)
        body = (
            {"machine": beam.pk, "given": "amplitude"}
            | dict(zip(COLUMNS, cells, strict=True))
            | shared
        )
        return staff.post(f"/series/{series.pk}/grid/", body, headers=headers)

    return post


def test_rows_become_planned_or_finished_tests(send):
    send("A1|345,3244|||", "B1|300||1.2e6|Run-out", "B2||||", "||||")
    planned, ended = Test.objects.order_by("run_order")
    assert planned.setting == approx({"weight_n": 300}, abs=1e-3)
    assert (ended.specimen.label, ended.cycles, ended.outcome) == ("B1", 1_200_000, "runout")
    assert Specimen.objects.count() == 2


def test_one_bad_row_stores_nothing_and_each_fault_is_at_its_cell(send):
    reply = send("B1|300|||", "A1|900|||", "B2|300||-5|snapped", "B1|310|||")
    faults = [set(row.errors) for row in reply.context["rows"][:4]]
    assert faults == [set(), {"load"}, {"cycles", "outcome"}, {"label"}]
    assert 'value="snapped"' in reply.text
    assert (Test.objects.count(), Specimen.objects.count()) == (0, 1)


def test_a_row_for_a_planned_test_gives_it_its_result(send):
    send("A1|300|||", given="weight_n")
    send("A1|||52000|failure")
    test = Test.objects.get()
    assert (test.cycles, test.setting, test.state) == (52_000, {"weight_n": 300}, "finished")


def test_the_working_is_shown_without_storing(send):
    reply = send("A1|345.324|||", "New|200|||", headers={"HX-Request": "true"})
    assert "Weight 300\xa0N" in reply.text
    assert (Test.objects.count(), Specimen.objects.count()) == (0, 1)


def test_a_row_is_never_half_used_or_stored_twice(send):
    send("A1|300|||", "B1|210||1200|runout")
    reply = send("A1||0.5||", "B1|210||1200|runout")
    assert [set(row.errors) for row in reply.context["rows"][:2]] == [{"load"}, {"label"}]


def test_rows_are_run_in_their_order(send):
    send("A1|300|||", "B1|300|||")
    send("A1|||52000|failure", "B2|300|||", "B3|300|||")
    assert [each.run_order for each in Test.objects.order_by("pk")] == [1, 2, 3, 4]


def test_a_reopened_grid_shows_what_is_planned(send, staff, series):
    send("A1|300|||", given="weight_n")
    assert "Weight 300\xa0N" in staff.get(f"/series/{series.pk}/grid/").text
    assert "Weight 300\xa0N" in send("A1||||", headers={"HX-Request": "true"}).text


def test_a_life_marked_as_exceeded_is_a_runout(send):
    assert send("A1|300||>1e7|failure").context["rows"][0].errors.keys() == {"cycles"}
    send("A1|300||>1e7|")
    assert Test.objects.values_list("cycles", "outcome").get() == (10**7, "runout")


def causes(reply):
    return " ".join(reply.context["rows"][0].causes)


def test_a_life_in_the_column_of_r_is_never_saved(send):
    assert "R = 52,000 looks like a life" in causes(send("A1|300|52000||", machine=""))
    assert not Test.objects.exists()


def test_a_label_that_is_nearly_a_planned_one_suggests_it(send):
    send("P-03|300|||")
    reply = send("p-03|300||52000|failure")
    assert "Did you mean P-03, which is planned?" in causes(reply) and "Use P-03" in reply.text
    assert Test.objects.count() == 1
    send("p-03|300||52000|failure", answer="another")
    assert Test.objects.count() == 2


def test_a_runout_entered_again_is_asked_about_and_can_be_corrected(send, staff):
    send("A1|300||1e6|runout")
    assert "a correction or a retest? Life: 1,000,000" in causes(send("A1|300||1e7|runout"))
    assert "Say why" in causes(send("A1|300||1e7|runout", answer="correction"))
    send("A1|300||1e7|runout", answer="correction", reason="A zero was missing")
    test = Test.objects.get()
    assert (test.cycles, test.retest_of) == (10**7, None)
    assert "Reason: A zero was missing" in staff.get(f"/tests/{test.pk}/history/").text


@pytest.mark.parametrize("row", ["A1|320||52000|failure", "A1|320|||", "A1|300|||"])
def test_or_it_is_a_retest(row, send):
    send("A1|300||1e7|runout")
    assert "a correction or a retest?" in causes(send(row))
    send(row, answer="retest")
    first, second = Test.objects.order_by("pk")
    assert (first.cycles, second.retest_of, second.specimen) == (10**7, first, first.specimen)


def test_a_failure_can_be_corrected_but_not_retested(send):
    send("A1|300||52000|failure")
    assert "Is this a correction?" in causes(send("A1|||25000|", answer="retest"))
    send("A1|||25000|", answer="correction", reason="Transposed")
    assert Test.objects.values_list("cycles", "outcome").get() == (25_000, "failure")


def test_a_correction_keeps_all_that_its_row_does_not_change(send, machine):
    send("A1|300||1e6|runout", given="weight_n", frequency_hz="20")
    why = {"answer": "correction", "reason": "Misread"}
    send("A1|345||1e7|runout", machine=machine.pk, frequency_hz="50", **why)
    test = Test.objects.get()
    assert (test.cycles, test.setting, test.frequency_hz) == (10**7, {"weight_n": 300}, 20)
    assert test.stress_amplitude_mpa == approx(345.324, abs=1e-3)

    # At R = 0.1 the mean is 11/9 of the amplitude.
    send("B1|90|0.1|5000|failure", machine="")
    send("B1|180|||", machine="", **why)
    assert Test.objects.get(specimen__label="B1").stress_mean_mpa == approx(220)


def test_a_defect_is_added_to_a_result_without_a_question(send, staff, series):
    send("A1|300||52000|failure")
    assert "with-fractures" not in staff.get(f"/series/{series.pk}/grid/").text
    assert "with-fractures" in send("A1||||", defect_sqrt_area_um="big").text
    send("A1||||", defect_type="pore", defect_sqrt_area_um="85")
    stored = Test.objects.values_list("cycles", "defect_type", "defect_sqrt_area_um").get()
    assert stored == (52_000, "pore", 85)


def test_a_changed_load_that_cannot_be_checked_does_not_show_the_planned_weight(send):
    send("A1|300|||", given="weight_n")
    assert "Weight" not in send("A1|200|||", frequency_hz="x", headers={"HX-Request": "true"}).text


def first_row(reply):
    return reply.context["rows"][0]


def test_another_load_than_the_planned_one_is_named_and_must_be_confirmed(send, staff, series):
    # A maximum of 600 at R = 0.1 is an amplitude of 270.
    send("P-08|600|0.1||", given="maximum", machine="")
    asked = send("P-08|600|0.1|3500000|failure", machine="")
    assert "Stress amplitude: 270\xa0MPa → 600\xa0MPa" in causes(asked)
    agreed = first_row(asked).answers[0].value
    assert "→ 650" in causes(send("P-08|650|0.1|3500000|failure", machine="", answer=agreed))
    assert Test.objects.values_list("stress_amplitude_mpa", "cycles").get() == (270, None)

    saved = send("P-08|600|0.1|3500000|failure", machine="", answer=agreed)
    assert "planned load was replaced for P-08" in staff.get(saved.url).text
    assert Test.objects.values_list("stress_amplitude_mpa", "cycles").get() == (600, 3_500_000)


@pytest.mark.parametrize(
    ("given", "planned", "typed", "named"),
    [
        ("amplitude", "100|0.5", "100|0", "Mean stress: 300\xa0MPa → 100\xa0MPa"),
        ("strain", "0.004|", "0.005|", "Strain amplitude: 0.004 → 0.005"),
    ],
)
def test_so_must_another_mean_or_strain(send, given, planned, typed, named):
    send(f"B1|{planned}||", given=given, machine="")
    assert named in causes(send(f"B1|{typed}|5000|failure", given=given, machine=""))


def test_the_planned_load_typed_another_way_is_not_asked_about(send, series):
    send("A1|300|||", given="weight_n")
    send("A1|345||52000|failure")
    assert Test.objects.values_list("setting", "cycles").get() == ({"weight_n": 300}, 52_000)

    series.r_ratio = 0.1
    series.save()
    send("B1|600|||", given="maximum", machine="")
    assert send("B1|270||52000|failure", machine="").status_code == 302


def test_a_half_life_stress_joins_a_planned_strain_and_its_mean(send):
    send("B1|0.004|||", given="strain", machine="")
    Test.objects.update(strain_mean=0.001)
    send("B1|0.004|310|5000|failure", given="strain", machine="")
    assert Test.objects.values_list("strain_mean", "stress_amplitude_mpa").get() == (0.001, 310)


def test_the_grid_opens_with_loads_given_as_they_last_were(send, staff, series):
    def opens_with():
        return staff.get(f"/series/{series.pk}/grid/").context["form"]["given"].value()

    assert opens_with() == "amplitude"
    send("B1|600|0.1||", given="maximum", machine="")
    send("B1|||52000|failure", given="range", machine="")
    assert opens_with() == "maximum"
    staff.post("/tests/add/", {"series": series.pk, "given": "range", "stress_range_mpa": "500"})
    assert opens_with() == "range"
