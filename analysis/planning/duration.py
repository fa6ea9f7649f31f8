"""How long a test is likely to run, from its frequency and its series' current curve."""

from dataclasses import dataclass

import numpy as np

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fits.current import current_fits
from analysis.fits.kinds import curve_model
from analysis.models import FitKind
from testing.models import Test


@dataclass(frozen=True)
class Forecast:
    """Cycles at which 10, 50 and 90 % have failed, capped at the run-out limit; None if unknown."""

    lives: tuple[float, float, float] | None
    extrapolated: bool
    limit_cycles: int | None
    frequency_hz: float | None
    runs_out: bool = False

    @property
    def seconds(self) -> list[float]:
        return [life / self.frequency_hz for life in self.lives or ()] if self.frequency_hz else []

    @property
    def limit_seconds(self) -> float | None:
        if not (self.limit_cycles and self.frequency_hz):
            return None
        return self.limit_cycles / self.frequency_hz


def forecast(test: Test) -> Forecast:
    limit = test.series.runout_cycles if test.series else None
    kind = FitKind.STRAIN if test.strain_amplitude else FitKind.SN
    done = current_fits([test.series_id])[test.series_id, kind].done if test.series_id else None
    load = test.strain_amplitude or test.stress_amplitude_mpa
    unknown = Forecast(
        lives=None, extrapolated=False, limit_cycles=limit, frequency_hz=test.cycles_per_second
    )
    if not (done and load):
        return unknown
    curve = curve_model(done)
    traits = curve.traits
    if not traits.negative_slope:
        return unknown
    codes = {warning.code for warning in curve.life_at(load, ReliabilityLevel(0.5, None)).warnings}
    logs = [
        curve.log_lives(np.log10([load]), ReliabilityLevel(share, None))[0]
        for share in (0.9, 0.5, 0.1)
    ]
    if "out-of-range" in codes or np.isnan(logs).any():
        return unknown
    # Below a limit no life is finite, so without a run-out limit the longest test stands in.
    end = limit or (traits.cycles_range[1] if traits.has_limit else 1e20)
    low, middle, high = (min(10 ** min(float(each), 20), end) for each in logs)
    return Forecast(
        lives=(low, middle, high),
        extrapolated="extrapolated" in codes,
        limit_cycles=limit,
        frequency_hz=test.cycles_per_second,
        runs_out=middle == end,
    )
