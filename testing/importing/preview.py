"""How a file would be read, for its user to check before anything is stored."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from django.core.exceptions import ValidationError

from fatiguedb.core.models import Reader
from fatiguedb.core.numbers import counted
from fatiguedb.core.plots import Plot
from fatiguedb.core.sheets.account import Account
from fatiguedb.core.sheets.problems import BadFile, FileQuestion, Problem, causes_of, gathered
from fatiguedb.core.sheets.spellings import symbols_of
from fatiguedb.core.sheets.table import Table
from fatiguedb.core.templatetags.figures import words
from fatiguedb.core.verdicts import Refusal
from testing.formats.choices import Choices, position
from testing.formats.files import EACH_ROW_A_TEST, MOST_TESTS_UNNAMED, first_table, read_file
from testing.formats.meanings import ALL, MEANINGS, OTHER, PARTS
from testing.formats.readings.channels import ChannelFile
from testing.formats.readings.cycle_counts import CycleCounter
from testing.formats.readings.meanings import IGNORE, QUANTITIES
from testing.formats.readings.survey import glance
from testing.formats.readings.table import PLAIN_TABLE
from testing.formats.results.sheet import ResultSheet
from testing.importing.job import ImportRequest, choices_for, plan_for
from testing.importing.overlap import Overlap
from testing.importing.plan import ImportPlan
from testing.importing.preview_plots import first_readings, points
from testing.models import Test

_SCALES = {"×10^3": 1e3, "×10^6": 1e6}
# How much of the file's own table is shown.
ROWS_BELOW_HEADER, MOST_ROWS, MOST_COLUMNS = 5, 20, 40


def units_of(meaning: str) -> list[str]:
    """The units that a column of this meaning may be in."""
    if meaning in ALL:
        kind = ALL[meaning].kind
    else:
        quantity = next((word for word in meaning.split() if word in QUANTITIES), "")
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
        """What its controls send if the user says nothing."""
        return f"{self.meaning}|{self.unit}"


@dataclass
class Preview:
    """A file as it would be read, with what must be settled first and what it then `adds`."""

    format: str = ""
    is_results: bool = True
    table: Table | None = None
    header_rows: list[int] = field(default_factory=list)
    lines: list[ColumnPreview] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    questions: list[FileQuestion] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    lacks_destination: bool = False
    can_skip: bool = False
    adds: str = ""
    plan: ImportPlan | None = None
    plot: Plot | None = None

    @property
    def units(self) -> dict[str, list[str]]:
        return {meaning: units_of(meaning) for meaning in self.meanings}

    @property
    def has_header(self) -> bool:
        """Without one, its columns have nothing to be known by in the next file."""
        return any(line.header != position(at) for at, line in enumerate(self.lines))

    @property
    def about_the_file(self) -> list[Problem]:
        """What can be answered, and has no place in the table of columns."""
        placed = [question for line in self.lines for question in line.questions]
        asked = [question.as_problem() for question in self.questions if question not in placed]
        return asked + [problem for problem in self.problems if problem.answers][:20]

    @property
    def to_mend(self) -> list[Problem]:
        return [problem for problem in self.problems if not problem.answers]

    @property
    def first_rows(self) -> list[tuple[int, list[str]]]:
        """The top of the file as it is: each row's number, and cells."""
        rows = self.table.rows[: MOST_ROWS + 60] if self.table else []
        header_ends = sum(row.number <= max(self.header_rows, default=0) for row in rows)
        rows = rows[: header_ends + ROWS_BELOW_HEADER if header_ends else 10][-MOST_ROWS:]
        width = min(max((len(row.cells) for row in rows), default=0), MOST_COLUMNS)
        return [(row.number, [row.cell(at) for at in range(width)]) for row in rows]


def preview(path: Path, name: str, import_request: ImportRequest, user: Reader) -> Preview:
    shown, choices = Preview(is_results=not import_request.test), Choices()
    try:
        choices = choices_for(import_request, name, user)
        content = _read(path, choices, for_a_test=bool(import_request.test))
        shown.format, shown.account = content.format, content.account
        shown.is_results = isinstance(content, ResultSheet)
        if isinstance(content, ResultSheet):
            _of_results(shown, path, content, name, import_request, user)
        else:
            _of_readings(shown, content, import_request, user)
    except BadFile as refusal:
        shown.problems += refusal.problems
    except (Refusal, ValidationError) as error:
        shown.problems += map(Problem, causes_of(error))
        shown.lacks_destination = bool(
            {"material", "series"} & set(getattr(error, "error_dict", ()))
        )
    shown.table = shown.table or first_table(path, choices)
    return shown


def _read(path: Path, choices: Choices, *, for_a_test: bool) -> ResultSheet | ChannelFile:
    """A table that is not clearly either kind is shown as results, with its columns to correct."""
    if for_a_test or "kind" in choices.settings:
        return read_file(path, choices, "readings" if for_a_test else "")
    try:
        content = read_file(path, choices)
        if isinstance(content, ResultSheet) or _is_surely_readings(content, path, choices):
            return content
    except BadFile as refusal:
        if any(problem.answers for problem in refusal.problems):
            raise
    return read_file(path, replace(choices, settings={**choices.settings, "kind": "results"}))


def _is_surely_readings(file: ChannelFile, path: Path, choices: Choices) -> bool:
    if not file.channels or any(channel.quantity for channel in file.channels):
        return True
    table = first_table(path, choices)
    return not table or len(table.rows) > MOST_TESTS_UNNAMED


def _line(
    shown: Preview, header: str, meaning: str, unit: str, examples: list[str], said: str | None
) -> None:
    asked = [question for question in shown.questions if question.column == header]
    # A unit that is in doubt is for the user to choose, even if the header had it right.
    unit = "" if any(question.code in ("no-unit", "strain-unit") for question in asked) else unit
    shown.lines.append(ColumnPreview(header, meaning, unit, examples, said or "", asked))


def _of_results(
    shown: Preview,
    path: Path,
    sheet: ResultSheet,
    name: str,
    import_request: ImportRequest,
    user: Reader,
) -> None:
    used, choices = {column.meaning for column in sheet.columns}, import_request.choices
    shown.meanings = {
        key: meaning.label for key, meaning in ALL.items() if key in MEANINGS or key in used
    }
    shown.meanings[OTHER] = "Keep as text"
    shown.table, shown.header_rows = sheet.table, sheet.header_rows
    shown.questions = sheet.questions
    for column in sheet.columns:
        scale = next((symbol for symbol, size in _SCALES.items() if size == column.scale), "")
        unit = scale or (column.unit.unit.symbol if column.unit else "")
        _line(shown, column.key, column.meaning, unit, sheet.examples[column.key], column.said)
    shown.plot = points(sheet)
    skips = choices.skip_bad_rows and sheet.results
    shown.problems = BadFile(sheet.missing + ([] if skips else sheet.bad_rows)).problems
    shown.can_skip = bool(sheet.bad_rows and sheet.results and not skips)
    shown.warnings = [each.message for each in sheet.warnings]
    if not shown.problems and not sheet.results:
        shown.problems = [Problem("The file has no tests below its header.")]
    if not shown.problems:
        shown.plan = plan_for(path, sheet, name, import_request, user)
        shown.adds = str(shown.plan)
        if bad := len({(each.sheet, each.row) for each in sheet.bad_rows}):
            shown.adds += f", skipping {counted(bad, 'bad row')}"
        # Planning may have added warnings.
        shown.warnings = [each.message for each in sheet.warnings]
        shown.warnings += [f"Skipped. {each}" for each in gathered(sheet.bad_rows)[:50]]


def _of_readings(
    shown: Preview, file: ChannelFile, import_request: ImportRequest, user: Reader
) -> None:
    """Fill in the preview from the file's first part alone: it may be gigabytes long."""
    test = Test.objects.visible_to(user).filter(pk=import_request.test or 0).first()
    block = glance(file, test.cycles_per_second if test else None)
    shown.adds = "its readings"
    if test and any(map(len, block.values())) and not (file.questions or file.refusals):
        overlap = Overlap(file, test)
        overlap.new_in(CycleCounter(file, test.cycles_per_second).counted(block))
        overlap.report(is_whole=False)
        if overlap.repeated:
            shown.adds = "only the readings that the test lacks"
    shown.meanings = {
        OTHER: "Keep as it is",
        IGNORE: "Leave out",
        "temperature rise": "Temperature rise",
    }
    for quantity in QUANTITIES:
        shown.meanings[quantity] = quantity.capitalize()
        if quantity not in ("time", "cycles", "temperature", "frequency"):
            for each in PARTS:
                shown.meanings[f"{quantity} {each}"] = words(f"{quantity}_{each}").capitalize()
    shown.questions, shown.warnings = file.questions, [each.message for each in file.warnings]
    shown.problems = file.refusals + ([] if import_request.skip_bad_rows else file.bad_rows)
    shown.can_skip = bool(file.bad_rows and not import_request.skip_bad_rows)
    shown.header_rows = list(file.header_rows or ())
    channels = {channel.index: channel for channel in file.channels}
    for heading in file.headings:
        channel = channels.get(heading.index)
        if not (channel or heading.examples or file.said_of(heading)):
            continue
        meaning, unit = (channel.meaning, channel.unit.symbol) if channel else (IGNORE, "")
        shown.meanings.setdefault(meaning, meaning.capitalize())
        _line(shown, heading.header, meaning, unit, list(heading.examples), file.said_of(heading))
    shown.plot = first_readings(file.channels, block)
    if not import_request.test:
        shown.lacks_destination = True
        cause = "Choose the test that these readings are of."
        shown.problems.insert(
            0, Problem(cause, answers=(EACH_ROW_A_TEST,) if file.format == PLAIN_TABLE else ())
        )
