import math
from dataclasses import replace
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from analysis.approval.signature import approve
from analysis.fits import job
from analysis.fits.kinds import KINDS
from analysis.fits.samples import Sample
from analysis.models import Fit
from analysis.verification import machines, reference, refit
from analysis.verification.case import Case, Check, Figure
from fatiguedb.core.attachments import attach
from fatiguedb.core.verdicts import Refusal
from tests.data import CASES, load

ROOM = {"r_ratio": -1, "temperature_min_c": 20, "temperature_max_c": 20}


def verify():
    call_command("verify", stdout=(said := StringIO()))
    return said.getvalue()


@pytest.fixture
def curve(series, user, run_fits):
    load(CASES / "sn/runouts.csv", series=series.name)
    run_fits()
    return approve(user("engineer"), Fit.objects.get(), ROOM)


@pytest.fixture
def wrong_von_mises(monkeypatch):
    monkeypatch.setattr(machines, "von_mises_mpa", lambda shear: 2 * shear)
    monkeypatch.setattr(reference, "SECTIONS", {"Machines": machines.CASES})
    monkeypatch.setattr(reference, "results", reference.results.__wrapped__)


def test_the_installed_code_reproduces_every_reference_case():
    assert reference.failed_checks() == []
    assert len({result.section for result in reference.results()}) == 5


@pytest.mark.parametrize(
    ("expected", "value", "tolerance", "computed", "passed"),
    [
        ("3.1530", 3.15309, "0.0001", "3.153090", True),
        ("3.1530", 3.15311, "0.0001", "3.153110", False),
        ("130", 129.5, "1", "129.50", True),
        ("6.1370e14", 6.13702e14, "1e10", "6.137020e14", True),
        ("1.0", math.nan, "0.1", "nan", False),
        ("1.0", None, "0.1", "none", False),
    ],
)
def test_a_figure_holds_to_one_in_its_last_digit(expected, value, tolerance, computed, passed):
    check = Check(Figure("x", expected), value)
    assert (check.figure.tolerance, check.computed, check.passed) == (tolerance, computed, passed)


@pytest.mark.parametrize("compute", [lambda: [1 / 0], lambda: [], lambda: [1, 1]])
def test_a_case_that_breaks_or_skips_a_figure_fails(compute):
    assert [check.passed for check in Case("x", compute, [Figure("x", "1")]).run()] == [False]


def test_the_page_shows_figures_with_their_origins(signed_in):
    page = signed_in("viewer").get("/validation/").text
    for words in ("345.324", "± 0.001", "Publication</span> Dowling", "Peer</span> lifelines"):
        assert words in page
    assert "differs" not in page


def test_wrong_code_shows_on_the_page_and_fails_the_command(signed_in, wrong_von_mises):
    assert "Do not rely" in signed_in("viewer").get("/validation/").text
    with pytest.raises(Refusal, match=r"Von Mises stress is 309\.3\d+, not 267\.896 ± 0\.001 MPa"):
        verify()


def test_verify_passes_a_sound_installation(curve):
    assert "Approved curves, refitted to within 0.1 %: 1 checked, 0 at fault." in verify()


def test_verify_names_each_file_that_changed_or_went(material):
    changed, gone = (
        attach(material, SimpleUploadedFile(name, name.encode()), "other").file.path
        for name in ("verify-a.pdf", "verify-b.pdf")
    )
    changed.write_bytes(b"other bytes")
    gone.unlink()
    with pytest.raises(Refusal) as refusal:
        verify()
    assert str(refusal.value).splitlines() == [
        f"Raw file {changed}, 'verify-a.pdf', does not match its SHA-256.",
        f"Raw file {gone}, 'verify-b.pdf', is missing.",
    ]


def test_verify_names_a_curve_that_the_code_no_longer_gives(curve, monkeypatch):
    kind = KINDS["sn"]
    weibull = replace(kind, solve=lambda s, m, _: kind.solve(s, m, {"distribution": "weibull"}))
    monkeypatch.setitem(KINDS, "sn", weibull)
    with pytest.raises(Refusal, match=f"Approved curve {curve.pk}, .*stored as lognormal"):
        verify()


def test_a_changed_result_point_or_model_is_found(curve):
    fit = curve.fit
    fit.result["slope"] *= 1.002
    (difference,) = refit.differences(curve)
    assert difference.startswith("slope is stored as -9.028")

    fit.refresh_from_db()
    fit.points[0]["cycles"] *= 2
    assert any(each.startswith("intercept") for each in refit.differences(curve))
    longer = KINDS["sn"].fit(Sample(fit.points), "auto", {})["stored_model"]

    fit.refresh_from_db()
    fit.stored_model = longer
    assert any("R90C90" in each for each in refit.differences(curve))

    fit.points = fit.points[:1]
    assert "now refused" in refit.differences(curve)[0]


def test_a_limit_is_refitted_at_its_stored_life(series, user):
    series.protocol, series.runout_cycles = "staircase", 10**7
    series.save()
    levels = [300, 290, 280, 290, 300, 310, 300, 290, 300, 290, 280, 270, 280, 290, 300]
    endings = ("2e6,failure" if mark == "X" else "1e7,runout" for mark in "XXOOOXXOXXXOOOX")
    lines = map("{},{}".format, levels, endings)
    load("\n".join(["stress_amplitude_mpa,cycles,outcome", *lines]).encode(), series=series.name)
    job.run(Fit.objects.get(kind="limit").pk)
    assert not refit.differences(approve(user("engineer"), Fit.objects.get(kind="limit"), ROOM))
