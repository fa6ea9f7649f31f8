import os
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.data import ROOT
from tests.server import Server, eventually
from tests.snapshots import QUICK_START


@pytest.mark.service
def test_the_wheel_does_the_main_job_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    home = tmp_path / "venv"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    python = Path(paths["scripts"]) / "python"
    install = ["install", "--no-deps", "--no-index", *tmp_path.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", "--python", home, *install], check=True)
    # Borrows the dependencies, but not their .pth files, one of which points at the checkout.
    (Path(paths["purelib"]) / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    where = [python, "-c", "import analysis; print(analysis.__file__)"]
    assert str(home) in subprocess.check_output(where, cwd=tmp_path, text=True)

    with Server(tmp_path, [str(python.with_name("fatiguedb"))], **QUICK_START) as server:
        server.start()
        assert b"Welcome to FatigueDB" in server.fetch(server.setup_link.removeprefix(server.url))
        for name in ("fatiguedb/site.css", "plotly/plotly.min.js"):
            assert server.fetch(f"/static/{name}")
        server.post_result(server.token("--machine", "Rig"), "K1", "K536 600 C", 240, 90_000)
        token = server.token("--user", "reader", "--role", "viewer")
        eventually(lambda: (server.sn_fit(token, "K536 600 C") or {}).get("failures") == 17)
