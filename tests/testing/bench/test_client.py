import json
import subprocess
import sys
import threading

import pytest

from testing.bench import client
from testing.bench.client import Rig
from tests.gateway import Gateway


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(client, "LONGEST_WAIT_S", 0.01)


class Site:
    """Stores whatever `objection` lets through."""

    def __init__(self, objection=lambda method, body: None):
        self.objection, self.stored = objection, []

    def __call__(self, method, path, body):
        if reply := self.objection(method, body):
            return reply
        self.stored.append((path.split("/K/")[1], body))
        return 200, {"state": "running"}

    def column(self, name):
        return [
            value for route, body in self.stored if route == "readings/" for value in body[name]
        ]


def run(site, spool, counts=range(100)):
    with Gateway(site) as gateway, Rig(gateway.url, "token", spool) as rig:
        test = rig.start("K", stress_amplitude_mpa=300)
        for count in counts:
            test.reading(cycles=count)
        test.finish("failure", 100)
    return rig


def set_aside(spool):
    return [json.loads(line) for line in (spool / "set-aside.jsonl").read_text().splitlines()]


def test_it_keeps_and_retries_the_same_post_through_any_passing_trouble(tmp_path):
    troubles = [
        (401, {}),
        (403, {}),
        (429, {}),
        (500, None),
        (503, {}),
        (302, None),
        (200, None),
        (400, None),
        (404, None),
    ]
    tried = []

    def objection(method, body):
        if method == "POST" and troubles:
            tried.append(body)
            return troubles.pop()
        return None

    site = Site(objection)
    assert run(site, tmp_path).set_aside == 0
    assert site.column("cycles") == list(range(100)) and tried == [site.stored[1][1]] * 9


def test_on_404_it_starts_the_test_again(tmp_path):
    lost = [(404, {})]
    site = Site(lambda method, body: method == "POST" and lost and lost.pop())
    run(site, tmp_path)
    assert site.stored[0] == site.stored[1] and site.column("cycles") == list(range(100))


def test_on_413_it_splits_and_leaves_no_gap_in_seq(tmp_path):
    site = Site(lambda method, body: len(str(body.get("cycles"))) > 60 and (413, None))
    run(site, tmp_path)
    assert site.column("cycles") == list(range(100))
    assert [body["seq"] for _, body in site.stored[1:]] == list(range(1, len(site.stored)))


def test_only_the_reading_that_can_never_be_accepted_is_set_aside(tmp_path, caplog):
    site = Site(
        lambda method, body: "-1" in str(body.get("cycles")) and (400, {"cycles": "negative"})
    )
    run(site, tmp_path, [*range(50), -1, *range(50, 100)])
    assert site.column("cycles") == list(range(100))
    (kept,) = set_aside(tmp_path)
    assert (
        kept["body"]["cycles"] == -1 and "negative" in kept["reason"] and "Set aside" in caplog.text
    )


def test_a_refused_start_keeps_its_readings_out_of_the_other_test(tmp_path):
    site = Site(lambda method, body: method == "PUT" and (409, {"specimen": "another"}))
    run(site, tmp_path)
    assert (site.stored, len(set_aside(tmp_path))) == ([], 102)


def test_a_hung_site_blocks_no_call_and_a_restart_sends_the_spool(tmp_path):
    release = threading.Event()
    with Gateway(lambda *_: release.wait(60) and None) as gateway:
        rig = Rig(gateway.url, "token", tmp_path)
        test = rig.start("K", stress_amplitude_mpa=300)
        for count in range(5000):
            test.reading(cycles=count)
        with pytest.raises(RuntimeError, match="Another program"):
            Rig(gateway.url, "token", tmp_path)
        rig.close(0)
        release.set()
    site = Site()
    run(site, tmp_path, range(5000, 5010))
    assert site.column("cycles") == list(range(5010))


def test_the_command_reads_a_serial_port_with_the_standard_library_alone(tmp_path):
    lines = (
        b"\xfe\x00boot noise\r\nN;Force max (N)\r\n10;5,5\r\n20;ERR\r\n3\r\n30;7\r\n"
        b'{"event": "break"}\n{"outcome": "failure", "cycles": 31}\n'
    )
    site = Site()
    with Gateway(site) as gateway:
        options = ["--url", gateway.url, "--token", "t", "--spool", tmp_path]
        follow = ["follow", "K", "specimen=A 1", "--column", "N=cycles"]
        subprocess.run(
            [sys.executable, "-I", "-S", client.__file__, *options, *follow],
            input=lines,
            timeout=60,
        )
    assert (site.column("cycles"), site.column("force_max_n")) == ([10, 20, 30], [5.5, None, 7])
    assert (site.stored[0][1]["specimen"], site.stored[-1][0]) == ("A 1", "finish/")
    assert len(set_aside(tmp_path)) == 2


def test_every_column_of_a_line_reaches_its_own_channel():
    place = {}
    client._parse("cycles\tΔε\tΔσ\tTemp (°C)\tTemp (°C)\tTime", place, {})
    _, body = client._parse("100\t0,5\t7\t20\t21\t12:00:01", place, {})
    assert list(body.values()) == [100, 0.5, 7, 20, 21, 43_201]
