"""The live panel of curves on a series' or a material's page."""

import hashlib
import math
from collections import defaultdict
from typing import Any

from django.db.models import Count, Sum

from analysis.catalogue.curves import fitted_curve, load_models
from analysis.catalogue.fitted import provenances_of
from analysis.fits.current import current_fits, worth_showing
from analysis.fits.kinds import KINDS, kinds_of
from analysis.fits.web.display import display_of
from analysis.fits.web.plots.curves import Drawn, plots_of
from fatiguedb.core.models import Reader
from fatiguedb.core.plots import STYLES
from materials.models import Material
from testing.models import Series, State, Test


class Panel:
    def __init__(self, owner: Series | Material, user: Reader) -> None:
        self.user = user
        self.name = f"{owner._meta.model_name}-{owner.pk}"
        self.route, self.owner = f"{owner._meta.model_name}-curves", owner
        if isinstance(owner, Series):
            series = Series.objects.visible_to(user).filter(pk=owner.pk)
        else:
            series = Series.objects.visible_to(user).active().filter(material=owner)
        newest = list(series.select_related("source").order_by("-pk")[: len(STYLES) + 1])
        self.has_more = len(newest) > len(STYLES)
        self.series = newest[: len(STYLES)][::-1]
        self.tests = Test.objects.visible_to(user).active().filter(series__in=self.series)
        self.current = current_fits(series.pk for series in self.series)
        self.stamp = self._stamp()

    def _stamp(self) -> str:
        """A hash that changes whenever the panel would, cheap enough to ask for every second."""
        state = (
            [(series.pk, series.version) for series in self.series],
            [
                (fit.pk, fit.state)
                for current in self.current.values()
                for fit in (current.settled, current.pending)
                if fit
            ],
            self.tests.aggregate(Count("pk"), Sum("pk"), Sum("version")),
            # A running test's point moves in steps of 2 %, which is about a pixel.
            [round(50 * math.log(1 + count)) for count in self._counts_under_way()],
        )
        return hashlib.sha256(repr(state).encode()).hexdigest()[:16]

    def _counts_under_way(self) -> list[float]:
        moving = self.tests.exclude(state=State.FINISHED).filter(recording__isnull=False)
        return list(moving.order_by("pk").values_list("recording__cycles", flat=True))

    def context(self, *, bounds: bool = True) -> dict[str, Any]:
        """What its template shows. Without `bounds`, the page asks for slow ones next."""
        tests = defaultdict(list)
        for test in self.tests.select_related("specimen", "series", "recording").order_by("pk"):
            tests[test.series_id].append(test)
        rows: list[dict[str, Any]] = []
        drawn, own_plots = [], []
        fits = [each.done for each in self.current.values() if each.done]
        provenances = dict(zip(fits, provenances_of(fits, self.user, self.current), strict=True))
        load_models(fits)
        for series, style in zip(self.series, STYLES, strict=False):
            each = Drawn(
                series, tests[series.pk], style, {}, display_of(kinds_of(series)[0]).overlay
            )
            if any(KINDS[kind].load for kind in kinds_of(series)):
                drawn.append(each)
            for kind, current in worth_showing(series, self.current):
                page = display_of(kind)
                row = {"series": series, "style": style, "current": current, "page": page}
                first = not rows or rows[-1]["series"] != series
                rows.append(row | {"title": KINDS[kind].label, "first": first})
                fit = current.done
                if not fit:
                    continue
                provenance = provenances[fit]
                rows[-1] |= page.summary(fit) | {"provenance": provenance}
                if load := KINDS[kind].load:
                    each.curves[load] = fitted_curve(provenance)
                if series == self.owner:
                    own_plots.append((kind, page.plots(provenance, self.name)))
        slow = any(
            curve.model.traits.uses_posterior_samples
            for each in drawn
            for curve in each.curves.values()
        )
        plots = plots_of(drawn, self.name, bounds=bounds or not slow)
        for kind, own in own_plots:
            plots = plots + own if KINDS[kind].load else own + plots
        # A series' first figures stand beside its first plot. A material's follow all its plots.
        is_series = isinstance(self.owner, Series)
        leading = 1 if is_series else len(plots)
        beside = 1 if is_series and plots else 0
        return {
            "panel": self,
            "plots": plots,
            "leading_plots": plots[:leading],
            "later_plots": plots[leading:],
            "rows": rows,
            "rows_beside": rows[:beside],
            "rows_below": rows[beside:],
            "unfinished": slow and not bounds,
        }
