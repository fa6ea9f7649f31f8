"""The multiaxial calculator's form, reply and plots."""

from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from rest_framework import serializers

from analysis.fatigue.life.multiaxial import CRITERIA
from analysis.life.calculators.multiaxial.web.plots import multiaxial_plots
from analysis.life.web.display import CalculatorWeb
from analysis.life.web.replies import CountedReply
from analysis.life.web.stored_curves import SNCurveForm


class MultiaxialForm(SNCurveForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        file = self.fields["file"]
        file.help_text = format_html(
            '{} <a href="{}">Download a simulated example</a>.',
            file.help_text,
            reverse("multiaxial-example"),
        )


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


WEB = CalculatorWeb(form=MultiaxialForm, reply=MultiaxialReply, plots=multiaxial_plots)
