from rest_framework import serializers

from analysis.api.life_parts import CountedReply, HistoryQuery, KeyOr
from analysis.calculating import bounds
from analysis.fatigue.life.local_strain import MODELS
from fatiguedb.core import limits
from fatiguedb.core.api.fields import MeasureField


class TypedConstants(serializers.Serializer):
    """Other keys are ignored, so that a strain-life fit's result can be sent as it is."""

    modulus_mpa = MeasureField(bounds.MODULUS, required=True)
    sigma_f_mpa = MeasureField(bounds.COEFFICIENT, required=True)
    b = MeasureField(bounds.EXPONENT, required=True)
    epsilon_f = MeasureField(bounds.DUCTILITY, required=True)
    c = MeasureField(bounds.EXPONENT, required=True)
    k_prime_mpa = MeasureField(bounds.COEFFICIENT, help_text="By compatibility, if absent.")
    n_prime = MeasureField(bounds.HARDENING)


class StrainQuery(HistoryQuery):
    """Strain-life at a notch. The load is one of nominal_amplitude_mpa, history_mpa and a file."""

    constants = KeyOr(TypedConstants)
    nominal_amplitude_mpa = MeasureField(bounds.AMPLITUDE)
    nominal_mean_mpa = MeasureField(limits.MEAN_STRESS)
    kf = MeasureField(limits.KT, help_text="1 + q(kt − 1), if absent.")
    kt = MeasureField(limits.KT)
    q = MeasureField(bounds.SENSITIVITY, help_text="1, if absent.")
    mean_stress = serializers.ChoiceField([*MODELS], default="morrow")
    ultimate_mpa = MeasureField(bounds.STRENGTH, help_text="The material's own, if absent.")


class StrainReply(CountedReply):
    """The local figures are those of the largest loop."""

    stress_amplitude_mpa = serializers.FloatField()
    strain_amplitude = serializers.FloatField()
    local_mean_mpa = serializers.FloatField()
    kf = serializers.FloatField()
    loops = serializers.ListField(child=serializers.DictField())
