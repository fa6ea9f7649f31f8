import hashlib
from typing import Any

from django import forms
from django.utils.text import capfirst

from fatiguedb.core.forms.records import Layout, RecordForm, record_field
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.templatetags.figures import words
from testing.formats.choices import SETTINGS, Choices
from testing.formats.meanings import ALL, OTHER
from testing.importing.changes import decisions_in
from testing.importing.job import ImportRequest
from testing.importing.preview import units_of
from testing.models import Import, Test


def _either(label: str, *choices: tuple[str, str], blank: str = "Work it out") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", blank), *choices])


class ReviewForm(Layout, forms.Form):
    """Where a file goes, and what it leaves out. Its columns are in the table beside this."""

    material = forms.CharField(
        required=False, max_length=300, help_text="Its name or identifier. Made if new."
    )
    series = forms.CharField(
        required=False, max_length=200, help_text="Made if new. If empty, the file's name."
    )
    test = record_field(Test, required=False, label="Test that the readings are of")
    skip_bad_rows = forms.BooleanField(required=False)
    runout_cycles = forms.CharField(label="Run-outs are those that reach (cycles)", required=False)
    outcome = _either("Tests with no outcome", ("failure", "All failed"), blank="—")
    r_ratio = forms.CharField(label="R", required=False)
    diameter_mm = forms.CharField(label="Diameter (mm)", required=False)
    area_mm2 = forms.CharField(label="Area of section (mm²)", required=False)
    frequency_hz = forms.CharField(label="Frequency (Hz)", required=False)
    time_step_s = forms.CharField(label="Time step (s)", required=False)
    kind = _either("Each row is", ("results", "A test"), ("readings", "A reading"))
    decimal = _either("Decimal mark", ("point", "Point"), ("comma", "Comma"))
    dates = _either("Dates", ("dmy", "Day first"), ("mdy", "Month first"))
    sheet = forms.CharField(label="Only the sheet named", required=False)

    MORE = "What the file leaves out"
    folded = (MORE,)

    def fit_to(self, *, results: bool, questions: set[str]) -> None:
        """Show the fields that apply, with those that answer a question in view."""
        answers = {
            "outcome": {"remarks", "possible-runouts"},
            "runout_cycles": {"possible-runouts"},
        }
        asked = " ".join(name for name, codes in answers.items() if codes & questions)
        unasked = " ".join(name for name, codes in answers.items() if not codes & questions)
        more = f"{unasked} r_ratio diameter_mm area_mm2 dates" if results else "time_step_s"
        self.sections = {
            "": f"{'material series' if results else 'test'} {asked} skip_bad_rows",
            self.MORE: f"{more} frequency_hz kind decimal sheet",
        }

    def import_request(self, columns: dict[str, str]) -> ImportRequest:
        typed = self.cleaned_data
        settings = {name: typed[name] for name in SETTINGS if typed.get(name)}
        for name, text in list(settings.items()):
            try:
                Choices(settings={name: text})
            except BadFile as error:
                # The message starts with the setting's name, as a command would give it.
                cause = str(error).removeprefix(f"{name}: ")
                if cause.startswith(f"{name} "):
                    cause = f"This{cause.removeprefix(name)}"
                self.add_error(name, cause)
                del settings[name]
        return ImportRequest(
            material=typed.get("material", ""),
            series=typed.get("series", ""),
            test=typed["test"].pk if typed.get("test") else None,
            columns=columns,
            settings=settings,
            skip_bad_rows=typed.get("skip_bad_rows", False),
            **decisions_in(self.data),
        )


def corrections_in(posted: Any) -> dict[str, str]:
    """The columns whose meaning or unit the user has set, by header."""
    lists = (posted.getlist(name) for name in ("header", "meaning", "unit", "shown", "said"))
    corrections = {}
    for header, meaning, unit, shown, said in zip(*lists, strict=False):
        if f"{meaning}|{unit}" != shown:
            # A unit left over from the column's earlier meaning does not apply to its new one.
            said = f"{meaning} [{unit}]" if unit in units_of(meaning) else meaning
        if said:
            corrections[header] = said
    return corrections


def answers_in(import_request: ImportRequest) -> list[tuple[str, str]]:
    """What the user said of a file, each under the label that the review page gives it."""
    names = (("Material", import_request.material), ("Series", import_request.series))
    answers = [(label, name) for label, name in names if name]
    for header, meaning in import_request.columns.items():
        answers.append((f"Column “{header}”", _meaning_in_words(meaning)))
    for name, text in import_request.settings.items():
        field = ReviewForm.base_fields[name]
        answers.append((str(field.label), dict(getattr(field, "choices", ())).get(text, text)))
    if import_request.skip_bad_rows:
        answers.append(("Bad rows", "Skipped"))
    return answers


def _meaning_in_words(meaning: str) -> str:
    name, bracket, unit = meaning.partition(" [")
    if name == OTHER:
        return "Kept as it is"
    return f"{ALL[name].label if name in ALL else capfirst(words(name))}{bracket}{unit}"


def header_digest(headers: list[str]) -> str:
    return hashlib.sha256("\n".join(headers).casefold().encode()).hexdigest()


class ImportNotesForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Import
        fields = ["notes"]
