"""The released path of `load_steps`, and its released names."""

from analysis.fatigue.limits.load_steps import *  # noqa: F403
from analysis.fatigue.limits.load_steps import LoadStep, measured_steps, planned_steps

Hold, measured_holds, planned_holds = LoadStep, measured_steps, planned_steps
