"""The values that a question to a curve may take."""

from fatiguedb.core import limits

PERCENT = limits.Limits(50, 99.9999, inclusive=True)


LIFE = limits.Limits(1, limits.CYCLES.high, inclusive=True)
