import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone
from pytest import approx

from analysis.models import ApprovedCurve
from testing.models import Series
from tests.forms import errors, submit

ROOM = {"r_ratio": -1, "temperature_c": 20}


@pytest.fixture
def engineer(api_as):
    return api_as("engineer")


@pytest.fixture
def tested(series_of):
    return series_of("runouts", **ROOM)


@pytest.fixture
def approve(engineer, fitted):
    def post(series, kind="sn", **stated):
        return engineer.post("/api/v1/curves/", {"fit": fitted(series, kind).pk} | stated).json()

    return post


@pytest.fixture
def flags(engineer):
    def read(curve):
        found = engineer.get(f"/api/v1/curves/{curve['id']}/").json()["flags"]
        return {flag["code"]: flag["message"] for flag in found}

    return read


def edit(record, **fields):
    for name, value in fields.items():
        setattr(record, name, value)
    record.save()


def test_an_engineer_signs_on_the_page(tested, fitted, signed_in):
    client, address = signed_in("engineer"), f"/fits/{fitted(tested).pk}/approve/"
    refused = submit(client, address, temperature_max_c="10", temperature_min_c="0")
    assert "must include 20" in errors(refused)["temperature_max_c"]
    curve_page = client.get(submit(client, address, temperature_max_c="60").url).text
    assert "Approved" in curve_page and "60\N{NO-BREAK SPACE}°C" in curve_page
    assert "revision 1" in client.get(tested.material.get_absolute_url()).text
    submit(client, address)
    listed = client.get("/curves/").text
    assert listed.count("Superseded</span>") == listed.count("Approved</span>") == 1


def test_the_database_allows_no_change_but_one_withdrawal(approve, tested, engineer):
    curve = approve(tested)
    rows = ApprovedCurve.objects.all()
    for change in (
        {"cycles_max": 10**9},
        {"kt": 2},
        {"r_ratio": None},
        {"archived_at": timezone.now()},
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            rows.update(**change)
    address = f"/api/v1/curves/{curve['id']}/"
    assert engineer.patch(address, {"name": "x"}).status_code == 405
    assert engineer.post(f"{address}withdraw/", {"reason": " "}).status_code == 400
    assert (
        engineer.post(f"{address}withdraw/", {"reason": "Wrong heat"}).json()["status"]
        == "withdrawn"
    )
    assert engineer.post(f"{address}withdraw/", {"reason": "Again"}).status_code == 400
    with pytest.raises(IntegrityError), transaction.atomic():
        rows.update(withdrawn_at=None, withdrawn_by=None, withdrawal_reason="")
    warnings = engineer.get(f"{address}strength/", {"cycles": 1e5}).json()["warnings"]
    assert "Wrong heat" in {each["code"]: each["message"] for each in warnings}["withdrawn"]


def test_new_data_marks_it_and_a_revision_supersedes_it(approve, tested, finished, flags, engineer):
    first = approve(tested)
    life = f"/api/v1/curves/{first['id']}/life/?stress_amplitude_mpa=300"
    before = engineer.get(life).json()["design"]
    edit(tested.tests.first(), notes="Photographed")
    assert flags(first) == {}
    finished(tested, stress_amplitude_mpa=350, cycles=90_000)
    assert flags(first) == {"newer-evidence": "Its series has 1 more test than it used."}
    assert "has a curve of that name" in approve(tested)["name"][0]
    second = approve(tested, supersedes=first["id"], name="Ignored")
    assert (second["revision"], second["name"], second["flags"]) == (2, first["name"], [])
    assert engineer.get(life).json()["design"] == before
    assert engineer.get(f"/api/v1/curves/{first['id']}/").json()["superseded_by"] == second["id"]
    assert list(approve(tested, supersedes=first["id"])) == ["supersedes"]


def test_a_new_series_counts_only_in_like_conditions(approve, tested, series_of, flags):
    curve = approve(tested)
    series_of("base", "Hot", r_ratio=-1, temperature_c=400)
    series_of("base", "Notched", kt=3, **ROOM)
    series_of("base", "Simulated", simulated=True, **ROOM)
    assert flags(curve) == {}
    series_of("base", "Alike", **ROOM)
    assert "“Alike”" in flags(curve)["newer-evidence"]


@pytest.mark.parametrize(
    "change",
    [
        {"outcome": "invalid"},
        {"exclusion_reason": "Grip"},
        {"archived_at": timezone.now()},
        {"cycles": 5},
    ],
    ids=list,
)
def test_it_is_flagged_when_one_of_its_tests_no_longer_stands(
    approve, tested, flags, change, staff, engineer
):
    curve = approve(tested)
    edit(tested.tests.first(), **change)
    assert list(flags(curve)) == ["invalidated"]
    assert "Evidence invalidated" in staff.get(tested.material.get_absolute_url()).text
    again = engineer.post("/api/v1/curves/", {"fit": curve["fit"], "name": "Again"})
    assert "Approve a newer fit" in again.json()["fit"][0]


@pytest.mark.parametrize(
    "change", [{"r_ratio": 0.1}, {"not_for_design": True}, {"kt": 2}], ids=list
)
def test_it_is_flagged_when_its_series_is_restated(approve, tested, flags, change):
    curve = approve(tested)
    edit(tested, **change)
    assert list(flags(curve)) == ["invalidated"]


@pytest.mark.parametrize(
    ("case", "fields", "reason"),
    [
        ("base", {"simulated": True}, "simulated"),
        ("base", {"not_for_design": True}, "not for design"),
        ("rising", {}, "no design curve"),
        ("all-runouts", {}, "Only a finished fit"),
    ],
)
def test_what_cannot_support_a_design_is_refused(series_of, approve, case, fields, reason):
    assert reason in approve(series_of(case, **ROOM, **fields))["fit"][0]
    assert not ApprovedCurve.objects.exists()


@pytest.mark.parametrize(
    "stated",
    [
        {"r_ratio": 0.1},
        {"cycles_max": 10**9},
        {"cycles_min": 10},
        {"temperature_min_c": 100, "temperature_max_c": 110},
    ],
    ids=list,
)
def test_the_range_must_be_one_that_the_tests_support(approve, tested, stated):
    assert list(approve(tested, **stated)) == list(stated)[:1]


def test_conditions_that_the_series_lacks_must_be_stated(series_of, approve):
    assert set(approve(series_of("base"))) == {"r_ratio", "temperature_min_c"}


def test_no_design_value_is_given_outside_the_range(approve, tested, engineer):
    curve = approve(tested, cycles_min=100_000, cycles_max=10**8, extension="haibach")
    address = f"/api/v1/curves/{curve['id']}/"
    inside, outside = (
        engineer.get(f"{address}strength/", {"cycles": n}).json() for n in (1e8, 2e8)
    )
    assert inside["design"] < inside["median"] and inside["extension"] == "haibach"
    assert outside["design"] is None and "outside-approval" in str(outside["warnings"])
    lives = [point["cycles"] for point in engineer.get(f"{address}curve/").json()["design"]]
    assert (lives[0], lives[-1]) == approx((1e5, 1e8))


def test_a_limit_is_approved_for_its_life_and_no_longer(approve, staircase, staff):
    room = {"temperature_min_c": 20, "temperature_max_c": 25}
    assert list(approve(staircase, "limit", cycles_max=10**8, **room)) == ["cycles_max"]
    curve = approve(staircase, "limit", **room)
    assert curve["cycles_max"] == 10**7 and "291 MPa" in staff.get(f"/curves/{curve['id']}/").text


def test_an_approved_name_stays_text(approve, tested, staff):
    curve = approve(tested, name="<script>x</script>", notes="<b>n</b>")
    for address in ("/curves/", f"/curves/{curve['id']}/", Series.objects.get().get_absolute_url()):
        page = staff.get(address).text
        assert "&lt;script&gt;x" in page and "<script>x" not in page and "<b>n" not in page


def test_a_strain_life_curve_is_marked_when_the_modulus_is_corrected(library, approve, flags):
    series = Series.objects.get(name="SAE 1137 strain-life")
    curve = approve(series, "strain", r_ratio=-1, temperature_min_c=15, temperature_max_c=25)
    assert flags(curve) == {}
    edit(series.material.properties.get(), value=190_000)
    assert "modulus has changed" in flags(curve)["newer-evidence"]


def test_temperatures_past_the_tests_are_limited_and_owned_up_to(approve, engineer, tested):
    assert "from any test" in approve(tested, temperature_max_c=900)["temperature_max_c"][0]
    curve = approve(tested, temperature_max_c=80)
    found = engineer.get(f"/api/v1/curves/{curve['id']}/strength/", {"cycles": 1e5}).json()
    assert "temperature-untested" in {each["code"] for each in found["warnings"]}
