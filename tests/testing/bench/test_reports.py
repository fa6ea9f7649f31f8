from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone
from pytest import approx

from analysis.fits.web.panel import Panel
from analysis.models import ApprovedCurve, Fit
from fatiguedb.core.models import User
from testing.models import Event, Machine, MachineToken, Recording, Series, Test
from testing.monitoring import mail
from tests.conftest import bearer
from tests.forms import submit

BENCH = "/api/v1/bench/"


@pytest.fixture
def planned(series, beam, specimen):
    test = Test(series=series, machine=beam, specimen=specimen, stress_amplitude_mpa=345.324)
    test.full_clean()
    test.save()
    return test, bearer(MachineToken.issue(machine=beam))


def test_a_rig_takes_its_planned_test_from_the_queue(planned, rig):
    test, own = planned
    (entry,) = own.get(f"{BENCH}queue").json()["results"]
    assert (entry["key"], entry["specimen"]) == (test.key, "A1")
    assert entry["setting"] == approx({"weight_n": 300}, abs=1e-3)
    assert rig.get(f"{BENCH}queue/").json()["results"] == []
    route = f"{BENCH}tests/{test.key}/"
    assert own.put(route, {"setting": {"weight_n": 350}}).status_code == 409
    assert (
        own.put(route, {"specimen": "A1", "stress_amplitude_mpa": 345}).json()["state"] == "running"
    )
    assert own.get(f"{BENCH}queue/").json()["count"] == 0


def test_a_rig_with_its_own_key_still_runs_the_planned_test(planned):
    test, own = planned
    own.put(
        f"{BENCH}tests/mine/",
        {"series": "Series A", "specimen": "A1", "setting": {"weight_n": 300}},
    )
    assert Test.objects.values_list("pk", "key", "state").get() == (test.pk, "mine", "running")


def test_pauses_set_the_state_in_whatever_order_they_arrive(post):
    sent = [("paused", 1), ("resumed", 4), ("paused", 3), ("resumed", 2), ("break", 5)]
    states = [
        post("events/", event=event, boot="a", seq=seq).json()["state"] for event, seq in sent
    ]
    assert states == ["paused", "running", "running", "running", "paused"]


def test_an_unnumbered_event_repeats_only_when_it_can_be_told_to(post):
    for event in ("paused", "paused", "resumed", "paused"):
        post("events/", event=event)
    for _ in range(2):
        post("events/", event="note", cycles=5, note="Odd noise")
    assert [event.event for event in Event.objects.order_by("pk")] == [
        "paused",
        "resumed",
        "paused",
        "note",
    ]


def test_a_loop_is_stored_once_and_downloaded_whole(post, api):
    for _ in range(2):
        post("loops/", cycle=10, strain=[0.001, -0.001], stress_mpa=[200.5, None])
    assert list(post("loops/", cycle=11, strain=[1, 2], stress_mpa=[1]).json()) == ["stress_mpa"]
    text = api.get(f"/api/v1/tests/{Test.objects.get().pk}/loops/").getvalue().decode()
    assert text.split() == ["cycle,strain,stress_mpa", "10,0.001,200.5", "10,-0.001,"]


def test_staff_reopen_a_test_and_a_replayed_ending_does_not_close_it(post, staff):
    ending = {"outcome": "stopped", "cycles": 50, "boot": "a", "seq": 1}
    post("finish/", **ending)
    staff.post(f"/tests/{Test.objects.get().pk}/reopen/", {"reason": "Power cut"})
    assert post("finish/", **ending).json()["state"] == "running"
    assert post("finish/", outcome="failure", cycles=90).status_code == 200
    assert Event.objects.values_list("event", "cycles").get() == ("reopened", 50)


def test_staff_give_an_inbox_test_its_series(rig, staff, series):
    rig.put(f"{BENCH}tests/K/", {"series": "Typo", "specimen": "B7", "stress_amplitude_mpa": 300})
    assert "Typo" in staff.get("/inbox/").text
    submit(staff, f"/tests/{Test.objects.get().pk}/edit/", series=series.pk)
    status = rig.put(f"{BENCH}tests/K/", {"series": "Typo", "specimen": "B7"}).json()
    assert (series.tests.get().specimen.label, "inbox" in status) == ("B7", False)


def test_the_board_gives_rate_and_time_to_runout_and_marks_silence(post, staff, series):
    Series.objects.update(runout_cycles=1_000_000)
    post(cycles=[250_000, 280_000], time=[1.7e9, 1.7e9 + 600])
    page = staff.get("/board/").text
    assert "50 Hz" in page and "4 h" in page and "Silent" not in page
    assert Panel(series, None).context()["plots"][0].figure["data"][0]["x"] == [280_000]
    Recording.objects.update(heard_at=timezone.now() - timedelta(minutes=11))
    page = staff.get("/board/").text
    assert "Silent" in page and "50 Hz" not in page


def test_watchers_are_told_once_of_silence_and_of_the_end(
    post, staff, machine, settings, mailoutbox
):
    settings.SENDS_MAIL = True
    User.objects.update(email="lab@example.org")
    Machine.objects.update(name="Rig\r\nBcc: x@example.org")
    staff.post(f"/machines/{machine.pk}/watch/", {"watch": "on"})
    post(cycles=500)
    mail.send_due()
    Recording.objects.update(heard_at=timezone.now() - timedelta(minutes=20))
    mail.send_due()
    mail.send_due()
    post("finish/", outcome="failure", cycles=900)
    mail.send_due()
    mail.send_due()
    assert [(message.to, message.subject.split("org ")[1]) for message in mailoutbox] == [
        (["lab@example.org"], "silent for 20 min, at 500 cycles"),
        (["lab@example.org"], "ended: failure at 900 cycles"),
    ]


def test_mail_that_could_not_be_sent_is_tried_again(post, settings, monkeypatch):
    def refuse(*_):
        raise ConnectionRefusedError

    settings.SENDS_MAIL = True
    monkeypatch.setattr(mail, "send_mail", refuse)
    post("finish/", outcome="failure", cycles=900)
    mail.send_due()
    assert Recording.objects.get().ending_untold


def test_simulated_tests_feed_neither_a_real_series_nor_an_approved_curve(
    rig, series, run_fits, user
):
    Machine.objects.update(simulated=True)
    for key, (stress, cycles) in enumerate([(400, 4e4), (400, 9e4), (300, 5e5)]):
        rig.put(f"{BENCH}tests/{key}/", {"series": series.name, "stress_amplitude_mpa": stress})
        rig.post(f"{BENCH}tests/{key}/finish/", {"outcome": "failure", "cycles": cycles})
    run_fits()
    assert Fit.objects.get().points == []
    series.simulated = True
    series.save()
    run_fits()
    curve = {
        "material": series.material,
        "approved_by": user("engineer"),
        "cycles_min": 1,
        "cycles_max": 9,
    }
    with pytest.raises(ValidationError, match="simulated"):
        ApprovedCurve.objects.create(fit=Fit.objects.get(state="done"), **curve)
