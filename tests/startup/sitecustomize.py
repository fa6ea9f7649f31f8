"""Python runs this first in the processes that tests start, which have it on their path."""

import gc

# By default a quarter of the time to start and to migrate goes on looking for garbage.
gc.set_threshold(50_000, 20, 100)
