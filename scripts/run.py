"""Set FatigueDB up if need be, and serve it. Takes the options of `fatiguedb serve`."""

import sys

from environment import run_module

run_module("fatiguedb", ["serve", *sys.argv[1:]], "requirements.txt")
