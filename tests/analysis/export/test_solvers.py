import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analysis.approval.signature import approve, withdraw
from analysis.catalogue.keys import curve_by
from analysis.export.solvers.slopes import slopes_under
from analysis.fatigue.grades import ReliabilityLevel
from materials.models import PropertyValue
from testing.models import Series
from tests import data
from tests.analysis.export.solver_files import amplitudes_mpa, cells, constants_mpa, matfat

SOLVERS = ("ansys", "optistruct", "json")
UNITS = ("mm-N-MPa", "m-N-Pa", "in-lbf-psi", "in-kip-ksi")
ROOM = {"r_ratio": -1, "temperature_c": 20}
STEEL = {"sigma_f_mpa": 1000, "b": -0.1, "epsilon_f": 0.5, "c": -0.5, "modulus_mpa": 200_000}


@pytest.fixture
def get(api_as):
    viewer = api_as("viewer")
    return lambda **query: viewer.get("/api/v1/export/", query).json()


@pytest.fixture
def stated(material):
    def make(origin="literature", **values):
        made = [
            PropertyValue.objects.create(material=material, quantity=q, value=v, origin=origin)
            for q, v in values.items()
        ]
        return f"stated-{made[0].pk}"

    return make


@pytest.fixture
def key_of(series_of, fitted):
    return lambda case="base", **fields: f"fit-{fitted(series_of(case, **ROOM | fields)).pk}"


def said(reply):
    return {each["code"]: each["message"] for each in reply["warnings"]}


def stated_error(reply):
    found = re.search(r"at most ([\d.]+) %", said(reply).get("approximated", ""))
    return float(found[1]) / 100 if found else 1e-4


def lives_of(reply, count=7):
    ends = [float(each.replace(",", "")) for each in reply["facts"]["Lives"].split()[0:3:2]]
    return np.geomspace(ends[0] + 1, ends[1] - 1, count)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_published_line_reads_back_as_basquins_law_in_reversals(solver, get, stated):
    key, lives = stated(**STEEL), np.array([500, 5e3, 5e5, 9e6])
    for units in UNITS:
        reply = get(curve=key, solver=solver, units=units)
        found = amplitudes_mpa(solver, reply["text"], lives)
        assert found == approx(1000 * (2 * lives) ** -0.1, rel=3e-5)
    assert {"median-only", "extrapolated"} <= set(said(reply)) and reply["grade"] == "median"
    assert "no scatter" in get(curve=key, solver=solver, level="design")["detail"]


def test_a_line_with_no_limit_gets_none_on_the_card(get, stated):
    key = stated(**STEEL, ultimate_strength_mpa=700, yield_strength_mpa=500)
    _, card = matfat(get(curve=key, solver="optistruct", units="m-N-Pa")["text"])
    assert card["SN"] == approx([2e9 * 2**-0.1, -0.1, 1e7, -0.1], rel=2e-5)
    assert card["STATIC"] == [5e8, 7e8]


def test_an_estimates_limit_is_the_cards_knee(get, material, stated):
    material.family = "steel"
    material.save()
    stated(ultimate_strength_mpa=800)
    reply = get(curve=f"estimate-{material.pk}", solver="optistruct")
    assert matfat(reply["text"])[1]["SN"][2:] == [1e6, 0]
    # Half the tensile strength (Shigley).
    assert amplitudes_mpa("optistruct", reply["text"], [1e6, 1e9]) == approx(400, rel=3e-5)
    assert "$ Warning (estimate)" in reply["text"] and "no damage" in said(reply)["unbounded"]


@pytest.mark.parametrize(
    ("case", "level", "extension", "systems"),
    [
        ("base", "design", "none", UNITS),
        ("runouts", "median", "model", UNITS),
        ("bracketed", "median", "none", UNITS[:1]),
        ("bracketed", "design", "haibach", UNITS[:1]),
    ],
)
def test_a_fit_reads_back_and_the_card_stays_under_it(case, level, extension, systems, get, key_of):
    asked = {"curve": key_of(case), "level": level, "extension": extension}
    asked |= {"reliability_percent": 95, "confidence_percent": 75}
    lives, curve = lives_of(get(**asked), 12), curve_by(asked["curve"], None)
    wanted = [
        getattr(curve.load_at(n, ReliabilityLevel(0.95, 0.75, extension)), level) for n in lives
    ]
    for solver in SOLVERS:
        for units in systems:
            reply = get(**asked, solver=solver, units=units)
            ratio = amplitudes_mpa(solver, reply["text"], lives) / wanted
            slack = stated_error(reply) if solver == "optistruct" else 0
            assert ratio.max() < 1.001 and ratio.min() > 0.999 - slack and slack < 0.05
            assert reply["grade"] == ("R95C75" if level == "design" else "median")


def test_the_cards_stated_error_is_its_largest(get, key_of):
    key = key_of()
    _, _, table = cells(get(curve=key, solver="ansys")["text"])
    reply = get(curve=key, solver="optistruct")
    gaps = 1 - amplitudes_mpa("optistruct", reply["text"], table[:, 0]) / table[:, 1]
    assert gaps.min() >= 0 and 0 <= stated_error(reply) - gaps.max() <= 1e-4
    assert "no-strength" in said(reply) and matfat(reply["text"])[1]["STATIC"] == [None, None]


@settings(max_examples=30)
@given(st.lists(st.floats(0, 0.3), min_size=1, max_size=8), st.floats(0, 6))
def test_two_slopes_never_pass_above_a_table(drops, start):
    cycles = 10 ** (start + 0.5 * np.arange(len(drops) + 1))
    stress = 900 * 10 ** -np.cumsum([0, *drops])
    found = slopes_under(cycles, stress, 1000)
    assert (found.at(cycles) <= stress * 1.0001).all()
    assert found.first < 0 and found.second <= 0 and found.knee_cycles >= 1000


@pytest.mark.parametrize("solver", SOLVERS)
def test_constants_read_back_with_the_derived_ones_marked(solver, get, stated):
    key = stated(**STEEL)
    for units in UNITS:
        reply = get(constants=key, solver=solver, units=units)
        # n′ = b/c, and K′ = σf′/εf′^n′.
        wanted = [1000, -0.1, 0.5, -0.5, 1000 / 0.5**0.2, 0.2]
        assert constants_mpa(solver, reply["text"]) == approx(wanted, rel=1e-5)
        assert "derived by compatibility" in reply["text"]
    assert reply["facts"]["Young's modulus"].startswith("29007.5 ksi")


def test_an_incomplete_set_goes_only_to_json(get, stated):
    key = stated("estimated", sigma_f_mpa=1000, b=-0.1)
    assert "no εf′, c, K′, n′" in get(constants=key, solver="optistruct")["detail"]
    reply = get(constants=key)
    assert json.loads(reply["text"])["constants"] == {"sigma_f_mpa": 1000, "b": -0.1}
    assert "estimate" in said(reply)


def test_fitted_constants_carry_their_series_marks_and_conditions(get, material, fitted):
    PropertyValue.objects.create(
        material=material, quantity="modulus_mpa", value=208_000, origin="measured"
    )
    series = Series.objects.create(
        name="LCF", material=material, control="strain", not_for_design=True
    )
    rows = re.sub(
        rb"SAE 1137 strain-life", b"LCF", (data.LIBRARY / "sae1137-strain-life.csv").read_bytes()
    )
    data.load(rows, series="LCF")
    fit = fitted(series, "strain")
    reply = get(constants=f"fit-{fit.pk}", solver="ansys")
    assert constants_mpa("ansys", reply["text"])[0] == approx(fit.result["sigma_f_mpa"])
    assert {"not-for-design", "r-assumed", "median-only"} <= set(said(reply))
    series.r_ratio = 0
    series.save()
    assert "outdated" in said(get(constants=f"fit-{fit.pk}", solver="ansys"))
    assert (
        "at R = 0" in get(constants=f"fit-{fitted(series, 'strain').pk}", solver="ansys")["detail"]
    )


def test_another_r_is_stated_or_converted_by_a_named_model(get, key_of):
    asked = {"curve": key_of(r_ratio=0), "level": "median"}
    plain = get(**asked, solver="ansys")
    assert "R-Ratio of 0." in plain["text"] and "not-reversed" in said(plain)
    lives = lives_of(plain)
    tested = amplitudes_mpa("ansys", plain["text"], lives)
    # At R = 0 the mean equals the amplitude, and the peak is twice it.
    card = get(**asked, solver="optistruct", mean_stress="swt")
    assert amplitudes_mpa("optistruct", card["text"], lives) == approx(tested * 2**0.5, rel=1e-4)
    assert "$ R: -1, converted from 0 by Smith-Watson-Topper" in card["text"]
    asked["mean_stress"] = "goodman"
    assert "needs a tensile strength" in get(**asked)["detail"]
    text = get(**asked, ultimate_mpa=2000, solver="json")["text"]
    assert amplitudes_mpa("json", text, lives) == approx(tested / (1 - tested / 2000), rel=1e-4)
    assert (json.loads(text)["r_ratio"], json.loads(text)["tested_r_ratio"]) == (-1, 0)
    assert "shortened" in said(get(**asked, ultimate_mpa=2 * tested[3]))
    assert "pass the strength" in get(**asked, ultimate_mpa=50)["detail"]


def test_what_a_compressive_mean_added_is_taken_off(get, key_of):
    asked = {"curve": key_of(r_ratio=-3), "solver": "json", "ultimate_mpa": 1000}
    lives = lives_of(plain := get(**asked))
    tested = amplitudes_mpa("json", plain["text"], lives)
    found = amplitudes_mpa("json", get(**asked, mean_stress="goodman")["text"], lives)
    assert found == approx(tested / (1 + tested / 2 / 1000), rel=1e-3)
    assert "compressive" in get(**asked, mean_stress="gerber")["detail"]


@pytest.mark.parametrize(
    ("fields", "reason", "code"),
    [({"loading": "shear"}, "in shear", "shear"), ({"r_ratio": None}, "no single R", "r-unknown")],
)
def test_shear_or_an_unknown_r_goes_only_to_json(fields, reason, code, get, key_of):
    key = key_of(**fields)
    assert all(reason in get(curve=key, solver=solver)["detail"] for solver in SOLVERS[:2])
    assert code in said(json.loads(get(curve=key)["text"]))


def test_tests_that_give_no_curve_or_no_design_curve_say_so(get, key_of, series, finished, fitted):
    assert "rises" in get(curve=key_of("rising"))["detail"]
    for stress, cycles in ((400, 20_000), (350, 90_000), (300, 200_000)):
        finished(series, stress_amplitude_mpa=stress, cycles=cycles)
    few = f"fit-{fitted(series).pk}"
    assert "median-only" in said(get(curve=few))
    assert "No design strength" in get(curve=few, level="design")["detail"]


def test_every_file_carries_the_marks_of_its_series(get, key_of):
    key = key_of(simulated=True, not_for_design=True, kt=2.5, temperature_c=400)
    for solver in SOLVERS:
        text = get(curve=key, solver=solver, units="in-lbf-psi")["text"]
        for words in (
            "simulated",
            "not-for-design",
            "notched",
            "extrapolated",
            "median-only",
            "752",
        ):
            assert words in text


def test_an_approved_curve_keeps_its_range_revision_and_withdrawal(get, key_of, user):
    fit, engineer = curve_by(key_of(), None).fit, user("engineer")
    span = {"cycles_min": 100_000, "cycles_max": 10**8, "extension": "haibach"}
    curve = approve(engineer, fit, span)
    withdraw(engineer, curve, "Bent grips")
    for level in ("design", "median"):
        notes, _, table = cells(get(curve=f"curve-{curve.pk}", level=level)["text"])
        assert table[[0, -1], 0].tolist() == [1e5, 1e8]
    assert notes["Revision"] == "1, withdrawn" and "Bent grips" in notes["Warning (withdrawn)"]
    assert notes["Extension"].startswith("Haibach")


@pytest.mark.parametrize(
    "name",
    [
        "<script>alert(1)</script>",
        "=1+1",
        "a\r\nENDDATA",
        "$HMNAME $",
        'a,"b\t=2',
        "Stål 钢\u2028x",
    ],
)
def test_a_users_name_stays_text(name, get, material, stated, signed_in):
    material.designation = name
    material.save()
    key, viewer, flat = stated(**STEEL), signed_in("viewer"), " ".join(name.split())
    texts = {solver: get(curve=key, solver=solver)["text"] for solver in SOLVERS}
    assert json.loads(texts["json"])["material"] == name
    assert cells(texts["ansys"])[0]["Material"] == "'" * name.startswith("=") + flat
    assert set(matfat(texts["optistruct"])[1]) == {"STATIC", "SN"}
    assert texts["optistruct"].encode().decode("unicode_escape").startswith(f"$ Material: {flat}\n")
    for solver in SOLVERS:
        query = {"curve": key, "solver": solver}
        assert "<script>alert" not in viewer.get("/export/", query).text
        file = viewer.get("/export/", query | {"download": 1})
        assert re.fullmatch(r'attachment; filename="[\w.-]+"', file["Content-Disposition"], re.A)
        assert file.content.decode("utf-8-sig") == texts[solver]


def test_the_paste_is_the_files_numbers_alone(get, stated, api):
    key = stated(**STEEL)
    reply = get(curve=key)
    assert re.fullmatch(r"([\d.e+]+\t[\d.]+\n)+", reply["paste"])
    file = api.get("/api/v1/export/", {"curve": key, "download": "true"})
    assert file.text.endswith('(MPa)"\n' + reply["paste"])


def test_bad_questions_are_refused_by_name(get, stated, signed_in):
    key, viewer = stated(**STEEL), signed_in("viewer")
    assert "either" in get()["detail"] and "either" in get(curve=key, constants=key)["detail"]
    assert "no such" in get(curve="fit-99")["detail"]
    for name, value in {"units": "cgs", "reliability_percent": 0.9, "unit": "Pa"}.items():
        assert list(get(curve=key, **{name: value})) == [name]
    assert viewer.get("/export/?curve=fit-99").status_code == 404
    assert "Find a material" in viewer.get("/export/").text
    page = viewer.get("/export/", {"curve": key, "reliability_percent": "x", "download": 1})
    assert "No file." in page.text and "Reliability: " in page.text
