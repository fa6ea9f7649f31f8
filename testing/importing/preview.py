"""How a file would be read, for its user to check before anything is stored."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from django.core.exceptions import ValidationError

from fatiguedb.core.models import Reader
from fatiguedb.core.plots import STYLES, Plot, axis, figure, heading, life_axis, plain
from fatiguedb.core.sheets.problems import FileQuestion, causes_of
from fatiguedb.core.sheets.spellings import symbols_of
from fatiguedb.core.templatetags.figures import words
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal
from testing.formats.channels import QUANTITIES, Block, Channel, ChannelFile
from testing.formats.files import read_file
from testing.formats.meanings import ALL, MEANINGS, OTHER, PARTS
from testing.formats.sheet import ResultSheet
from testing.formats.survey import glance
from testing.importing.job import ImportRequest, plan_for
from testing.importing.plan import ImportPlan
from testing.models import Test

MOST_POINTS = 2000
_SCALES = {"×10^3": 1e3, "×10^6": 1e6}


def units_of(meaning: str) -> list[str]:
    """The units that a column of this meaning may be in."""
    if meaning in ALL:
        kind = ALL[meaning].kind
    else:
        quantity = meaning.partition(" ")[0]
        kind = QUANTITIES[quantity][0] if quantity in QUANTITIES else ""
    return [*_SCALES, "cycles", "segments"] if kind == "count" else symbols_of(kind)


@dataclass(frozen=True)
class ColumnPreview:
    """One column: its meaning and unit as read, and what the user `said` of it, if anything."""

    header: str
    meaning: str
    unit: str
    examples: list[str]
    said: str
    questions: list[FileQuestion]

    @property
    def unanswered(self) -> str:
        """What its controls send if the user says nothing. Keeping a column is itself an answer."""
        return "" if self.questions and self.meaning == OTHER else f"{self.meaning}|{self.unit}"


@dataclass
class Preview:
    """A file as it would be read, with what must be settled first and what it then `adds`."""

    format: str = ""
    is_results: bool = True
    lines: list[ColumnPreview] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    questions: list[FileQuestion] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    adds: str = ""
    plan: ImportPlan | None = None
    plot: Plot | None = None

    @property
    def units(self) -> dict[str, list[str]]:
        return {meaning: units_of(meaning) for meaning in self.meanings}


def preview(path: Path, name: str, import_request: ImportRequest, user: Reader) -> Preview:
    shown = Preview(is_results=not import_request.test)
    try:
        content = read_file(path, import_request.choices, "readings" if import_request.test else "")
        shown.format, shown.is_results = content.format, isinstance(content, ResultSheet)
        if isinstance(content, ResultSheet):
            _of_results(shown, path, content, name, import_request, user)
        else:
            _of_readings(shown, content, import_request, user)
    except (Refusal, ValidationError) as error:
        shown.problems += causes_of(error)
    return shown


def _line(
    shown: Preview,
    import_request: ImportRequest,
    header: str,
    meaning: str,
    unit: str,
    examples: list[str],
) -> None:
    asked = [question for question in shown.questions if question.column == header]
    # A unit that is in doubt is for the user to choose, even if the header had it right.
    unit = "" if any(question.code in ("no-unit", "strain-unit") for question in asked) else unit
    shown.lines.append(
        ColumnPreview(
            header=header,
            meaning=meaning,
            unit=unit,
            examples=examples,
            said=import_request.choices.meaning_of(header) or "",
            questions=asked,
        )
    )


def _of_results(
    shown: Preview,
    path: Path,
    sheet: ResultSheet,
    name: str,
    import_request: ImportRequest,
    user: Reader,
) -> None:
    used = {column.meaning for column in sheet.columns}
    shown.meanings = {
        key: meaning.label for key, meaning in ALL.items() if key in MEANINGS or key in used
    }
    shown.meanings[OTHER] = "Keep as text"
    shown.questions = sheet.questions
    for column in sheet.columns:
        scale = next((symbol for symbol, size in _SCALES.items() if size == column.scale), "")
        unit = scale or (column.unit.unit.symbol if column.unit else "")
        _line(
            shown,
            import_request,
            column.header,
            column.meaning,
            unit,
            sheet.examples[column.header],
        )
    shown.plot = _points(sheet)
    shown.problems = [
        str(each)
        for each in sheet.missing + ([] if import_request.skip_bad_rows else sheet.bad_rows)
    ]
    shown.warnings = [each.message for each in sheet.warnings]
    if not shown.problems and not sheet.results:
        shown.problems = ["The file has no tests below its header."]
    if not shown.problems:
        shown.plan = plan_for(path, sheet, name, import_request, user)
        shown.adds = str(shown.plan)
        if sheet.bad_rows:
            shown.adds += f", skipping {len({each.row for each in sheet.bad_rows})} bad rows"
        # Planning may have added warnings.
        shown.warnings = [each.message for each in sheet.warnings]


def _points(sheet: ResultSheet) -> Plot | None:
    rows = [result.values for result in sheet.results[:: 1 + len(sheet.results) // MOST_POINTS]]
    rows = [row for row in rows if row.get("outcome") != "invalid"]
    load = max(
        ("stress_amplitude_mpa", "strain_amplitude"), key=lambda n: sum(n in row for row in rows)
    )
    traces, unit = [], unit_of(load)
    for name, failed, symbol in (
        ("Failure", True, "circle"),
        ("Run-out or stopped", False, "circle-open"),
    ):
        chosen = [
            row
            for row in rows
            if load in row and row.get("cycles") and (row.get("outcome") == "failure") == failed
        ]
        if not chosen:
            continue
        trace = {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "marker": {"symbol": symbol, "size": 9, "color": STYLES[0][0]},
            "x": [row["cycles"] for row in chosen],
            "y": [unit.shown(row[load]) for row in chosen],
        }
        if not failed:
            trace |= {"mode": "markers+text", "text": "→", "textposition": "middle right"}
        traces.append(trace)
    if not traces:
        return None
    y = axis(unit.label(ALL[load].label), type="log", minorloglabels="complete")
    return Plot("preview", "The points as read", figure(traces, life_axis(), y, showlegend=True))


def _of_readings(
    shown: Preview, file: ChannelFile, import_request: ImportRequest, user: Reader
) -> None:
    """Fill in the preview from the file's first part alone: it may be gigabytes long."""
    test = Test.objects.visible_to(user).filter(pk=import_request.test or 0).first()
    block = glance(file, test.cycles_per_second if test else None)
    shown.meanings = {OTHER: "Keep as it is", "temperature rise": "Temperature rise"}
    for quantity in QUANTITIES:
        shown.meanings[quantity] = quantity.capitalize()
        if quantity not in ("time", "cycles", "temperature", "frequency"):
            for each in PARTS:
                shown.meanings[f"{quantity} {each}"] = words(f"{quantity}_{each}").capitalize()
    shown.questions, shown.warnings = file.questions, [each.message for each in file.warnings]
    bad_rows = [] if import_request.skip_bad_rows else file.bad_rows
    shown.problems = [str(each) for each in file.refusals + bad_rows]
    for channel in file.channels:
        part = next((f" {p}" for p in (*PARTS, "rise") if f"_{p}" in channel.name), "")
        meaning = channel.quantity + part if channel.quantity else OTHER
        values = [
            f"{channel.unit.shown(value):.6g}"
            for value in block.get(channel.name, np.empty(0))[:3]
            if value == value
        ]
        _line(shown, import_request, channel.header, meaning, channel.unit.symbol, values)
    shown.plot = _first_readings(file.channels, block)
    if not import_request.test:
        shown.problems.append("Choose the test that these readings are of.")
    shown.adds = "its readings"


def _first_readings(channels: list[Channel], block: Block) -> Plot | None:
    """A plot of the load if there is one, or else of the first measured channel."""
    filled = [c for c in channels if np.isfinite(block.get(c.name, np.empty(0))).any()]
    measured = [c for c in filled if c.quantity not in ("time", "cycles", "frequency")]
    if not measured:
        return None
    loads = [c for c in measured if c.quantity in ("force", "stress")]
    recognised = [c for c in measured if c.quantity]
    channel = (loads or recognised or measured)[0]
    signal = block[channel.name][:MOST_POINTS]
    unit, at = unit_of(channel.name), np.flatnonzero(np.isfinite(signal))
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": (at + 1).tolist(),
        "y": [unit.shown(value) for value in signal[at].tolist()],
        "line": {"color": STYLES[0][0], "width": 1.3},
    }
    label = channel.quantity.capitalize() if channel.quantity else plain(channel.header)
    title = "The first readings"
    drawing = figure([trace], axis("Reading"), axis(unit.label(label)), title=heading(title))
    return Plot("preview", title, drawing)
