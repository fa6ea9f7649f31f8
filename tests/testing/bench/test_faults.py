"""Real processes, killed mid-stream, behind a network that drops, replays and reorders."""

import csv
import http.client
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

from testing.bench import client
from tests.data import CASES
from tests.gateway import Gateway
from tests.postgres import find_postgres, postgres
from tests.server import eventually

pytestmark = pytest.mark.service


@pytest.fixture(params=["sqlite", "postgresql"])
def site(request, server):
    if request.param == "sqlite":
        yield server
        return
    if not find_postgres():
        pytest.skip("PostgreSQL's server programs are not installed")
    with postgres(durable=False) as url:
        server.environment["FATIGUEDB_DATABASE_URL"] = url
        yield server
        server.stop()
    assert not (server.folder / "data" / "fatiguedb.sqlite3").exists()


def unreliable(site, token, acknowledged):
    chance, past = random.Random(4), []

    def answer(method, path, body):
        try:
            if past and chance.random() < 0.3:
                site.call(*chance.choice(past))
            past.append((method, path, token, body))
            reply = site.call(*past[-1])
        except (OSError, ValueError, http.client.HTTPException):
            return None
        if reply[0] == 200 and path.endswith("readings/"):
            acknowledged.update(body["cycles"])
        return None if chance.random() < 0.2 else reply

    return answer


def test_every_reading_is_stored_exactly_once_and_the_fit_arrives(site):
    # With the last test of runouts.csv posted by the rig, the fit is that whole file's.
    earlier, log = site.folder / "earlier.csv", site.folder / "log.csv"
    earlier.write_text("\n".join((CASES / "sn/runouts.csv").read_text().splitlines()[:-1]))
    site.run("import", earlier, "--material", "M", "--series", "S")
    token, reader = site.token("--machine", "Rig"), site.token("--user", "u", "--role", "viewer")
    site.start("--empty")
    acknowledged, written = set(), []

    def write(count):
        for _ in range(count):
            written.append(100 * len(written))
            with log.open("a") as file:
                file.write(f"{written[-1]},")
                file.flush()
                time.sleep(0.003)
                file.write(f"{written[-1] / 8}\n")

    def stored(test=1):
        text = site.fetch(f"/api/v1/tests/{8 + test}/readings/", reader).decode()
        return list(csv.DictReader(text.splitlines()))

    log.write_text("cycles,force_max_n\n")
    with Gateway(unreliable(site, token, acknowledged)) as gateway:
        command = [
            sys.executable,
            client.__file__,
            "--url",
            gateway.url,
            "--token",
            token,
            "follow",
            "K",
        ]
        command += ["series=S", "stress_amplitude_mpa=270", "--file", log]
        follower = subprocess.Popen(command, cwd=site.folder)
        try:
            for victim in ("client", "server", "client", "workers", "server", "client"):
                before = len(acknowledged)
                eventually(lambda before=before: write(20) or len(acknowledged) > before, 120)
                write(90)
                if victim == "client":
                    follower.kill()
                    follower.wait()
                    follower = subprocess.Popen(command, cwd=site.folder)
                elif victim == "workers":
                    for worker in site.workers():
                        worker.kill()
                else:
                    site.process.kill()
                    site.process.wait()
                    promised = set(acknowledged)
                    site.start()
                    assert promised <= {float(row["cycles"]) for row in stored()}
            with log.open("a") as file:
                file.write('{"outcome": "runout", "cycles": 2000000}\n')
            for worker in site.workers():
                worker.kill()
            assert follower.wait(180) == 0
        finally:
            follower.kill()
    assert [(float(row["cycles"]), float(row["force_max_n"])) for row in stored()] == [
        (count, count / 8) for count in written
    ]
    eventually(lambda: (site.sn_fit(reader, "S") or {}).get("runouts") == 2)
    assert site.sn_fit(reader, "S")["slope"] == approx(-9.0103, abs=1e-4)

    # The same posts at once, twice over and shuffled, as from a rig that times out and retries.
    route = "/api/v1/bench/tests/K2/"
    posts = [{"cycles": [2 * n, 2 * n + 1], "boot": "b", "seq": n + 1} for n in range(60)] * 2
    posts += [{"cycles": [200 + n, 201 + n]} for n in range(30)]
    random.Random(5).shuffle(posts)
    with ThreadPoolExecutor(8) as pool:
        start = {"series": "S", "specimen": "X", "stress_amplitude_mpa": 300}
        starts = pool.map(lambda _: site.call("PUT", route, token, start)[0], range(8))
        assert sorted(starts) == [200] * 7 + [201]
        assert set(
            pool.map(lambda body: site.call("POST", f"{route}readings/", token, body)[0], posts)
        ) == {200}
    assert sorted(float(row["cycles"]) for row in stored(2)) == [*range(120), *range(200, 231)]
    assert site.call("GET", route, token)[1]["seq"] == 60

    chunked = http.client.HTTPConnection("127.0.0.1", site.port)
    chunked.request(
        "POST",
        f"{route}readings",
        iter([b'{"cycles"', b": 999}"]),
        {"Authorization": f"Bearer {token}"},
    )
    assert b'"cycles":999' in chunked.getresponse().read()
    chunked.close()
    assert "Traceback" not in site.log
