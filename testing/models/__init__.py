from testing.choices import Outcome, State
from testing.models.imports import Correction, Import, ImportState, Made
from testing.models.machine import Calibration, Machine, MachineToken
from testing.models.readings import Chunk, Event, Flag, Loop, Receipt, Recording, Void
from testing.models.series import Control, Loading, Protocol, Series
from testing.models.specimen import Shape, Specimen
from testing.models.test import Test

__all__ = [
    "Calibration",
    "Chunk",
    "Control",
    "Correction",
    "Event",
    "Flag",
    "Import",
    "ImportState",
    "Loading",
    "Loop",
    "Machine",
    "MachineToken",
    "Made",
    "Outcome",
    "Protocol",
    "Receipt",
    "Recording",
    "Series",
    "Shape",
    "Specimen",
    "State",
    "Test",
    "Void",
]
