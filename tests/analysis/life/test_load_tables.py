"""A table of loads, from a page or the API to a life."""

import json
from importlib import import_module

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import strip_tags
from pytest import approx

from analysis.catalogue.material import Catalogue
from analysis.life import job
from analysis.models import Calculation
from materials.models import Material
from tests.data import CASES
from tests.forms import hidden

KSI = 6.894757
LINE = {"knee_mpa": 200, "knee_cycles": 1e6, "k": 5}
TYPED = {"source": "typed", "knee_mpa": "200", "knee_cycles": "1e6", "k": "5", "rule": "elementary"}
TYPED |= {"repeating": "on"}
# The levels of spectrum-as-history.csv, by Miner's sum: 3.84.
BLOCKS = 1e6 / (10 * 2**5 + 1000 * 1.5**5 + 50_000 * 1.25**5 + 100_000)
AT_300 = 1e6 / 1.5**5


def case(name):
    return SimpleUploadedFile(name, (CASES / "files" / name).read_bytes())


def upload(text):
    return SimpleUploadedFile("loads.csv", text.encode())


@pytest.fixture
def viewer(signed_in):
    return signed_in("viewer")


@pytest.fixture
def send(viewer):
    return lambda kind="stress", **data: viewer.post(f"/life/{kind}/", TYPED | data, follow=True)


@pytest.fixture
def again(viewer):
    """Sends a page's form as a browser would, with the answer that has `answer` in its label."""

    def post(page, answer="", **changes):
        form = page.context["form"]
        for question in form.questions:
            for value, label in question.answers:
                if answer and answer in label:
                    changes[question.name] = value
        return viewer.post(f"/life/{page.context['kind']}/", form.as_typed() | changes, follow=True)

    return post


@pytest.fixture
def ask(api_as):
    client = api_as("viewer")

    def post(kind, file, **inputs):
        inputs = {"curve": LINE, "rule": "elementary"} | inputs
        inputs |= {"loading": "shear"} if kind == "multiaxial" else {}
        body = {"file": file, "inputs": json.dumps(inputs)}
        return client.post(f"/api/v1/life/{kind}/", body, format="multipart").json()

    return post


def blocks(page):
    assert not page.context["form"].errors
    return page.context["result"]["blocks"]


def test_a_spectrum_in_a_file_is_summed_as_one(ask, send, again):
    assert round(BLOCKS, 2) == 3.84
    reply = ask("stress", case("spectrum-as-history.csv"))
    assert reply["blocks"] == approx(BLOCKS)
    assert {"column “Cycles”": "used"}.items() <= {
        e["part"]: e["fate"] for e in reply["account"]
    }.items()
    page = send(load="history", file=case("spectrum-as-history.csv"))
    assert blocks(page) == blocks(again(page)) == approx(BLOCKS)
    assert "Column “Cycles”" in page.text


def test_a_spectrum_of_forces_needs_its_scale(ask):
    text = "Force amplitude (kN),Count\n3,1\n"
    assert "scale_mpa" in ask("stress", upload(text))
    assert "can't be set" in ask("stress", upload(text), set={"rows": "1-2"})["set"][0]
    assert ask("stress", upload(text), scale_mpa=100)["blocks"] == approx(AT_300)


def test_a_notch_needs_the_order_that_a_spectrum_lacks(api_as):
    constants = {"modulus_mpa": 2e5, "sigma_f_mpa": 1000, "b": -0.09, "epsilon_f": 0.5, "c": -0.6}
    body = {"file": case("spectrum-as-history.csv"), "inputs": json.dumps({"constants": constants})}
    reply = api_as("viewer").post("/api/v1/life/strain/", body, format="multipart")
    assert "This is a spectrum" in reply.json()["file"][0]


def test_a_shells_other_face_is_asked_about(ask, send, again):
    asked = ask("multiaxial", case("shell-two-faces.csv"))["questions"][0]["answers"]
    lives = [
        ask("multiaxial", case("shell-two-faces.csv"), **{a["option"]: {a["name"]: a["value"]}})
        for a in asked
    ]
    assert [each["blocks"] for each in lives] == approx([156_013, 1.5236e12, 156_013], rel=1e-4)

    page = send("multiaxial", loading="shear", file=case("shell-two-faces.csv"))
    assert "<td>-500</td>" in page.text
    assert "--set" not in page.text
    page = again(page, "S11_top")
    assert blocks(page) == blocks(again(page)) == approx(156_013, rel=1e-5)
    # The answer was about that file alone.
    assert (
        again(page, file=upload("step,S11,S12,S11_top,S12_top\n1,2,0,5,0\n"))
        .context["form"]
        .questions
    )


@pytest.mark.parametrize(
    ("name", "life"), [("unit-above-header.csv", 186_177), ("abaqus-step-names.csv", 156_013)]
)
def test_an_exports_own_layout_is_read(ask, send, name, life):
    assert ask("multiaxial", case(name))["blocks"] == approx(life, rel=1e-5)
    assert blocks(send("multiaxial", loading="shear", file=case(name))) == approx(life, rel=1e-5)


def test_a_table_that_is_not_understood_is_shown_and_its_columns_can_be_named(send, again):
    page = send("multiaxial", loading="shear", file=upload("1,500,0\n2,-500,0\n"))
    assert "<td>-500</td>" in page.text
    page = again(page, column_1="step", column_2="sxx", column_3="sxy", set_header="x")
    assert "header must be" in page.context["form"].errors["file"][0]
    assert blocks(again(page, set_header="none")) == approx(156_013, rel=1e-5)


def test_an_earlier_scale_is_not_put_on_a_load_in_another_unit(send, again):
    first = send(load="history", file=upload("Force (N)\n20000\n-20000\n"), scale_mpa="0.015")
    assert blocks(first) == approx(AT_300)
    assert "0.015\N{NO-BREAK SPACE}MPa for 1 N of the load (typed)" in first.text
    assert blocks(again(first, file=upload("F (N)\n40000\n-40000\n"))) == approx(AT_300 / 32)

    in_ksi = again(first, file=upload("stress (ksi)\n26.056\n-26.056\n"))
    assert blocks(in_ksi) == approx(1_710_000, rel=1e-3)
    assert "6.89\N{NO-BREAK SPACE}MPa for 1 ksi of the load (by its unit)" in in_ksi.text
    assert "scale_mpa" not in in_ksi.context["calculation"].inputs

    in_kn = again(first, file=upload("Force (kN)\n20\n-20\n"))
    assert "for a load in N" in in_kn.context["form"].errors["scale_mpa"][0]
    assert blocks(again(in_kn, scale_mpa="15")) == approx(AT_300)


def test_a_scale_that_is_given_for_a_stress_is_obeyed_with_a_warning(ask):
    reply = ask("stress", upload("stress (ksi)\n30\n-30\n"), scale_mpa=10)
    assert reply["blocks"] == approx(AT_300)
    assert "scale-overrides-unit" in [each["code"] for each in reply["warnings"]]


@pytest.mark.parametrize(
    "text",
    [
        "300\r\n-300",
        "Stress (psi)\r\n43,511\r\n0\r\n-43,511\r\n-1,000",
        "t (s)\tS (MPa)\n0\t300\n1\t-300",
    ],
)
def test_a_history_can_be_pasted(send, again, text):
    page = send(load="pasted", pasted=text)
    assert blocks(page) == blocks(again(page)) == approx(AT_300, rel=1e-4)
    assert page.context["form"].as_typed()["pasted"] == text


def test_a_pasted_history_of_forces_is_not_taken_for_stresses(send, again):
    page = send(load="pasted", pasted="Force\n3\n-3")
    assert "scale_mpa" in page.context["form"].errors
    assert blocks(again(page, scale_mpa="100")) == approx(AT_300)


def test_a_pasted_spectrum_may_have_a_header_and_thousands(send, again):
    text = "Amplitude\tCycles\r\n400\t10\r\n300\t1,000\r\n250\t50,000\r\n200\t100,000"
    page = send(load="spectrum", spectrum=text)
    assert blocks(page) == blocks(again(page)) == approx(BLOCKS)
    assert "Column “Cycles”" in page.text
    page = again(send(load="spectrum", spectrum="Stress\tCycles\n600\t1.125\n0.5\t1"), "the range")
    assert blocks(page) == blocks(again(page)) == approx(AT_300 / 1.125)


def test_a_worker_reads_a_file_with_its_answers(send, again):
    text = "Scale factor 10\n\nStress (MPa)\n" + "30.00\n-30.00\n" * 45_000
    page = again(send(load="history", file=upload(text)), "Multiply")
    job.run(page.context["calculation"].pk)
    assert Calculation.objects.get().result["blocks"] == approx(AT_300 / 45_000)


def test_a_hidden_field_keeps_its_value_through_an_error(send):
    typed = send(amplitude_mpa="x", scale_mpa="nonsense").context["form"]
    assert set(typed.errors) == {"amplitude_mpa"}
    assert (typed.as_typed()["repeating"], typed.as_typed()["scale_mpa"]) == ("True", "nonsense")


@pytest.fixture
def two_materials(library):
    known = ((each, Catalogue(each, None).curves) for each in Material.objects.all())
    with_curves = ((each, curves[0].provenance.key) for each, curves in known if curves)
    return next(with_curves), next(with_curves)


def test_another_materials_curve_is_not_used(send, two_materials):
    (_, key), (other, own_key) = two_materials
    page = send(source="stored", material=other.pk, curve=key, amplitude_mpa="200")
    form = page.context["form"]
    assert f"Choose one of {other}" in form.errors["curve"][0]
    offered = dict(form.fields["curve"].widget.choices)
    assert own_key in offered
    assert key not in offered


def test_a_saved_calculation_is_found_by_search_and_by_material_and_renamed(
    viewer, send, two_materials
):
    (material, key), (other, _) = two_materials
    address = send(source="stored", curve=key, amplitude_mpa="200", mean_stress="swt").request[
        "PATH_INFO"
    ]
    link = f'href="{address}"'
    assert link not in viewer.get(material.get_absolute_url()).text
    assert link not in viewer.get("/search/?q=viewer").text
    viewer.post(f"{address}save/", {"name": "Rear <axle>"})
    assert link in viewer.get("/search/?q=axle").text
    assert "Rear &lt;axle&gt;" in viewer.get(material.get_absolute_url()).text
    assert link not in viewer.get(other.get_absolute_url()).text
    assert link in viewer.get(f"/calculations/?material={material.pk}").text
    # One that was saved before calculations had a material gets it from its result.
    Calculation.objects.update(material=None)
    import_module("analysis.migrations.0013_list_under_materials").name_materials(apps, None)
    assert Calculation.objects.get().material == material
    rename = hidden(viewer, address, f"{address}save/") | {"name": "Front hub"}
    assert "Renamed." in viewer.post(f"{address}save/", rename, follow=True).text
    assert link in viewer.get("/search/?q=hub").text
    assert link not in viewer.get("/search/?q=axle").text


@pytest.mark.parametrize(
    "load",
    [
        {"amplitude_mpa": "50"},
        {"load": "spectrum", "spectrum": "50 0 1"},
        {"load": "pasted", "pasted": "50\n-50"},
    ],
)
def test_a_form_is_read_in_the_units_that_it_showed(viewer, user, load):
    reader = user("viewer")
    reader.units = "us"
    reader.save()
    carried = hidden(viewer, "/life/stress/")
    reader.units = "si"
    reader.save()
    typed = TYPED | {"knee_mpa": "25"} | load | carried
    page = viewer.post("/life/stress/", typed, follow=True)
    assert page.context["result"]["worst_cycles"][0]["amplitude_mpa"] == approx(50 * KSI)
    assert blocks(page) == approx(1e6 / 32)
    # Its result's form is in MPa, and means the same.
    shown = page.context["form"].as_typed()
    assert blocks(viewer.post("/life/stress/", shown, follow=True)) == approx(1e6 / 32, rel=1e-6)
    viewer.post("/life/stress/", typed)
    assert Calculation.objects.count() == 2


def test_an_estimates_origin_is_said_once(viewer, send, library):
    material, key = next(
        (each, curve.provenance.key)
        for each in Material.objects.all()
        for curve in Catalogue(each, None).curves
        if curve.provenance.key.startswith("estimate")
    )
    pages = [
        viewer.get(reverse(f"material-{name}", args=[material.pk]))
        for name in ("detail", "sheet", "limits", "report")
    ]
    pages.append(send(source="stored", curve=key, amplitude_mpa="200"))
    for page in pages:
        words = " ".join(strip_tags(page.text).casefold().split())
        assert "tensile strength" in words
        assert "from from" not in words


@pytest.mark.parametrize("pasted", [True, False])
def test_decimal_commas_in_a_history_are_asked_about_and_read_whole(send, again, pasted):
    text = "-300,5\n300,5\n-300,5\n"
    as_file = {"load": "history", "file": upload(text), "scale_mpa": "1"}
    asked = send(load="pasted", pasted=text) if pasted else send(**as_file)
    assert "one number with a decimal comma, or two numbers" in asked.text
    assert blocks(again(asked, "One column")) == approx(1e6 / (300.5 / 200) ** 5)
    assert "several channels" in again(asked, "Two columns").text
    said = again(again(asked, "Two columns"), set_decimal="comma")
    assert blocks(said) == approx(1e6 / (300.5 / 200) ** 5)


def test_what_is_said_of_a_pasted_history_holds_until_its_header_changes(send, again):
    in_ksi = again(send(load="pasted", pasted="30\n-30"), set_stress_unit="ksi")
    assert blocks(in_ksi) == approx(1e6 / (30 * KSI / 200) ** 5, rel=1e-5)
    corrected = again(in_ksi, pasted="40\n-40")
    assert blocks(corrected) == approx(1e6 / (40 * KSI / 200) ** 5, rel=1e-5)
    assert "scale_mpa" in again(corrected, pasted="Force\n3\n-3").context["form"].errors
