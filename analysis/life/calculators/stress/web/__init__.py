"""The stress-life calculator's form, reply and plots."""

from analysis.life.web.display import CalculatorWeb
from analysis.life.web.plots import stress_plots
from analysis.life.web.replies import CountedReply
from analysis.life.web.stored_curves import SNCurveForm


class StressReply(CountedReply):
    """Without required_blocks, the safety factor is that which brings a cycle to the knee."""


WEB = CalculatorWeb(form=SNCurveForm, reply=StressReply, plots=stress_plots)
