"""The strain-life calculator's form, reply and plots."""

from rest_framework import serializers

from analysis.life.calculators.strain.web.plots import strain_plots
from analysis.life.web.display import CalculatorWeb
from analysis.life.web.replies import CountedReply
from analysis.life.web.stored_curves import StrainCurveForm


class StrainReply(CountedReply):
    """The local figures are those of the largest loop."""

    stress_amplitude_mpa = serializers.FloatField()
    strain_amplitude = serializers.FloatField()
    local_mean_mpa = serializers.FloatField()
    kf = serializers.FloatField()
    loops = serializers.ListField(child=serializers.DictField())


WEB = CalculatorWeb(form=StrainCurveForm, reply=StrainReply, plots=strain_plots)
