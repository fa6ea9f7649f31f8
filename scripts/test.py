"""Set FatigueDB up if need be, and run its tests on every core. Takes pytest's options."""

import os
import sys

from environment import ROOT, run_module

# In a container, pytest-xdist would count the cores of the whole host.
cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
os.environ.setdefault("PYTEST_XDIST_AUTO_NUM_WORKERS", str(cores or 1))

os.chdir(ROOT)
run_module("pytest", ["-n", "auto", *sys.argv[1:]], "requirements-dev.txt")
