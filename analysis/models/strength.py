from django.db import models

from analysis.models.curve import ApprovedCurve
from analysis.models.fit import Fit
from fatiguedb.core.models import VisibleModel
from testing.models import Series


class StrengthStep(VisibleModel):
    """A quarter of a decade of a current or an approved S-N median, for the database to search.

    Between `log_cycles` and the next step, log strength = `log_strength` + `slope`·(the excess).
    """

    fit = models.ForeignKey(Fit, models.CASCADE, related_name="+")
    series = models.ForeignKey(Series, models.CASCADE, related_name="+", db_index=False)
    curve = models.ForeignKey(ApprovedCurve, models.CASCADE, null=True, related_name="+")
    step = models.PositiveSmallIntegerField(help_text="Four times the log life at its start.")
    log_cycles = models.FloatField()
    log_cycles_end = models.FloatField()
    log_strength = models.FloatField()
    slope = models.FloatField()

    class Meta:
        indexes = [models.Index(fields=["step"]), models.Index(fields=["series", "step"])]

    def __str__(self) -> str:
        return f"Step {self.step} of fit {self.fit_id}"
