from analysis.models.curve import ApprovedCurve, Calculation
from analysis.models.fit import Fit, FitKind, FitState
from analysis.models.library import LibraryEntry

__all__ = ["ApprovedCurve", "Calculation", "Fit", "FitKind", "FitState", "LibraryEntry"]
