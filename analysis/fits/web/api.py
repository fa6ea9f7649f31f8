from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.catalogue.fitted import fits_for, provenances_of
from analysis.catalogue.provenance import Provenance
from analysis.catalogue.web.serializers import Exact, WithProvenance
from analysis.fits.current import CurrentFits, current_fits
from analysis.fits.kinds import KINDS
from analysis.fits.requests import request_fit
from analysis.fits.web.answers_api import Answers
from analysis.fits.web.filters import FitFilter
from analysis.models import Fit
from fatiguedb.core.access import user_of
from fatiguedb.core.api.fields import RecordField
from fatiguedb.core.api.records import ReadViewSet
from testing.api import records as testing
from testing.models import Series


class SeriesSerializer(testing.SeriesSerializer):
    fits = serializers.SerializerMethodField(
        help_text="By kind: the current finished fit, or null."
    )
    fit_states = serializers.SerializerMethodField(
        help_text="By kind: the latest fit's state, and the reason if it was refused or failed."
    )

    @cached_property
    def _current(self) -> CurrentFits:
        page: Any = self.parent.instance if self.parent else [self.instance]
        return current_fits(series.pk for series in page)

    @cached_property
    def _provenances(self) -> dict[Fit, Provenance]:
        fits = [each.done for each in self._current.values() if each.done]
        provenances = provenances_of(fits, self.context["request"].user, self._current)
        return dict(zip(fits, provenances, strict=True))

    def get_fits(self, series: Series) -> dict[str, Any]:
        done = {kind: self._current[series.pk, kind].done for kind in KINDS}
        return {kind: fit and self._as_json(fit) for kind, fit in done.items()}

    def _as_json(self, fit: Fit) -> dict[str, Any]:
        about = {"warnings": fit.warnings, "provenance": self._provenances[fit].as_json()}
        return {"id": fit.pk, **(fit.result or {}), **about}

    def get_fit_states(self, series: Series) -> dict[str, Any]:
        latest = {kind: self._current[series.pk, kind].latest for kind in KINDS}
        return {
            kind: fit and {"state": fit.state, "reason": fit.reason} for kind, fit in latest.items()
        }


class SeriesViewSet(testing.SeriesViewSet):
    """Tests that belong on one curve, with their current fits."""

    serializer_class = SeriesSerializer


class FitSerializer(WithProvenance, serializers.ModelSerializer):
    kind = serializers.ChoiceField([*KINDS])

    class Meta:
        model = Fit
        exclude = ["resend_at", "sends", "starts", "stored_model"]


class FitRequest(Exact):
    series = RecordField(queryset=Series.objects.all())
    kind = serializers.ChoiceField([*KINDS])
    method = serializers.CharField(default="", help_text="That of the series' protocol, if absent.")
    options = serializers.DictField(default=dict)
    pooled_with = RecordField(queryset=Series.objects.all(), many=True, default=list)
    keep = serializers.BooleanField(
        default=False, help_text="Use these for the series' current fit too. For engineers."
    )


class FitViewSet(Answers, ReadViewSet):
    """Every fit, with the points that it used. One that has ended never changes."""

    queryset = fits_for(None).defer("stored_model").order_by("pk")
    serializer_class = FitSerializer
    filterset_class = FitFilter

    @extend_schema(request=FitRequest, responses={201: FitSerializer})
    def create(self, request: Request) -> Response:
        """Queue a fit. Read it again until its state is done, refused or failed."""
        body = FitRequest(data=request.data, context={"request": request})
        body.is_valid(raise_exception=True)
        return Response(
            self.get_serializer(request_fit(user_of(request), **body.validated_data)).data, 201
        )
