"""Life from nominal stresses and an S-N curve."""

from analysis.calculating.calculator import Calculator
from analysis.calculating.stress.calculation import calculate
from analysis.calculating.stress.crankshaft import EXAMPLES
from analysis.calculating.stress.inputs import SECTIONS

CALCULATOR = Calculator(
    package=__name__,
    title="Stress-life",
    description="Stress-life. The load is one of amplitude_mpa, spectrum, history_mpa and a file.",
    sections=SECTIONS,
    calculate=calculate,
    examples=EXAMPLES,
)
