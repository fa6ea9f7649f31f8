"""Life from the stress tensors of one node or many."""

from analysis.life.calculator import Calculator
from analysis.life.calculators.multiaxial.calculation import calculate
from analysis.life.calculators.multiaxial.inputs import SECTIONS

CALCULATOR = Calculator(
    package=__name__,
    title="Multiaxial",
    description="Multiaxial life. The load is a file of many nodes, or one node's tensors_mpa.",
    sections=SECTIONS,
    calculate=calculate,
    quick_bytes=2**15,
)
