"""What the calculators' replies share."""

from rest_framework import serializers

from analysis.catalogue.web.serializers import CautionSerializer
from analysis.fatigue.life.damage import OUTCOMES


def figure(help_text: str = "") -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=help_text or None)


class LifeReply(serializers.Serializer):
    """What every calculator gives. Only a finite life has blocks, cycles and hours."""

    outcome = serializers.ChoiceField([*OUTCOMES])
    damage = figure("Of one block. Null for a static failure.")
    blocks = figure()
    cycles = figure()
    hours = figure()
    cycles_per_block = serializers.FloatField()
    life_factor = figure("The life over required_blocks.")
    curve = serializers.DictField(help_text="Its origin, revision, range and marks.")
    account = serializers.ListField(
        child=serializers.DictField(), help_text="Each part of a file: used, or left out."
    )
    warnings = CautionSerializer(many=True)
    calculation = serializers.IntegerField(allow_null=True, help_text="Its id, if it was stored.")


class CountedReply(LifeReply):
    safety_factor = figure("What every stress may be multiplied by.")
    extrapolated_share = figure("Of the damage, that read outside the curve's data.")
    matrix = serializers.DictField(
        allow_null=True, help_text="Rainflow counts, by amplitude and mean."
    )
    worst_cycles = serializers.ListField(child=serializers.DictField())
