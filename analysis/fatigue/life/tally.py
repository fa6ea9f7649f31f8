"""The released path of `rainflow_matrix`."""

from analysis.fatigue.life.rainflow_matrix import *  # noqa: F403
