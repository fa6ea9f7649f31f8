import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst

from fatiguedb.core.forms.records import Layout, RecordForm, record_field
from fatiguedb.core.models import Reader
from fatiguedb.core.sheets.account import column_named
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.text import ENCODINGS
from fatiguedb.core.templatetags.figures import words
from testing.formats.choices import SETTINGS, Choices
from testing.formats.columns import recognise
from testing.formats.meanings import ALL, OTHER, in_unit
from testing.importing.changes import decisions_in
from testing.importing.job import ImportRequest
from testing.importing.preview import Preview, units_of
from testing.models import Import, Test


def _either(label: str, *choices: tuple[str, str], blank: str = "Work it out") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", blank), *choices])


def _typed(label: str, example: str = "") -> forms.CharField:
    box = forms.TextInput(attrs={"placeholder": example} if example else {})
    return forms.CharField(label=label, required=False, max_length=200, widget=box)


class WordsField(forms.CharField):
    """A line for each word: Right = runout."""

    widget = forms.Textarea(attrs={"rows": 2})

    def prepare_value(self, value: Any) -> Any:
        pairs = value.items() if isinstance(value, dict) else None
        return value if pairs is None else "\n".join(f"{word} = {means}" for word, means in pairs)

    def clean(self, value: Any) -> dict[str, str]:
        lines = [line.rpartition("=") for line in super().clean(value).splitlines() if line.strip()]
        if not all(equals for _, equals, _ in lines):
            raise forms.ValidationError("Write each line as the word, = and what it means.")
        return {word.strip(): means.strip() for word, _, means in lines}


class ReviewForm(Layout, forms.Form):
    """Where a file goes, and how it is read. Its columns are in the table beside this."""

    material = forms.CharField(
        required=False, max_length=300, help_text="Its name or identifier. Made if new."
    )
    series = forms.CharField(
        required=False, max_length=200, help_text="Made if new. If empty, the file's name."
    )
    test = record_field(Test, required=False, label="Test that the readings are of")
    skip_bad_rows = forms.BooleanField(required=False)

    kind = _either("Each row is", ("results", "A test"), ("readings", "A reading"))
    header_rows = _typed("Header's row", "4, 2-3 or none")
    body_rows = _typed("Only rows", "5-20")
    sheet = _typed("Only sheet")
    hidden = _either("Hidden or struck", ("read", "Read"), blank="Left out")
    encoding = _either("Encoding", *ENCODINGS.items())

    runout_cycles = _typed("Run-outs are those that reach (cycles)")
    outcome = _either("Tests with no outcome", ("failure", "All failed"), blank="—")
    remarks = _either(
        "A remark of “invalid”",
        ("invalid", "Makes it invalid"),
        ("ignore", "Changes nothing"),
        blank="—",
    )
    r_ratio = _typed("R")
    peak = _either("A maximum at R above 1", ("compressive", "Is the compressive peak"), blank="—")
    diameter_mm = _typed("Diameter (mm)")
    area_mm2 = _typed("Area of section (mm²)")
    frequency_hz = _typed("Frequency (Hz)")
    time_step_s = _typed("Time step (s)")
    group = _typed("Only the group named")
    decimal = _either("Decimal mark", ("point", "Point"), ("comma", "Comma"))
    dates = _either("Dates", ("dmy", "Day first"), ("mdy", "Month first"))
    labels = _either("A label such as “Cycle 10”", ("number", "Is its number"), blank="Work it out")
    words = WordsField(
        label="What words in its cells mean",
        required=False,
        max_length=5000,
        help_text="A line for each, such as Right = runout or RT = 23.",
    )

    MORE = "What the file leaves out"
    folded = (MORE,)

    @classmethod
    def showing(cls, import_request: ImportRequest, reader: Reader) -> "ReviewForm":
        settings = {_field_of(name): text for name, text in import_request.settings.items()}
        return cls(initial=asdict(import_request) | settings, reader=reader)

    def fit_to(self, shown: Preview) -> None:
        """Show the fields that apply: beside the file's rows, in a question, or below."""
        is_workbook = bool(shown.table and shown.table.name)
        on_table = ["kind", "header_rows", *(["body_rows"] if shown.is_results else [])]
        on_table += ["sheet", "hidden"] if is_workbook else ["encoding"]
        self.about_the_table = [self[name] for name in on_table]
        problems = shown.about_the_file + [question.as_problem() for question in shown.questions]
        answers = [answer for problem in problems for answer in problem.answers]
        asked = {a.name for a in answers if a.option == "set" and not a.value} - set(on_table)
        self.in_questions = [self[name] for name in self.fields if name in asked]
        of_results = "outcome remarks runout_cycles r_ratio peak diameter_mm area_mm2 dates"
        more = f"{of_results if shown.is_results else 'time_step_s group'} frequency_hz decimal"
        more += " labels words"
        self.sections = {
            "": f"{'material series' if shown.is_results else 'test'} skip_bad_rows",
            self.MORE: " ".join(name for name in more.split() if name not in asked),
        }

    def import_request(self, columns: dict[str, str]) -> ImportRequest:
        typed = self.cleaned_data
        settings = {name: text for name in SETTINGS if (text := typed.get(_field_of(name)))}
        for name, text in list(settings.items()):
            try:
                Choices(settings={name: text})
            except BadFile as error:
                # The message starts with the setting's name, as a command would give it.
                cause = str(error).removeprefix(f"{name}: ")
                if cause.startswith(f"{name} "):
                    cause = f"This{cause.removeprefix(name)}"
                self.add_error(_field_of(name), cause)
                del settings[name]
        return ImportRequest(
            material=typed.get("material", ""),
            series=typed.get("series", ""),
            test=typed["test"].pk if typed.get("test") else None,
            columns=columns,
            settings=settings,
            skip_bad_rows=typed.get("skip_bad_rows", False),
            words=typed.get("words", {}),
            **decisions_in(self.data),
        )


def _field_of(setting: str) -> str:
    """Two settings' own names are taken by other controls of the page."""
    return {"header": "header_rows", "rows": "body_rows"}.get(setting, setting)


def table_settings(posted: Mapping[str, Any]) -> str:
    """What decides which columns a file has. If it changes, what was said of them is dropped."""
    return "|".join(posted.get(name) or "" for name in ("kind", "header_rows", "sheet", "encoding"))


def answered(posted: QueryDict) -> tuple[QueryDict, dict[str, str]]:
    """The form's data and the columns' meanings, with the answer whose button was pressed."""
    data, columns = posted.copy(), _corrections_in(posted)
    try:
        option, name, value = map(str, json.loads(posted.get("answer", "")))
    except (ValueError, TypeError, RecursionError):
        option = name = value = ""
    if option == "column":
        columns[name] = value
    elif option == "set" and name in SETTINGS:
        data[_field_of(name)] = value
    elif option == "word":
        data["words"] = f"{data.get('words', '')}\n{name} = {value}".lstrip("\n")
    is_same_table = posted.get("table", table_settings(data)) == table_settings(data)
    return data, columns if is_same_table else {}


def _corrections_in(posted: QueryDict) -> dict[str, str]:
    """The columns whose meaning or unit the user has set, by header."""
    lists = (posted.getlist(name) for name in ("header", "meaning", "unit", "shown", "said"))
    corrections = {}
    for header, meaning, unit, shown, said in zip(*lists, strict=False):
        if f"{meaning}|{unit}" != shown:
            # A unit left over from the column's earlier meaning does not apply to its new one.
            said = in_unit(meaning, unit if unit in units_of(meaning) else "")
        if said:
            corrections[header] = said
    return corrections


def answers_in(import_request: ImportRequest) -> list[tuple[str, str]]:
    """What the user said of a file, each under the label that the review page gives it."""
    names = (("Material", import_request.material), ("Series", import_request.series))
    answers = [(label, name) for label, name in names if name]
    for header, meaning in import_request.columns.items():
        answers.append((capfirst(column_named(header)), _meaning_in_words(meaning)))
    answers += [(f"“{word}” means", means) for word, means in import_request.words.items()]
    for name, text in import_request.settings.items():
        field = ReviewForm.base_fields.get(_field_of(name), forms.Field(label=words(name)))
        answers.append((str(field.label), dict(getattr(field, "choices", ())).get(text, text)))
    if import_request.skip_bad_rows:
        answers.append(("Bad rows", "Skipped"))
    return answers


def _meaning_in_words(meaning: str) -> str:
    name, bracket, unit = meaning.partition(" [")
    if name == OTHER:
        return "Kept as it is"
    known = name if name in ALL else recognise(name).meaning
    return f"{ALL[known].label if known in ALL else capfirst(words(name))}{bracket}{unit}"


def header_digest(headers: list[str]) -> str:
    return hashlib.sha256("\n".join(headers).casefold().encode()).hexdigest()


class ImportNotesForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Import
        fields = ["notes"]
