from analysis.fits.kinds import KINDS
from analysis.models import FitState
from fatiguedb.core.filters import RecordFilter, choice_filter, record_filter
from testing.models import Series


class FitFilter(RecordFilter):
    search_fields = ("series__name", "method")

    archived = None
    series = record_filter(Series, "series", "Series")
    kind = choice_filter([(name, kind.label) for name, kind in KINDS.items()], "Kind")
    state = choice_filter(FitState.choices, "State")
