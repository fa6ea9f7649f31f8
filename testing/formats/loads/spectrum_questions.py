"""Which columns of a spectrum are used, and the questions that must be answered first."""

from collections.abc import Iterator

from fatiguedb.core.sheets.problems import Answer, BadFile, Problem
from fatiguedb.core.sheets.table import MISSING, numbers_in
from testing.formats.choices import Choices
from testing.formats.loads.remarks import is_index, unused_column
from testing.formats.loads.spectrum_columns import (
    ASIDE,
    BARE,
    COUNTS,
    MEANINGS,
    SIZES,
    SpectrumColumn,
    is_counter,
)
from testing.formats.loads.table import (
    Heading,
    as_shown,
    means,
)
from testing.formats.readings.meanings import IGNORE

LEAVE_OUT = "Leave it out"
AS_HISTORY = Answer("set", "load", "history", "It is a history: each row is one instant")
AS_SPECTRUM = Answer("set", "load", "spectrum", "It is a spectrum: each row is one cycle")


def places_of(heading: Heading, columns: list[SpectrumColumn], choices: Choices) -> dict[str, int]:
    """The column of each meaning that is used. Whatever is unclear is asked about at once."""
    places: dict[str, int] = {}
    questions = []
    for at, column in enumerate(columns):
        name = column.meaning
        if name in places:
            names = [heading.name(each) for each in (places[name], at)]
            answers = [means(i, name, f"Use “{heading.name(i)}”") for i in (places[name], at)]
            cause = f"“{names[0]}” and “{names[1]}” could both be the {MEANINGS[name].lower()}."
            questions.append(Problem(cause, answers=tuple(answers)))
        elif name in MEANINGS:
            places[name] = at
    if "count" in places:
        places.pop("cumulative", None)
    sized = bool({*SIZES} & {*places}) or len({"max", "min", "mean", "r_ratio"} & {*places}) > 1
    counted = bool({*COUNTS} & {*places})
    questions += _unclear_columns(heading, columns, choices, sized, counted)
    if not questions and not sized:
        raise BadFile("No column gives the size of the cycles: an amplitude, a range, or peaks.")
    if not questions and not counted and "load" not in choices.settings:
        cause = "Its rows are cycles, but no column counts them."
        questions.append(Problem(cause, answers=(AS_SPECTRUM, AS_HISTORY)))
    if "count" in places and not columns[at := places["count"]].chosen and heading.rows:
        questions += _running_count(heading, at)
    if questions:
        raise BadFile(questions)
    return places


def _unclear_columns(
    heading: Heading, columns: list[SpectrumColumn], choices: Choices, sized: bool, counted: bool
) -> Iterator[Problem]:
    """A column of numbers that has no meaning may have the one that is missing."""
    lacking = [] if sized else [*SIZES, "max"]
    if not {"mean", "max", "min", "r_ratio"} & {each.meaning for each in columns}:
        lacking.append("mean")
    for at, column in enumerate(columns):
        if column.meaning in (*MEANINGS, IGNORE):
            continue
        cells = [cell for cell in heading.cells(at) if cell.casefold() not in MISSING]
        numeric = bool(cells) and 2 * sum(bool(numbers_in(as_shown(c))) for c in cells) > len(cells)
        aside = column.meaning not in ("", BARE) or (len(cells) > 2 and is_index(cells))
        offered = [*lacking, *([] if counted or column.meaning == BARE else ["count"])]
        if column.meaning == ASIDE and not counted and not is_index(cells):
            aside, offered = False, ["count"]
        if numeric and not aside:
            answers = [means(at, name, f"It is the {MEANINGS[name].lower()}") for name in offered]
            answers.append(means(at, IGNORE, LEAVE_OUT))
            if column.meaning == BARE and not sized and "load" not in choices.settings:
                answers.append(AS_HISTORY)
            cause = "its numbers could change the cycles, and its header does not say how."
            yield Problem(cause, column=heading.name(at), answers=tuple(answers))
        elif question := unused_column(heading, at, choices):
            yield question


def _running_count(heading: Heading, at: int) -> Iterator[Problem]:
    cells = heading.cells(at)
    if len(cells) > 3 and len(set(cells)) == len(cells) and is_counter(cells):
        answers = (
            means(at, "count", "Each is the count of its own row"),
            means(at, "cumulative", "It is a running total"),
            AS_HISTORY,
        )
        cause = "it climbs as a counter does, and may be a running total."
        yield Problem(cause, column=heading.name(at), answers=answers)
