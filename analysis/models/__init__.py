from analysis.models.calculation import Calculation
from analysis.models.curve import ApprovedCurve
from analysis.models.fit import Fit, FitChoice, FitKind, FitState
from analysis.models.library import LibraryEntry
from analysis.models.reduction import Reduction
from analysis.models.strength import IndexEntry, StrengthStep

__all__ = [
    "ApprovedCurve",
    "Calculation",
    "Fit",
    "FitChoice",
    "FitKind",
    "FitState",
    "IndexEntry",
    "LibraryEntry",
    "Reduction",
    "StrengthStep",
]
