"""Which fit is a series' current one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.db.models import Max, Q, QuerySet

from analysis.fits.kinds import KINDS, kinds_of
from analysis.models import Fit, FitState
from analysis.models.fit import PENDING
from testing.models import Series


@dataclass
class Current:
    """The latest fit to have ended, and a newer one that is under way."""

    settled: Fit | None = None
    pending: Fit | None = None

    @property
    def done(self) -> Fit | None:
        """None after a refusal: an older fit no longer describes the series' tests."""
        return self.settled if self.settled and self.settled.state == FitState.DONE else None

    @property
    def latest(self) -> Fit | None:
        return self.pending or self.settled


# By series and kind. A pair that has no fit gives an empty `Current`.
CurrentFits = dict[tuple[int, str], Current]


def current_fits(series: Iterable[int] | QuerySet) -> CurrentFits:
    """Of these series, or of those with these ids."""
    chosen = series if isinstance(series, QuerySet) else list(series)
    fits = Fit.objects.filter(series__in=chosen, automatic=True)
    last_ended = fits.exclude(state__in=PENDING).values("series", "kind").annotate(last=Max("pk"))
    wanted = fits.filter(Q(state__in=PENDING) | Q(pk__in=last_ended.values("last")))
    by_series: CurrentFits = defaultdict(Current)
    wanted = wanted.select_related("series__source", "series__material").defer("stored_model")
    for fit in wanted.order_by("pk"):
        # A fit outlives the protocol that asked for it, but is then no longer current.
        if fit.kind not in kinds_of(fit.series):
            continue
        current = by_series[fit.series_id, fit.kind]
        if fit.is_pending:
            current.pending = fit
        else:
            current.settled, current.pending = fit, None
    return by_series


def describes_its_series(fit: Fit) -> bool:
    """Tests made for one kind of fit seldom suit another, which counts only if it is sound."""
    is_main = kinds_of(fit.series)[0] == fit.kind
    return is_main or not fit.warning_codes & {"rising", "slope-uncertain"}


def worth_showing(series: Series, fits: CurrentFits) -> Iterator[tuple[str, Current]]:
    """Its main kind, and beside a limit a curve. A series with a curve has no need of a second."""
    main, *others = kinds_of(series)
    yield main, fits[series.pk, main]
    for kind in () if KINDS[main].load else others:
        done = fits[series.pk, kind].done
        if done and describes_its_series(done):
            yield kind, fits[series.pk, kind]
