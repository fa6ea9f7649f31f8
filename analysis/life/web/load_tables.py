"""A first look at the table of loads that a form was given: what it offers, and what it asks."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from analysis.life.calculator import Calculator
from analysis.life.inputs import InputType
from analysis.life.loads import Scaling, levels_of
from analysis.life.web.reading import Reading
from fatiguedb.core.sheets.account import Account
from fatiguedb.core.sheets.delimited import read_delimited
from fatiguedb.core.sheets.spellings import SpeltUnit, unit_spelt
from fatiguedb.core.sheets.table import Table
from fatiguedb.core.verdicts import Refusal
from testing.formats.choices import Choices
from testing.formats.loads import history, spectrum_columns, tensor_headers
from testing.formats.loads.history import HistoryFile, NotAHistory, WhichChannel
from testing.formats.loads.spectrum import has_known_header, read_spectrum, spectrum_in
from testing.formats.loads.table import Score, heading_of, open_table
from testing.formats.loads.tensors import TensorFile, has_tensors

_OF_ANY_TABLE = ["header", "stress_unit", "decimal"]


@dataclass
class FirstLook:
    """`refusal` is why it can't be read as it stands. Its loads are in `unit`, once `is_read`.

    A pasted spectrum is read whole, and has its `levels` and its `account`.
    """

    reading: Reading
    refusal: Refusal | None = None
    channels: list[str] = field(default_factory=list)
    channel: str = ""
    unit: SpeltUnit | None = None
    is_read: bool = False
    levels: list[dict[str, float]] | None = None
    account: Account = field(default_factory=Account)


def look_at_spectrum(text: str, choices: Choices, symbol: str) -> FirstLook:
    """Stresses that have no unit of their own are in that of the `symbol`."""
    look = FirstLook(Reading(None, None, spectrum_columns.MEANINGS, _OF_ANY_TABLE))
    try:
        # A spectrum is never one column.
        table = read_delimited(text.replace("\0", "\ufffd"), decimal=choices.decimal or ".")
        _show(look.reading, table, choices, spectrum_columns.understood)
        choices = replace(choices, settings={**choices.settings, "load": "spectrum"})
        read = spectrum_in(table, choices, look.account, unit_spelt(symbol))
        if not read.unit or read.unit.dimension != "stress":
            raise Refusal("These are not stresses. Send them as a file, with their scale.")
        look.levels = levels_of(read, Scaling.of({}, read.unit, ""))
    except Refusal as refusal:
        look.refusal = refusal
    return look


def look_at_file(
    path: Path, calculator: Calculator, choices: Choices, channel: str, stress_unit: str
) -> FirstLook:
    types = {each.type for each in calculator.inputs}
    look = FirstLook(Reading(None, None, {}, ["encoding"]))
    try:
        if InputType.TENSORS in types:
            look.reading.meanings = tensor_headers.MEANINGS
            tensors = TensorFile(path, stress_unit, choices)
            look.reading.table, look.reading.heading = tensors.table, tensors.heading
        else:
            _look_at_loads(look, path, choices, channel, InputType.SPECTRUM in types)
    except Refusal as refusal:
        look.refusal = refusal
    if not look.reading.table and not look.channels:
        is_tensors = InputType.TENSORS in types
        score = tensor_headers.understood if is_tensors else spectrum_columns.understood
        with suppress(Refusal):
            suits = has_tensors if is_tensors else has_known_header
            _show(look.reading, open_table(path, choices, Account(), suits), choices, score)
    look.reading.settings = _settings(look.reading.table, types)
    return look


def _look_at_loads(
    look: FirstLook, path: Path, choices: Choices, channel: str, takes_spectra: bool
) -> None:
    look.reading.meanings = history.MEANINGS | (spectrum_columns.MEANINGS if takes_spectra else {})
    try:
        file = HistoryFile(path, choices, channel)
    except NotAHistory:
        if not takes_spectra:
            raise
        look.reading.meanings = spectrum_columns.MEANINGS
        look.unit, look.is_read = read_spectrum(path, choices).unit, True
        return
    look.reading.table, look.reading.heading = file.table, file.heading
    if not file.table and file.clock:
        look.reading.meanings, look.reading.headers = {}, (file.clock.header,)
    look.channels = [each.header for each in file.loads()]
    try:
        chosen = file.chosen()
    except WhichChannel:
        file.channel = ""  # It may have been another file's.
        chosen = file.chosen()
    look.channel = chosen.header
    look.unit, look.is_read = file.remarks_on(chosen).unit, True


def _show(reading: Reading, table: Table, choices: Choices, score: Score) -> None:
    reading.table = table
    with suppress(Refusal):
        reading.heading = heading_of(table, choices, score)


def _settings(table: Table | None, types: set[InputType]) -> list[str]:
    if not table:
        return ["encoding"]
    names = [*_OF_ANY_TABLE, "encoding" if table.separator else "sheet"]
    if table.left_out:
        names.append("hidden")
    if InputType.SPECTRUM in types:
        names.append("load")
    if InputType.TENSORS in types:
        names.append("labels")
    # The multiaxial calculator has an input for the unit.
    return [name for name in names if name != "stress_unit" or InputType.TENSORS not in types]
