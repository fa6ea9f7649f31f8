"""Life from the stress tensors of one node or many."""

from analysis.calculating.calculator import Calculator
from analysis.calculating.multiaxial.calculation import calculate
from analysis.calculating.multiaxial.inputs import SECTIONS

CALCULATOR = Calculator(
    package=__name__,
    title="Multiaxial",
    description="Multiaxial life. The load is a file of many nodes, or one node's tensors_mpa.",
    sections=SECTIONS,
    calculate=calculate,
    quick_bytes=2**15,
)
