#!/usr/bin/env python
"""The `fatiguedb` command, run from a checkout."""

import sys
from importlib.util import find_spec
from pathlib import Path

if __name__ == "__main__":
    if find_spec("django") and find_spec("environ"):
        from fatiguedb.cli import main

        main()
    else:
        sys.path.insert(0, str(Path(__file__).resolve().parent / "scripts"))
        from environment import run_module

        run_module("fatiguedb", sys.argv[1:], "requirements.txt")
