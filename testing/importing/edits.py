"""What an import changes in records that it did not make, and putting that back."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from fatiguedb.core.models import Record, User
from fatiguedb.core.verdicts import Refusal
from testing import revisions
from testing.formats.results.sheet import ResultRow
from testing.models import Import, Specimen, State, Test

_MODELS: dict[str, Any] = {"specimen": Specimen, "test": Test}


@dataclass
class _Edit:
    record: Record
    before: dict[str, Any]
    row: int
    reason: str


class Edits:
    """Stored records that a plan has changed in memory, each with its values before."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self._edits: dict[tuple[Any, int], _Edit] = {}

    def __len__(self) -> int:
        return len(self._edits)

    def begin(self, record: Record, row: ResultRow, reason: str = "") -> None:
        """Call it before the record is changed."""
        key = type(record), record.pk
        if key not in self._edits:
            self._edits[key] = _Edit(record, _values(record), row.row, reason)
        elif reason:
            self._edits[key].reason = reason

    def change_specimen(
        self,
        specimen: Specimen,
        differences: list[revisions.Difference],
        row: ResultRow,
        reason: str = "",
    ) -> None:
        if differences:
            self.begin(specimen, row, reason)
            for difference in differences:
                setattr(specimen, difference.field.name, difference.new)
            specimen.section.check()

    def save(self, by: Import) -> None:
        """Inside the import's last transaction. `by.edits` is left to be saved with it."""
        # Tests go first: saving a specimen reworks those of its tests that are still planned.
        edits = sorted(self._edits.values(), key=lambda edit: isinstance(edit.record, Specimen))
        for edit in edits:
            record = edit.record
            stored = type(record).objects.select_for_update().filter(pk=record.pk)
            if stored.values_list("version", flat=True).first() != record.version:
                raise Refusal(f"{record} was changed while the file was being stored. Try again.")
            if isinstance(record, Test) and _got_result(edit.before, _values(record)):
                record.imported_from, record.imported_row = by, edit.row
            origin = f"From row {edit.row} of {self.file_name}."
            reason = f"{edit.reason.rstrip('.')}. {origin}" if edit.reason else origin
            revisions.save_correction(record, reason, by.created_by)
            after = _values(record)
            changed = [name for name in after if after[name] != edit.before[name]]
            by.edits.append(
                {
                    "record": record._meta.model_name,
                    "id": record.pk,
                    "before": {name: edit.before[name] for name in changed},
                    "after": {name: after[name] for name in changed},
                    "reason": edit.reason,
                }
            )


def _values(record: Record) -> dict[str, Any]:
    """Its fields, as JSON holds them."""
    fields = [field for field in record._meta.fields if field.name != "version"]
    values = {field.attname: getattr(record, field.attname) for field in fields}
    return {name: v.isoformat() if isinstance(v, datetime) else v for name, v in values.items()}


def _got_result(before: dict[str, Any], after: dict[str, Any]) -> bool:
    return before.get("state") != State.FINISHED and after.get("state") == State.FINISHED


def edited_tests(by: Import) -> list[int]:
    return [edit["id"] for edit in by.edits if edit["record"] == "test"]


def filled_tests(by: Import) -> list[int]:
    """The ids of the planned or running tests that it gave a result."""
    return [edit["id"] for edit in by.edits if _got_result(edit["before"], edit["after"])]


def corrected_tests(by: Import) -> list[int]:
    return [edit["id"] for edit in by.edits if edit["record"] == "test" and edit["reason"]]


def revert(by: Import, user: User) -> list[Record]:
    """Put back what it changed. Gives the records that keep a later change instead."""
    left = []
    for edit in reversed(by.edits):
        record = _MODELS[edit["record"]].objects.select_for_update().filter(pk=edit["id"]).first()
        if record is None:
            continue
        before = _side(edit, "before", record)
        if _got_result(edit["before"], edit["after"]):
            # The whole result goes, however it was corrected since.
            before |= {"cycles": None, "outcome": ""}
        elif _was_changed_since(edit, record):
            left.append(record)
            continue
        revisions.restore(record, before)
        revisions.save_correction(record, f"The import of {by} was undone.", user)
    return left


def changed_since(by: Import) -> list[Record]:
    """The records in which a value that it gave has been changed again."""
    changed = []
    for kind, model in _MODELS.items():
        own = {edit["id"]: edit for edit in by.edits if edit["record"] == kind}
        records = model.objects.order_by("pk").in_bulk(list(own))
        changed += [each for pk, each in records.items() if _was_changed_since(own[pk], each)]
    return changed


def _side(edit: dict[str, Any], side: str, record: Record) -> dict[str, Any]:
    fields = {field.attname: field for field in record._meta.fields}
    return {name: fields[name].to_python(value) for name, value in edit[side].items()}


def _was_changed_since(edit: dict[str, Any], record: Record) -> bool:
    after = _side(edit, "after", record)
    return any(getattr(record, name) != after[name] for name in after.keys() - _DERIVED)


# These follow the machine's calibrations, and so may change with no edit of the test.
_DERIVED = {"calibration_id", "ran_with"}
