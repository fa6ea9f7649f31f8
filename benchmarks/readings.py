"""Simulated readings on six channels, with a sensor's noise and resolution."""

import numpy as np

CHANNELS = ("cycles", "force_max_n", "force_min_n", "strain_max", "strain_min", "temperature_c")


def batch(first: int, size: int) -> dict[str, list[float]]:
    noise = np.random.default_rng(first).standard_normal((5, size))
    columns = (
        np.arange(first, first + size),
        (5000 + 8 * noise[0]).round(1),
        (-5000 + 8 * noise[1]).round(1),
        (0.002 + 4e-6 * noise[2]).round(6),
        (-0.002 + 4e-6 * noise[3]).round(6),
        (24 + 0.05 * noise[4]).round(2),
    )
    return {name: values.tolist() for name, values in zip(CHANNELS, columns, strict=True)}
