"""The values that the calculators' inputs may take."""

from fatiguedb.core.limits import CYCLES, STRESS, Limits

STRENGTH = Limits(0.01, STRESS.high, inclusive=True)
AMPLITUDE = Limits(0, STRESS.high, inclusive=True)
# σf′ and K′ are extrapolations, and can pass any real stress.
COEFFICIENT = Limits(1, 100_000, inclusive=True)
KNEE_CYCLES = Limits(1, CYCLES.high, inclusive=True)
SLOPE = Limits(1, 200, inclusive=True)
SHARE = Limits(0.5, 0.999999, inclusive=True)
GAMMA = Limits(0, 1)
COUNT = Limits(1e-9, CYCLES.high, inclusive=True)
BLOCKS = Limits(1e-3, 1e15, inclusive=True)
BLOCK_S = Limits(1e-6, 1e10, inclusive=True)
FREQUENCY = Limits(1e-9, 1e6, inclusive=True)
MOST_STEPS = 10_000
MOST_TENSOR_STEPS = 3600

MODULUS = Limits(100, 2e6, inclusive=True)
EXPONENT = Limits(-2, -0.001, inclusive=True)
DUCTILITY = Limits(1e-6, 1000, inclusive=True)
HARDENING = Limits(0.005, 1, inclusive=True)
SENSITIVITY = Limits(0, 1, inclusive=True)
