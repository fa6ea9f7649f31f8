import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

from analysis.catalogue.material import Catalogue
from analysis.life import job
from analysis.models import Calculation
from materials.models import Material

TYPED = {"source": "typed", "knee_mpa": "200", "knee_cycles": "1e6", "k": "5"}
TWO_CHANNELS = b"Time (s),Left (kN),Right (kN)\n0,3,1\n1,-3,2\n2,3,1\n3,-3,2\n"


@pytest.fixture
def viewer(signed_in):
    return signed_in("viewer")


@pytest.fixture
def send(viewer):
    return lambda kind="stress", **data: viewer.post(f"/life/{kind}/", data, follow=True)


def again(send, page, **changes):
    """Send a page's form as a browser would."""
    return send(page.context["kind"], **page.context["form"].as_typed() | changes)


def test_the_crankshaft_is_credited_and_its_form_gives_the_same_life(viewer, send):
    example = viewer.get("/life/stress/?example=crankshaft-12000")
    for page in (example, again(send, example)):
        assert "Ingrassia" in page.text
        assert page.context["result"]["blocks"] == approx(2.11033e11, rel=1e-5)


def test_every_curve_of_the_library_is_preselected_by_its_key_and_gives_a_life(
    viewer, send, library
):
    kinds = set()
    for material in Material.objects.all():
        for kind, known, load in (
            *(("stress", each, "amplitude_mpa") for each in Catalogue(material, None).curves),
            *(
                ("strain", e, "nominal_amplitude_mpa")
                for e in Catalogue(material, None).constants
                if e.curve
            ),
        ):
            if (
                mark := (kind, (own := known.provenance).origin, own.fit, own.conditions.loading)
            ) in kinds:
                continue
            kinds.add(mark)
            page = viewer.get(f"/life/{kind}/?curve={known.provenance.key}")
            assert f'value="{known.provenance.key}" selected' in page.text
            page = again(send, page, **{load: "200"}, mean_stress="swt")
            assert page.context["result"]["curve"]["key"] == known.provenance.key
            assert page.context["result"]["cycles"] > 0
    assert len(kinds) > 6


def test_an_upload_outlasts_the_questions_about_it(viewer, send):
    upload = SimpleUploadedFile("<b>axle.csv", TWO_CHANNELS)
    page = send(**TYPED, load="history", file=upload, repeating="on")
    assert "several channels" in page.text
    page = again(send, page, channel="Left (kN)")
    assert "Give the stress for one unit" in page.context["form"].errors["scale_mpa"][0]
    page = again(send, page, scale_mpa="100")
    assert page.context["result"]["hours"] == approx(1e6 / 1.5**5 / 2 * 4 / 3600)
    assert "<b>axle" not in page.text
    assert viewer.get(f"{page.request['PATH_INFO']}file/").getvalue() == TWO_CHANNELS
    # The file stays with the form, but is no part of another kind of load.
    page = again(send, page, load="constant", amplitude_mpa="400")
    assert (page.context["result"]["cycles"], page.context["calculation"].load_history) == (
        approx(31_250),
        None,
    )


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        ({"load": "spectrum", "spectrum": "300 0 1\n200 x 5"}, "spectrum", "Row 2, column “mean”"),
        ({"load": "spectrum", "spectrum": "300 0"}, "spectrum", "question"),
        ({"load": "history"}, "file", "needed"),
        ({"load": "history", "file": b""}, "file", "empty"),
        ({"load": "history", "file": b"load\n1\n2\nNaN\n4\n", "scale_mpa": "1"}, "file", "Row 4"),
        ({"load": "history", "file": b"\x89PNG\r\n\x1a\n\0\0\0"}, "file", ""),
        ({"amplitude_mpa": "300", "k": ""}, "k", "needed"),
        ({"amplitude_mpa": "300", "source": "stored", "curve": "fit-9"}, "curve", "no such"),
        ({"amplitude_mpa": "300", "mean_stress": "walker"}, "gamma", "needs"),
    ],
)
def test_a_refusal_is_shown_at_its_field(send, data, field, words):
    data = {n: SimpleUploadedFile("h", v) if n == "file" else v for n, v in data.items()}
    assert words in send(**TYPED | data).context["form"].errors[field][0]
    assert not Calculation.objects.exists()


@pytest.mark.parametrize("line", ["300 0 2", "300,0,2", "300, 0, 2", "300\t0\t2", "300,0; 0; 2"])
def test_a_spectrum_is_read_however_it_is_parted(send, line):
    page = send(**TYPED, load="spectrum", spectrum=line)
    assert page.context["result"]["blocks"] == approx(1e6 / 1.5**5 / 2)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"spectrum": "100 0 1\n50 0 1", "rule": "original"}, "Infinite life"),
        ({"spectrum": "0 10 1\n0 20 1"}, "No damage"),
        (
            {"spectrum": "100 900 1\n50 0 1", "mean_stress": "goodman", "ultimate_mpa": "800"},
            "Static failure",
        ),
    ],
)
def test_named_results_are_shown_by_name(send, data, words):
    page = send(**TYPED, load="spectrum", **data)
    assert words in page.text
    assert "Infinity" not in page.text
    assert "NaN" not in page.text


def test_a_reader_of_us_units_types_and_reads_ksi(send, user):
    reader = user("viewer")
    reader.units = "us"
    reader.save()
    page = send(**TYPED | {"knee_mpa": "30"}, load="spectrum", spectrum="60 0 1")
    assert page.context["calculation"].inputs["spectrum"][0]["amplitude_mpa"] == approx(
        413.685, rel=1e-5
    )
    assert "30\N{NO-BREAK SPACE}ksi" in page.text
    assert "60  0  1</textarea>" in page.text
    assert page.context["result"]["cycles"] == approx(31_250)


def test_only_what_is_saved_is_listed_and_only_its_author_archives_it(viewer, send, staff):
    address = send(**TYPED, amplitude_mpa="400").request["PATH_INFO"]
    assert "No calculation has been saved" in viewer.get("/calculations/").text
    viewer.post(f"{address}save/", {"name": "<i>Axle"})
    assert "&lt;i&gt;Axle" in viewer.get("/calculations/?q=axle").text
    assert b"<i>Axle,stress,finite" in viewer.get("/calculations/?format=csv").getvalue()
    staff.post(f"{address}archive/")
    assert Calculation.objects.active().exists()
    viewer.post(f"{address}archive/")
    assert not Calculation.objects.active().exists()


def test_a_long_run_shows_its_progress_until_it_is_done(viewer, send):
    upload = SimpleUploadedFile("h.csv", b"Stress (MPa)\n" + b"300.00\n-300.00\n" * 40_000)
    page = send(**TYPED, load="history", file=upload)
    address, polling = page.request["PATH_INFO"], {"HX-Request": "true"}
    assert "Waiting for a worker" in page.text
    Calculation.objects.update(state="running", progress=0.4)
    assert "40 % done" in viewer.get(address, headers=polling).text
    job.run(Calculation.objects.get().pk)
    assert viewer.get(address, headers=polling)["HX-Refresh"] == "true"
