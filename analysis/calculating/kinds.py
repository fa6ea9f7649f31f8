"""The table of calculators. A line here gives a kind its page, its API route, tasks and saving."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rest_framework.serializers import Serializer

from analysis.calculating.job import Job, Solved
from analysis.calculating.multiaxial import calculation as multiaxial
from analysis.calculating.multiaxial.web import MultiaxialQuery, MultiaxialReply
from analysis.calculating.strain import calculation as strain
from analysis.calculating.strain import web as strain_life
from analysis.calculating.stress import calculation as stress
from analysis.calculating.stress import web as stress_life
from analysis.forms.life import CalculatorForm
from analysis.forms.multiaxial import MultiaxialForm
from analysis.forms.strain_life import StrainForm
from analysis.forms.stress_life import StressForm
from analysis.plots.life import stress_plots
from analysis.plots.multiaxial import multiaxial_plots
from analysis.plots.notch import strain_plots
from fatiguedb.core.plotting import Plot


@dataclass(frozen=True)
class Calculator:
    """Its routes are life-KIND and api-life-KIND, and analysis/life/_KIND.html shows its result.

    `query` and `form` both give the inputs of `calculate`. A file of more than `quick_bytes` is
    left to a worker.
    """

    title: str
    calculate: Callable[[Job], Solved]
    query: type[Serializer]
    reply: type[Serializer]
    form: type[CalculatorForm]
    plots: Callable[[dict[str, Any]], list[Plot]]
    quick_bytes: int = 2**19


CALCULATORS = {
    "stress": Calculator(
        "Stress-life",
        stress.calculate,
        stress_life.StressQuery,
        stress_life.StressReply,
        StressForm,
        stress_plots,
    ),
    "strain": Calculator(
        "Strain-life at a notch",
        strain.calculate,
        strain_life.StrainQuery,
        strain_life.StrainReply,
        StrainForm,
        strain_plots,
    ),
    "multiaxial": Calculator(
        "Multiaxial",
        multiaxial.calculate,
        MultiaxialQuery,
        MultiaxialReply,
        MultiaxialForm,
        multiaxial_plots,
        quick_bytes=2**15,
    ),
}
