"""Life from nominal stresses and an S-N curve."""

from analysis.life.calculator import Calculator
from analysis.life.calculators.stress.calculation import calculate
from analysis.life.calculators.stress.examples import EXAMPLES
from analysis.life.calculators.stress.inputs import SECTIONS

CALCULATOR = Calculator(
    package=__name__,
    title="Stress-life",
    description="Stress-life. The load is one of amplitude_mpa, spectrum, history_mpa and a file.",
    sections=SECTIONS,
    calculate=calculate,
    examples=EXAMPLES,
)
