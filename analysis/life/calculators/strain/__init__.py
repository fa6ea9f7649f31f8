"""Life at the root of a notch, from its local strains."""

from analysis.life.calculator import Calculator
from analysis.life.calculators.strain.calculation import calculate
from analysis.life.calculators.strain.inputs import SECTIONS

CALCULATOR = Calculator(
    package=__name__,
    title="Strain-life at a notch",
    description=(
        "Strain-life at a notch. The load is one of nominal_amplitude_mpa, history_mpa and a file."
    ),
    sections=SECTIONS,
    calculate=calculate,
)
