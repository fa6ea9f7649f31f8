import os
import signal
import socket

import pytest
from pytest import approx

from tests.data import CASES
from tests.server import eventually, is_alive

pytestmark = pytest.mark.service


def test_a_fit_asked_for_before_the_first_start_arrives_beside_the_library(server):
    token = server.token("--user", "reader", "--role", "viewer")
    done = server.run("import", CASES / "sn/base.csv", "--material", "M", "--series", "S")
    assert done.stdout == "Stored 6 tests in “S”.\n"
    server.start()
    assert eventually(lambda: server.sn_fit(token, "S"))["failures"] == 6
    fit = eventually(lambda: server.sn_fit(token, "AISI 1045 torsion"))
    assert fit["slope"] == approx(-2.95576, abs=1e-5)
    assert len(server.log.splitlines()) == 3

    assert server.run("library", "remove").returncode == 0
    server.stop()
    server.start()
    assert server.call("GET", "/api/v1/series/", token)[1]["count"] == 1


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_workers_are_replaced_and_never_left_behind(server):
    server.start("--empty")
    token = server.token("--user", "reader", "--role", "viewer")
    assert server.call("GET", "/api/v1/materials/", token)[1]["count"] == 0
    for worker in server.workers():
        worker.kill()
    server.run("import", CASES / "sn/base.csv", "--material", "M", "--series", "S")
    assert eventually(lambda: server.sn_fit(token, "S"))["failures"] == 6

    workers = server.workers()
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(30) == 0
    assert len(workers) == 2 and not any(map(is_alive, workers))
    assert "Traceback" not in server.log

    server.start()
    workers = eventually(lambda: len(server.workers()) == 2 and server.workers())
    server.process.kill()
    eventually(lambda: not any(map(is_alive, workers)))


def test_a_port_in_use_gets_one_line(server):
    with socket.create_server(("127.0.0.1", server.port)):
        done = server.run("serve", "--port", server.port)
    assert done.returncode == 1
    assert done.stderr == f"Port {server.port} is already in use. Choose another with --port.\n"


def test_an_unwritable_data_folder_gets_one_line(server):
    (server.folder / "file").touch()
    server.environment["FATIGUEDB_DATA"] = str(server.folder / "file" / "data")
    done = server.run("serve", "--port", server.port)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert line.startswith("Cannot write to the data folder")


def test_mail_goes_out_on_the_schedule_that_serve_keeps(server):
    outbox = server.folder / "mail"
    server.environment["FATIGUEDB_EMAIL_URL"] = f"filemail:///{outbox.as_posix()}"
    token = server.token("--machine", "Rig")
    watch = "Machine.objects.get().watchers.create(username='w', email='w@example.org')"
    assert server.run("shell", "-c", watch).returncode == 0
    server.start("--empty").post_result(token, "K1", "", 300, 5000)
    eventually(lambda: any("failure at 5,000" in file.read_text() for file in outbox.glob("*")))
