"""The released path of `turning_points`."""

from analysis.fatigue.turning_points import *  # noqa: F403
