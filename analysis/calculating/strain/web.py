"""The strain-life calculator's form, reply and plots."""

from rest_framework import serializers

from analysis.api.life_replies import CountedReply
from analysis.forms.stored_curves import StrainCurveForm
from analysis.plots.notch import strain_plots
from analysis.views.calculators import CalculatorWeb


class StrainReply(CountedReply):
    """The local figures are those of the largest loop."""

    stress_amplitude_mpa = serializers.FloatField()
    strain_amplitude = serializers.FloatField()
    local_mean_mpa = serializers.FloatField()
    kf = serializers.FloatField()
    loops = serializers.ListField(child=serializers.DictField())


WEB = CalculatorWeb(form=StrainCurveForm, reply=StrainReply, plots=strain_plots)
