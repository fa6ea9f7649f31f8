"""Set FatigueDB up if need be, and run its tests. Takes pytest's options."""

import os
import sys

from environment import ROOT, run_module

os.chdir(ROOT)
run_module("pytest", sys.argv[1:], "requirements-dev.txt")
