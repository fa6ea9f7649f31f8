"""FatigueDB: the system of record for a fatigue lab."""

__version__ = "0.1.0"
