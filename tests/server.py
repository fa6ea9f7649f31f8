"""A real `fatiguedb serve`, on a spare loopback port, for tests and benchmarks."""

import contextlib
import json
import os
import re
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = "correct-horse-9"
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(check, seconds=60):
    """The first true value that `check` gives. The limit is for hangs; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Server:
    def __init__(self, folder, command=(sys.executable, str(ROOT / "manage.py")), **environment):
        self.folder, self.command = Path(folder), list(command)
        self.port = spare_port()
        self.url = f"http://127.0.0.1:{self.port}"
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("FATIGUEDB_", "DJANGO_", "PYTHONPATH"))
        }
        own = {"FATIGUEDB_DATA": str(self.folder / "data"), "PYTHONUTF8": "1"}
        self.environment = inherited | own | environment
        self.process = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def run(self, *arguments):
        return subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            timeout=600,
        )

    def token(self, *arguments):
        done = self.run("token", *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def start(self, *options):
        with (self.folder / "serve.log").open("w") as log:
            self.process = subprocess.Popen(
                [*self.command, "serve", "--port", str(self.port), *options],
                env=self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )
        eventually(lambda: "Ctrl-C" in self.log or self.process.poll() is not None, 180)
        assert self.process.poll() is None, self.log
        assert self.call("GET", "/healthz")[0] == 200
        return self

    def stop(self):
        if self.process and self.process.poll() is None:
            workers = self.workers()
            self.process.terminate()
            self.process.wait(30)
            eventually(lambda: not any(map(is_alive, workers)))

    def workers(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            return psutil.Process(self.process.pid).children(recursive=True)
        return []

    @property
    def log(self):
        path = self.folder / "serve.log"
        return path.read_text("utf-8") if path.exists() else ""

    @property
    def setup_link(self):
        return re.search(r"http\S+/setup/\S+", self.log)[0]

    def call(self, method, path, token=None, body=None):
        """The status and JSON of a reply."""
        headers = {"Content-Type": "application/json"}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        try:
            with _DIRECT.open(request, timeout=120) as reply:
                return reply.status, json.load(reply)
        except urllib.error.HTTPError as reply:
            return reply.code, json.load(reply)

    def fetch(self, path, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        with _DIRECT.open(
            urllib.request.Request(self.url + path, None, headers), timeout=60
        ) as reply:
            return reply.read()

    def sn_fit(self, token, series):
        query = urllib.parse.urlencode({"name": series})
        found = self.call("GET", f"/api/v1/series/?{query}", token)[1]["results"]
        return found[0]["fits"]["sn"] if found else None

    def wait_for_fits(self):
        """Until the workers have no fit left, for pages that don't refresh themselves."""
        token = self.token("--user", "waiter", "--role", "viewer")
        # In the order that a fit passes through them, so that none slips between two looks.
        for state in ("queued", "running"):
            route = f"/api/v1/fits/?state={state}"
            eventually(lambda route=route: self.call("GET", route, token)[1]["count"] == 0, 180)

    def post_result(self, token, key, series, stress, cycles, outcome="failure"):
        """What a rig does: start a test, post a count, and finish."""
        route = f"/api/v1/bench/tests/{key}/"
        start = {"series": series, "specimen": key, "stress_amplitude_mpa": stress}
        assert self.call("PUT", route, token, start)[0] == 201
        assert self.call("POST", f"{route}readings/", token, {"cycles": cycles // 2})[0] == 200
        ending = {"outcome": outcome, "cycles": cycles}
        assert self.call("POST", f"{route}finish/", token, ending)[0] == 200
