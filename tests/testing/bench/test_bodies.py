import gzip
import json
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from testing.models import Chunk, MachineToken, Test
from tests.conftest import bearer

ROUTE = "/api/v1/bench/tests/K1/"
JSON = b'{"cycles": [10, 20], "temperature_c": [21.5, null]}'
FORM = "application/x-www-form-urlencoded"


@pytest.fixture
def send(rig, post):
    post("events/", event="ready")
    return lambda body, kind="application/json", route="readings/", **headers: rig.generic(
        "POST", ROUTE + route, body, kind, **headers
    )


@pytest.mark.parametrize(
    ("body", "kind", "headers"),
    [
        (JSON, "application/json", {"HTTP_ACCEPT": "text/html"}),
        (JSON, FORM, {}),
        (JSON.replace(b"null", b"NaN"), "application/json", {}),
        (JSON.replace(b"null", b"-nan"), "application/json", {}),
        (gzip.compress(JSON), "application/json", {"HTTP_CONTENT_ENCODING": "gzip"}),
        (zlib.compress(JSON), "application/json", {"HTTP_CONTENT_ENCODING": "deflate"}),
        (b"cycles=10&cycles=20&temperature_c=21.5&temperature_c=nan", FORM, {}),
        (b"\xef\xbb\xbfcycles,temperature_c\r\n10,21.5\r\n2e1,\r\n", "text/csv", {}),
        (b"cycles;temperature_c\n10;21,5\n20;NaN\n", "text/plain", {}),
    ],
    ids=range(9),
)
def test_every_encoding_stores_the_same_and_a_dead_sensor_costs_no_count(
    send, column, body, kind, headers
):
    assert send(body, kind, "readings?boot=a&seq=1", **headers).status_code == 200
    assert send(JSON, route="readings/?boot=a&seq=1").json()["readings"] == 2
    assert (column("cycles"), column("temperature_c")) == ([10, 20], [21.5, None])


@pytest.mark.parametrize(
    ("body", "kind", "status"),
    [
        (b'{"cycles": 1', "application/json", 400),
        (b"[1, 2]", "application/json", 400),
        (b"[" * 100_000, "application/json", 400),
        (b"cycles,a\n1,2\n3", "text/csv", 400),
        (b"cycles=1,5", FORM, 400),
        (b"\xff\xfe", "text/csv", 400),
        (gzip.compress(JSON)[:-9], "application/json", 400),
        (b" " * (8 * 2**20 + 1), "application/json", 413),
        (gzip.compress(b" " * 2**26), "application/json", 413),
        ("cycles=1&" + "&".join(f"c{n}=1" for n in range(64)), FORM, 413),
    ],
    ids=range(10),
)
def test_a_malformed_or_oversized_body_stores_nothing(send, body, kind, status):
    assert send(body, kind).status_code == status
    assert not Chunk.objects.exists()


def test_a_runaway_controller_is_told_to_wait(send, settings):
    settings.BENCH_RATE = 0.2
    replies = [send(JSON) for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert replies[-1]["Retry-After"] == "5"


NAMES = "cycles counter time boot seq event note outcome cycle strain stress_mpa setting specimen"
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("weight_n"), inner),
    max_leaves=4,
)


@given(
    st.sampled_from(["", "readings/", "loops/", "events/", "finish/"]),
    st.dictionaries(st.sampled_from(NAMES.split()), VALUES, max_size=4),
)
def test_any_json_gets_a_verdict_and_never_a_crash(rig, post, route, body):
    post("events/", event="ready")
    reply = rig.generic("POST" if route else "PUT", ROUTE + route, json.dumps(body))
    assert reply.status_code in (200, 400, 409) and reply.json()


def test_a_form_starts_a_test_by_the_rigs_own_setting(beam, series):
    rig = bearer(MachineToken.issue(machine=beam))
    body = "series=Series+A&specimen=New&diameter_mm=7.62&setting=700"
    assert rig.generic("PUT", ROUTE.rstrip("/"), body, FORM).status_code == 201
    test = Test.objects.get()
    assert test.stress_amplitude_mpa == pytest.approx(345.324 * 7 / 3, abs=2e-3)
    assert "Beam can give" in test.plausibility_warnings()[0]
