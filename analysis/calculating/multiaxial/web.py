from rest_framework import serializers

from analysis.api.life_parts import CountedReply, StrengthQuery
from analysis.fatigue.life.multiaxial import CRITERIA, LIMIT_RATIOS
from fatiguedb.core import limits
from fatiguedb.core.api.fields import MeasureField
from fatiguedb.core.sheets.spellings import symbols_of

MOST_INLINE_STEPS = 3600


class MultiaxialQuery(StrengthQuery):
    """Multiaxial life. The load is a file of many nodes, or one node's tensors_mpa."""

    loading = serializers.ChoiceField(
        ["normal", "shear"],
        required=False,
        help_text="Of the curve and of any typed strength. Typed constants need it.",
    )
    criterion = serializers.ChoiceField(
        [*CRITERIA], default="critical-plane", help_text="The one that ranks the nodes."
    )
    limit_ratio = MeasureField(LIMIT_RATIOS, help_text="τl/σl. It is 0.58, if absent.")
    stress_unit = serializers.ChoiceField(
        symbols_of("stress"), required=False, help_text="Of a file whose headers give none."
    )
    tensors_mpa = serializers.ListField(
        child=serializers.ListField(
            child=MeasureField(limits.MEAN_STRESS, required=True), min_length=6, max_length=6
        ),
        min_length=2,
        max_length=MOST_INLINE_STEPS,
        required=False,
        help_text="For each step: xx, yy, zz, xy, yz, zx.",
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        """The tensors already hold the notch, and the criteria the kind of load."""
        return {n: f for n, f in super().get_fields().items() if n not in ("kf", "load_factor")}


class MultiaxialReply(CountedReply):
    """The life is the critical node's, and the safety factor the least of any node."""

    criterion = serializers.ChoiceField([*CRITERIA])
    node = serializers.CharField(help_text="The critical one.")
    plane = serializers.DictField(
        allow_null=True, help_text="Its normal, direction, shear amplitude and peak normal stress."
    )
    criteria = serializers.ListField(
        child=serializers.DictField(), help_text="For each: its own critical node, plane and life."
    )
    nodes = serializers.ListField(child=serializers.DictField(), help_text="The worst first.")
    conversion = serializers.CharField(
        allow_null=True, help_text="The rule by which a curve of normal stress became one of shear."
    )
    simulated_loads = serializers.BooleanField()
