"""How a calculator's form takes a table of loads: a file, a pasted history or a pasted spectrum."""

import hashlib
import re
from typing import Any

from django import forms

from analysis.life.calculator import Calculator
from analysis.life.request import Inputs
from analysis.life.web import reading
from analysis.life.web.load_tables import FirstLook, look_at_file, look_at_spectrum
from analysis.life.web.reading import PageQuestion
from fatiguedb.core.forms.records import Layout
from fatiguedb.core.models import StoredFile
from fatiguedb.core.sheets.problems import BadFile, without_advice
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal
from testing.formats.choices import Choices
from testing.formats.loads.history import WhichChannel
from testing.formats.loads.remarks import mpa_per

PASTED_NAME = "Pasted history.txt"
MOST_SHOWN_PROBLEMS = 20
_SOURCES = ("file", "pasted", "spectrum")


def _hidden() -> forms.CharField:
    return forms.CharField(required=False, widget=forms.HiddenInput)


class LoadFields(Layout, forms.Form):
    """An upload is stored before the form sees it, and named by `stored`, so that it is kept.

    `answers_for` names the table that the answers in the form are about. `scale_for` has the
    unit of the load that the scale was given for, and that scale.
    """

    stored = _hidden()
    file_name = _hidden()
    answers_for = _hidden()
    scale_for = _hidden()

    calculator: Calculator
    # The fields that a switch hides, and the values of all, as posted or as first shown.
    unused: set[str]
    given: dict[str, Any]

    def take_table(self) -> None:
        """Find the table that is in use, look at it, and add the fields that ask about it."""
        given = self.given
        in_use = (name for name in _SOURCES if name in self.fields and name not in self.unused)
        self.table_field, self.kept = next(in_use, ""), self._stored(given.get("stored"))
        self.upload = self.kept if self.table_field == "file" else None
        self.questions: list[PageQuestion] = []
        self.notices: list[str] = []
        self.look: FirstLook | None = None
        self.bad_choice: BadFile | None = None
        self.choices, self.stale_scale = Choices(), ""
        if self.kept:
            field = self.fields["file"]
            field.label = f"{field.label}, in place of “{given.get('file_name', '')}”"
        self._take_answers()
        text = given.get(self.table_field) if self.table_field != "file" else None
        text = text if isinstance(text, str) and text.strip() else ""
        if self.table_field == "spectrum" and text:
            self.look = look_at_spectrum(text, self.choices, unit_of("_mpa").symbol)
        elif self.table_field == "pasted" and text:
            self.upload = StoredFile.keep([text.encode()]) if self.is_bound else given["pasted_as"]
        if self.upload:
            self._look_at_upload(self.upload)
        if self.look:
            self.fields |= self.look.reading.fields(given)
        if "channel" in self.fields:
            channels = self.look.channels if self.look else []
            first = "Choose one" if len(channels) > 1 else "The only one, or ask me"
            self.fields["channel"].widget.choices = [("", first), *((c, c) for c in channels)]

    def _stored(self, digest: Any) -> StoredFile | None:
        if "file" not in self.fields or not str(digest or "").isalnum():
            return None
        return StoredFile.objects.visible_to(self.reader).filter(sha256=digest).first()

    def _table_name(self) -> str:
        """A pasted history is known by its words, so that its answers outlast a corrected value."""
        if self.table_field == "pasted":
            words = re.findall(r"[^\W\d]{2,}", str(self.given.get("pasted") or ""))
            return hashlib.sha256(" ".join(words).encode()).hexdigest()
        return self.upload.sha256 if self.upload else self.table_field

    def _take_answers(self) -> None:
        """What was said of one table is not said of the next."""
        given = self.given
        table = self._table_name()
        answers = {name: given.pop(name) for name in list(given) if reading.is_answer(name)}
        if (given.get("answers_for") or table) == table:
            given |= reading.with_answers_given(answers)
        given["answers_for"] = table
        if "stress_unit" in self.fields and given.get("set_stress_unit"):
            given["stress_unit"] = given.pop("set_stress_unit")
        try:
            self.choices = reading.choices_in(given)
        except BadFile as refusal:
            self.bad_choice = refusal

    def _look_at_upload(self, file: StoredFile) -> None:
        given = self.given
        channel, unit = (str(given.get(name) or "") for name in ("channel", "stress_unit"))
        self.look = look_at_file(file.path, self.calculator, self.choices, channel, unit)
        is_bare = self.look.is_read and not self.look.unit and not given.get("scale_mpa")
        if self.table_field == "pasted" and is_bare and not given.get("set_stress_unit"):
            given["set_stress_unit"] = unit_of("_mpa").symbol
            self._take_answers()
            self._look_at_upload(file)
        elif "channel" in self.fields:
            given["channel"] = self.look.channel if len(self.look.channels) > 1 else ""
            self._check_scale(self.look)

    def _check_scale(self, look: FirstLook) -> None:
        """A scale that is left from a load in another unit must not be put on this one."""
        if not look.is_read:
            return
        symbol = look.unit.unit.symbol if look.unit else "no stated unit"
        scale = str(self.fields["scale_mpa"].prepare_value(self.given.get("scale_mpa")) or "")
        was, _, old_scale = str(self.given.get("scale_for") or "").partition("|")
        if scale.strip() and scale == old_scale and was != symbol:
            if mpa_per(look.unit):
                self.given["scale_mpa"] = scale = ""
                self.notices.append(f"The load is in {symbol}, so the earlier scale was cleared.")
            else:
                self.stale_scale = f"This was for a load in {was}, and this load is in {symbol}."
        self.given["scale_for"] = f"{symbol}|{scale}"

    def check_table(self) -> None:
        """Asked here, so that a large file does not wait in the queue only to be refused."""
        if not self.look:
            return
        if isinstance(self.look.refusal, WhichChannel):
            self.add_error("channel", "The file has several channels. Choose one.")
        elif refusal := self.bad_choice or self.look.refusal:
            self.refuse_table(refusal)
        elif self.stale_scale:
            self.add_error("scale_mpa", f"{self.stale_scale} Change it, or calculate again.")

    def refuse_table(self, refusal: Refusal) -> None:
        """Its questions are asked beside the table, and its other problems said at its field."""
        causes = [str(refusal)]
        if isinstance(refusal, BadFile):
            problems = refusal.problems[:MOST_SHOWN_PROBLEMS]
            asked = [each for each in problems if self.look and reading.buttons_of(each)]
            self.questions = [PageQuestion.of(*each) for each in enumerate(asked)]
            causes = [without_advice(str(each)) for each in problems if each not in asked]
        self.add_error(self.table_field or None, causes or ["Answer the question below."])

    def table_inputs(self) -> Inputs:
        if self.look and self.look.levels:
            return {"spectrum": self.look.levels}
        said = {"column": dict(self.choices.columns), "set": dict(self.choices.settings)}
        return {name: each for name, each in said.items() if each and self.upload}

    @property
    def upload_name(self) -> str:
        if self.table_field == "pasted":
            return PASTED_NAME
        return self.cleaned_data["file_name"] if self.upload else ""

    def reading_fields(self) -> tuple[list[forms.BoundField], list[forms.BoundField]]:
        """Those that stand over the table's columns, and the others."""
        over = self.look.reading.column_fields() if self.look else []
        others = [name for name in self.fields if reading.is_answer(name) and name not in over]
        return [self[name] for name in over], [self[name] for name in others]

    @property
    def is_reading_open(self) -> bool:
        said = self.choices.columns or self.choices.settings
        return bool(said or (self.is_bound and {self.table_field, "channel"} & set(self.errors)))


def file_as_fields(file: StoredFile, name: str) -> dict[str, Any]:
    """The values of the fields that give a stored calculation's file."""
    if name == PASTED_NAME and file.size_bytes < 2**22:
        return {"pasted": file.path.read_bytes().decode(errors="replace"), "pasted_as": file}
    return {"stored": file.sha256, "file_name": name}
