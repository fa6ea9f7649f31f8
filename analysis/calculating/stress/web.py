"""The stress-life calculator's form, reply and plots."""

from analysis.api.life_replies import CountedReply
from analysis.forms.stored_curves import SNCurveForm
from analysis.plots.life import stress_plots
from analysis.views.calculators import CalculatorWeb


class StressReply(CountedReply):
    """Without required_blocks, the safety factor is that which brings a cycle to the knee."""


WEB = CalculatorWeb(form=SNCurveForm, reply=StressReply, plots=stress_plots)
