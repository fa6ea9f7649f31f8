"""The table of formats: from a file to its results or its readings."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from fatiguedb.core.sheets.files import head_of, is_delimited, read_start, read_tables
from fatiguedb.core.sheets.labels import split_label
from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.table import Table, numbers_in
from testing.formats.choices import Choices
from testing.formats.meanings import FLAGS, INSTEAD_OF_LIFE, LIVES, LOADS
from testing.formats.readings import lvm, mts793, rpc3, tdms
from testing.formats.readings.channels import ChannelFile
from testing.formats.readings.table import read_channel_sheet, read_channel_text
from testing.formats.results.compilations import is_compilation, read_compilation
from testing.formats.results.layout import SheetLayout, find_layout
from testing.formats.results.reader import is_results, read_results
from testing.formats.results.sheet import ResultSheet

MOST_BYTES = 4 * 2**30
# A longer table, with no life that is known, is taken for readings.
MOST_TESTS_UNNAMED = 200
EACH_ROW_A_TEST = Answer("set", "kind", "results", "Each row is a test")


def _as_text(test: Callable[[str], bool]) -> Callable[[bytes], bool]:
    """A format's first words are ASCII, whatever the encoding of the rest."""
    return lambda head: (
        is_delimited(head) and test(head[:2000].decode("ascii", "ignore").replace("\0", ""))
    )


# Formats that announce themselves in their first bytes, with their readers.
FORMATS: list[tuple[Callable[[bytes], bool], Callable[[Path, bytes, Choices], ChannelFile]]] = [
    (lambda head: head.startswith(tdms.SIGNATURE), tdms.read_tdms),
    (rpc3.is_rpc3, rpc3.read_rpc3),
    (_as_text(lvm.is_lvm), lvm.read_lvm),
    (_as_text(mts793.is_mts793), mts793.read_mts793),
]


def read_file(path: Path, choices: Choices, prefer: str = "") -> ResultSheet | ChannelFile:
    """A plain table is results or readings as the user sets, or as its content shows.

    `prefer` is the kind that the caller can use: it is tried wherever the content allows.
    """
    try:
        size, head = path.stat().st_size, head_of(path)
    except OSError as error:
        raise BadFile(f"Cannot read {path}: {error.strerror}.") from None
    if size > MOST_BYTES:
        raise BadFile(f"The file is larger than {MOST_BYTES >> 30} GB, the limit.")
    for announces, read in FORMATS:
        if announces(head):
            return read(path, head, choices)

    encoding, hidden = choices.settings.get("encoding", ""), "hidden" in choices.settings
    if is_delimited(head):
        # A sheet of results is never one column.
        decimal = choices.decimal_of_text or ("." if prefer == "results" else None)
        start, encoding = read_start(path, encoding, decimal=decimal)
        if _kind([start], choices, prefer) == "results":
            tables = read_tables(path, choices.settings.get("encoding", ""), decimal=decimal)
            return read_results(tables, choices)
        return read_channel_text(path, start, encoding, choices)

    tables = read_tables(path, encoding, hidden)
    chosen = _chosen(tables, choices)
    if is_compilation(tables):
        return read_compilation(tables, choices)
    content: ResultSheet | ChannelFile
    if _kind(chosen, choices, prefer) == "results":
        content = read_results(chosen, choices)
    elif len(chosen) > 1:
        answers = tuple(Answer("set", "sheet", each.name, each.name) for each in chosen[:20])
        raise BadFile([Problem("No sheet holds results. Which is to be read?", answers=answers)])
    else:
        content = read_channel_sheet(chosen[0], choices)
    for table in tables if len(chosen) < len(tables) else ():
        if table is not chosen[0]:
            content.account.add(*table.left_out)
            content.account.left_out(f"sheet “{table.name}”", "another sheet was chosen")
    return content


def first_table(path: Path, choices: Choices) -> Table | None:
    """The top of the file's table, as far as it can be shown whatever else is wrong with it."""
    encoding, head = choices.settings.get("encoding", ""), head_of(path)
    try:
        if is_delimited(head):
            return read_start(path, encoding, decimal=choices.decimal_of_text)[0]
        return _chosen(read_tables(path, encoding, "hidden" in choices.settings), choices)[0]
    except BadFile:
        return None


def read_sheet(path: Path, choices: Choices) -> ResultSheet:
    content = read_file(path, choices, "results")
    if isinstance(content, ChannelFile):
        cause = (
            f"This is {content.format}, not a sheet of results. Its readings can be imported into "
            "a test."
        )
        raise BadFile([Problem(cause, answers=(EACH_ROW_A_TEST,))])
    return content


def _chosen(tables: list[Table], choices: Choices) -> list[Table]:
    name = choices.settings.get("sheet")
    if name and not any(table.name == name for table in tables):
        raise BadFile(
            f"There is no sheet “{name}”. There are: {', '.join(t.name for t in tables)}."
        )
    return [table for table in tables if name in (None, table.name)]


def _kind(tables: list[Table], choices: Choices, prefer: str) -> str:
    if "kind" in choices.settings:
        return choices.settings["kind"]
    try:
        layouts = [find_layout(table, choices) for table in tables]
    except BadFile:  # A meaning that only a channel can have.
        return prefer or "readings"
    if prefer == "readings":
        return (
            "results" if any(is_results(each) and each.has(*FLAGS) for each in layouts) else prefer
        )
    for layout in layouts:
        if layout.has(*FLAGS) and layout.has(*LIVES):
            return "results"
        if (is_results(layout) or prefer or _names_specimens(layout)) and not _is_a_log(layout):
            return "results"
    return "readings"


def _names_specimens(layout: SheetLayout) -> bool:
    """Rows with labels of their own are tests, even if their load or their life is not found."""
    labels = [layout.cells(column) for column in layout.columns if column.meaning == "specimen"]
    named = any(len(set(cells)) > 1 and not any(map(numbers_in, cells)) for cells in labels)
    return named and layout.has(*LOADS, *LIVES)


def _is_a_log(layout: SheetLayout) -> bool:
    """A log's count starts near one or climbs evenly; a sheet of lives does neither."""
    life = next((column for column in layout.columns if column.meaning in LIVES), None)
    if layout.has(*FLAGS, *INSTEAD_OF_LIFE) or not layout.body:
        return False
    if life is None:
        return len(layout.body) > MOST_TESTS_UNNAMED
    cells = [row.cell(life.index) for row in layout.body[:500]]
    numbers = (numbers_in((split_label(cell) or ("", cell))[1]) for cell in cells)
    counts = [max(by_mark.values()) for by_mark in numbers if by_mark]
    steps = [later - earlier for earlier, later in pairwise(counts)]
    if len(steps) < 2 or min(steps) < 0:
        return False
    even = Counter(steps).most_common(1)[0][1] > max(0.7 * len(steps), 1)
    return counts[0] <= 2 or (even and not layout.has("specimen"))
