from analysis.api.life_parts import CountedReply, HistoryQuery, StrengthQuery
from analysis.api.parts import Exact
from analysis.calculating import bounds
from fatiguedb.core import limits
from fatiguedb.core.api.fields import MeasureField


class SpectrumStep(Exact):
    amplitude_mpa = MeasureField(bounds.AMPLITUDE, required=True)
    mean_mpa = MeasureField(limits.MEAN_STRESS, default=0, allow_null=False)
    count = MeasureField(bounds.COUNT, default=1, allow_null=False)


class StressQuery(StrengthQuery, HistoryQuery):
    """Stress-life. The load is one of amplitude_mpa, spectrum, history_mpa and a file."""

    amplitude_mpa = MeasureField(bounds.AMPLITUDE)
    mean_mpa = MeasureField(limits.MEAN_STRESS)
    spectrum = SpectrumStep(  # type: ignore[call-arg]
        many=True, required=False, allow_empty=False, max_length=bounds.MOST_STEPS
    )


class StressReply(CountedReply):
    """Without required_blocks, the safety factor is that which brings a cycle to the knee."""
