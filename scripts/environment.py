"""The checkout's virtual environment, made once from the pinned requirements.

Standard library only: this runs before anything is installed.
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(requirements: str) -> None:
    """Install this requirements file and the project, unless that was done already."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"FatigueDB needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    pinned = b"".join(
        (ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt", requirements)
    )
    # A virtual environment does not survive being moved, so its place is part of the stamp.
    wanted = hashlib.sha256(pinned + bytes(ROOT)).hexdigest()
    stamp = VENV / f"{requirements}.stamp"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing FatigueDB's packages into .venv, once. Allow a minute.", file=sys.stderr)
    if not (PYTHON.exists() and any(VENV.glob("*.stamp"))):
        _step(
            [sys.executable, "-m", "venv", "--clear", str(VENV)],
            "Could not make .venv. On Debian or Ubuntu, install python3-venv first.",
        )
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    _step(
        [*pip, "-r", "requirements.txt", "-r", requirements, "--editable", "."],
        "Could not install the packages. Check the network connection, and run this again.",
    )
    stamp.write_text(wanted)


def _step(command: list[str], on_failure: str) -> None:
    try:
        failed = subprocess.call(command, cwd=ROOT, stdout=sys.stderr)
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run this again to finish installing.")
    if failed:
        sys.exit(on_failure)


def run_module(module: str, arguments: list[str], requirements: str) -> None:
    """Hand this process over to a module in the environment."""
    prepare(requirements)
    command = [str(PYTHON), "-m", module, *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows has no exec. Ctrl-C reaches the child too, so wait for it to wind down.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))
