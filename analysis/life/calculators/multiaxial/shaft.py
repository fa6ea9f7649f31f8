"""A file to try the multiaxial calculator on: the fillet of a shaft that does not exist."""

from collections.abc import Iterator

import numpy as np

NODES, STEPS = 24, 72


def example_lines() -> Iterator[str]:
    """Nodes round a shaft along x, which is bent about z, and twisted 60° out of phase."""
    yield "Simulated stresses at a shaft's fillet. They are of no real part.\n"
    yield (
        "node,step," + ",".join(f"S{c} (MPa)" for c in ("XX", "YY", "ZZ", "XY", "YZ", "ZX")) + "\n"
    )
    time = np.linspace(0, 2 * np.pi, STEPS, endpoint=False)
    for node, place in enumerate(np.linspace(0, 2 * np.pi, NODES, endpoint=False)):
        # An oil hole near the sixth node raises the stresses there.
        raised = 1 + 0.45 * np.exp(-(((node - 5) / 2) ** 2))
        axial = raised * (25 + (40 + 230 * np.sin(time)) * np.cos(place))
        twist = raised * (30 + 105 * np.sin(time - np.pi / 3) + 35 * np.sin(4 * time))
        hoop, y, z = 0.2 * axial, -np.sin(place), np.cos(place)
        tensors = np.column_stack(
            [axial, hoop * y * y, hoop * z * z, twist * y, hoop * y * z, twist * z]
        )
        for step, tensor in enumerate(tensors.round(2) + 0.0, 1):
            yield f"{101 + node},{step},{','.join(f'{each:.2f}' for each in tensor)}\n"
