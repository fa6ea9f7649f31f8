"""The part of a calculator's form that shows a table's first rows, and asks how to read them."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django import forms

from fatiguedb.core.sheets.problems import Answer, Problem, without_advice
from fatiguedb.core.sheets.spellings import symbols_of
from fatiguedb.core.sheets.table import Row, Table
from testing.formats.choices import Choices, position
from testing.formats.loads.table import Heading
from testing.formats.readings.meanings import IGNORE

SHOWN_ROWS = 6
SHOWN_COLUMNS = 60
# The start of the name of a field: for a setting, a column's meaning, and a question's answer.
SETTING, COLUMN, ANSWER = "set_", "column_", "answer_"

# Each setting's label and help, and the words for its values. One with no words is typed.
_SETTINGS: dict[str, tuple[str, str, dict[str, str]]] = {
    "header": ("Header's row", "Such as 3, 2-3 or none.", {}),
    "stress_unit": ("Unit of the stresses", "", {each: each for each in symbols_of("stress")}),
    "decimal": ("Decimal mark", "", {"point": "Point", "comma": "Comma"}),
    "load": ("It is", "", {"history": "A history", "spectrum": "A spectrum"}),
    "dates": ("Dates", "", {"dmy": "Day first", "mdy": "Month first"}),
    "encoding": ("Encoding", "Such as Shift-JIS or Windows-1251.", {}),
    "sheet": ("Sheet", "", {}),
    "hidden": ("Hidden and struck rows", "", {"read": "Read them too"}),
    "group": ("Tensor, or group of channels", "", {}),
    "labels": (
        "Names in place of numbers",
        "",
        {"number": "Take their numbers", "order": "Take them as they come"},
    ),
    "factor": ("Multiply the stresses by", "", {}),
    "time_step_s": ("Time step (s)", "", {}),
}


def is_answer(name: str) -> bool:
    return name.startswith((SETTING, COLUMN, ANSWER))


def with_answers_given(data: Mapping[str, Any]) -> dict[str, Any]:
    """Each answer that was picked goes into the field that it stands for."""
    given = {name: value for name, value in data.items() if not name.startswith(ANSWER)}
    for name, value in data.items():
        if name.startswith(ANSWER):
            with suppress(ValueError, TypeError):
                field, text = map(str, json.loads(value))
                given |= {field: text} if is_answer(field) else {}
    return given


def choices_in(data: Mapping[str, Any]) -> Choices:
    said = {name: str(value).strip() for name, value in data.items() if is_answer(name)}
    said = {name: text for name, text in said.items() if text and text.isprintable()}
    settings = {name: said[SETTING + name] for name in _SETTINGS if SETTING + name in said}
    columns = {n.removeprefix(COLUMN): text for n, text in said.items() if n.startswith(COLUMN)}
    return Choices({_column_named(name): text for name, text in columns.items()}, settings)


def as_fields(columns: Mapping[str, str], settings: Mapping[str, str]) -> dict[str, str]:
    """The values of the fields that would say this."""
    said = {_field_of("column", name): meaning for name, meaning in columns.items()}
    return said | {_field_of("set", name): value for name, value in settings.items()}


def _field_of(option: str, name: str) -> str:
    return COLUMN + name.removeprefix("column ") if option == "column" else SETTING + name


def _column_named(name: str) -> str:
    return f"column {name}" if name.isdecimal() else name


@dataclass(frozen=True)
class PageQuestion:
    """A problem as the page asks it: each answer has its radio button's value, and its label."""

    name: str
    text: str
    answers: list[tuple[str, str]]

    @classmethod
    def of(cls, number: int, problem: Problem) -> "PageQuestion":
        answers = [(_value_of(each), each.label or each.value) for each in buttons_of(problem)]
        return cls(f"{ANSWER}{number}", without_advice(str(problem)), answers)


def buttons_of(problem: Problem) -> list[Answer]:
    """An answer with no value is typed into its own field instead."""
    return [each for each in problem.answers if each.value and each.option != "word"]


def _value_of(answer: Answer) -> str:
    return json.dumps([_field_of(answer.option, answer.name), answer.value])


@dataclass
class Reading:
    """A table as the form shows it. A machine's own format, or a damaged file, has no `table`.

    `meanings` are those that a column can be given, and `settings` are offered even if empty.
    """

    table: Table | None
    heading: Heading | None
    meanings: dict[str, str]
    settings: list[str]
    # With no table, the channels that can be given a meaning.
    headers: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return min(max((len(row.cells) for row in self._rows()), default=0), SHOWN_COLUMNS)

    def _rows(self) -> list[Row]:
        if not self.heading:
            return self.table.rows[:SHOWN_ROWS] if self.table else []
        heading = self.heading
        return [*heading.above[-SHOWN_ROWS:], *heading.rows, *heading.body[:SHOWN_ROWS]]

    def rows(self) -> Iterator[tuple[int, list[str], str]]:
        """Each row's number and cells, and whether it is "above", the "header" or a "body"."""
        heading, width = self.heading, self.width
        for row in self._rows():
            role = "header" if heading and row in heading.rows else "body"
            role = "above" if heading and row in heading.above else role
            yield row.number, [row.cell(at)[:60] for at in range(width)], role

    def column_fields(self) -> list[str]:
        return [f"{COLUMN}{at + 1}" for at in range(self.width)]

    def fields(self, given: Mapping[str, Any]) -> dict[str, forms.Field]:
        """Whatever has been said has a field, so that nothing is used which is not in sight."""
        fields: dict[str, forms.Field] = {}
        for name, (label, help_text, words) in _SETTINGS.items():
            if name in self.settings or given.get(SETTING + name):
                fields[SETTING + name] = _field(label, words, given.get(SETTING + name), help_text)
        meanings = self.meanings | {IGNORE: "Leave it out"}
        for at, name in enumerate(self.column_fields()):
            fields[name] = _field(f"Meaning of {position(at)}", meanings, given.get(name))
        said = [name for name, value in given.items() if name.startswith(COLUMN) and value]
        for name in (*(COLUMN + header for header in self.headers), *said):
            label = f"Meaning of {_column_named(name.removeprefix(COLUMN))}"
            fields.setdefault(name, _field(label, meanings, given.get(name)))
        return fields


def _field(label: str, words: dict[str, str], value: Any, help_text: str = "") -> forms.Field:
    widget: forms.Widget = forms.TextInput({"autocomplete": "off"})
    if words:
        own = {str(value): str(value)} if value and value not in words else {}
        widget = forms.Select(choices=[("", "As found"), *(words | own).items()])
    return forms.CharField(
        label=label, help_text=help_text, widget=widget, required=False, max_length=300
    )
