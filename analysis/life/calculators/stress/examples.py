"""The worked examples that its page offers."""

from analysis.fatigue.life.crankshaft import CREDIT, CYCLES, inputs_at

EXAMPLES = {
    f"crankshaft-{rpm}": (f"Crankshaft at {rpm:,} rpm", CREDIT, inputs_at(rpm)) for rpm in CYCLES
}
