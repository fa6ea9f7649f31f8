"""New values for a stored test: how they differ from its own, and saving them with a reason."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from fatiguedb.core.models import Record, User
from fatiguedb.core.models.fields import label_of
from fatiguedb.core.templatetags.figures import display
from testing import calibrations, conditions, validation
from testing.loads import rig_setting
from testing.models import State, Test
from testing.rigs.cycle import mean_at

# A value that is written with fewer digits is the same value, if it is at least this near.
_ROUNDING = 0.005


@dataclass(frozen=True)
class Difference:
    """One field of a test or a specimen, as it is stored and as it is now stated."""

    field: Any
    old: Any
    new: Any

    @property
    def label(self) -> str:
        return label_of(self.field)

    @property
    def fills_a_gap(self) -> bool:
        return self.old in (None, "")

    @property
    def shown(self) -> tuple[str, str]:
        return self._show(self.old), self._show(self.new)

    def _show(self, value: Any) -> str:
        text = str(value) if isinstance(value, Record) else display(self.field, value, digits=8)
        return text or "—"

    def __str__(self) -> str:
        old, new = self.shown
        return f"{self.label}: {old} → {new}"


def same_value(stated: Any, stored: Any) -> bool:
    """Whether `stated` is `stored`, as a file or a person would write it."""
    if stated == stored:
        return True
    if isinstance(stated, int | float) and isinstance(stored, int | float):
        return _same_number(stated, stored)
    if isinstance(stated, str) and isinstance(stored, str):
        return _words(stated) == _words(stored)
    if isinstance(stated, datetime) and isinstance(stored, datetime):
        stated, stored = timezone.localtime(stated), timezone.localtime(stored)
        if stated.time() == time():
            return stated.date() == stored.date()
        return abs((stated - stored).total_seconds()) < 60
    return False


def _same_number(stated: float, stored: float) -> bool:
    if isinstance(stored, int) and stated == int(stated):
        return False
    if math.isclose(stated, stored, rel_tol=1e-9, abs_tol=1e-12):
        return True
    if not math.isclose(stated, stored, rel_tol=_ROUNDING):
        return False
    decimals = max(-int(Decimal(f"{stated:.12g}").normalize().as_tuple().exponent), 0)
    return abs(stated - stored) <= 0.5 * 10**-decimals


def _words(text: str) -> list[str]:
    """An export replaces control characters, and a reader tidies spaces."""
    return "".join(c if c.isprintable() and c != "\ufffd" else " " for c in text).split()


def differences(record: Record, values: Mapping[str, Any]) -> list[Difference]:
    """Where `values`, by field, are not the record's. A series' nominal values fill its gaps."""
    stored = {name: getattr(record, name) for name in values}
    if isinstance(record, Test):
        stored |= _implied(record, values)
    return [
        Difference(record._meta.get_field(name), stored[name], value)
        for name, value in values.items()
        if not same_value(value, stored[name])
    ]


def replaced_results(before: Test, after: Test) -> list[Difference]:
    """The finished test's results that an edit replaces. Filling a gap replaces none."""
    if before.state != State.FINISHED:
        return []
    changes = (
        Difference(Test._meta.get_field(name), getattr(before, name), getattr(after, name))
        for name in Test.RESULT_FIELDS
    )
    return [each for each in changes if not (each.fills_a_gap or _unchanged(each))]


def _unchanged(change: Difference) -> bool:
    if isinstance(change.old, float) and isinstance(change.new, float):
        return math.isclose(change.old, change.new, rel_tol=1e-7, abs_tol=1e-12)
    return change.old == change.new


def _implied(test: Test, values: Mapping[str, Any]) -> dict[str, Any]:
    implied: dict[str, Any] = {"frequency_hz": test.cycles_per_second}
    if test.temperature_c is None and test.series:
        implied["temperature_c"] = test.series.temperature_c
    by_strain = test.series and test.series.control == "strain" and test.series.r_ratio != 1
    if test.series and by_strain and test.strain_amplitude and test.strain_mean is None:
        implied["strain_mean"] = mean_at(test.strain_amplitude, test.series.r_ratio)
    # Notes that staff have added to still say what they did.
    if values.get("notes") and values["notes"] in test.notes:
        implied["notes"] = values["notes"]
    amplitude, mean = values.get("stress_amplitude_mpa", 0), values.get("stress_mean_mpa")
    if stress := test.stress:
        implied["stress_mean_mpa"] = stress.mean
        # A mean that was worked out by R from a rounded amplitude is as far off as that is.
        rounded = amplitude and same_value(amplitude, stress.amplitude)
        scaled = (stress.mean or 0) * amplitude / stress.amplitude if rounded else None
        if mean and scaled and math.isclose(mean, scaled):
            implied["stress_mean_mpa"] = mean
    return implied


def revise(test: Test, values: Mapping[str, Any]) -> None:
    """Give the test these values, and all that follows from them, without saving it.

    They report what happened, so a load beyond its machine is not refused.
    """
    before = copy(test)
    for name, value in values.items():
        setattr(test, name, value)
    if "stress_mean_mpa" not in values:
        _keep_nominal_ratio(test, before)
    if test.outcome:
        test.state = State.FINISHED
    if errors := dict(validation.field_errors(test, before)):
        raise ValidationError(errors)
    validation.complete(test, before)
    rig_setting.work_out(test, before, strict=False)


def _keep_nominal_ratio(test: Test, before: Test) -> None:
    """A test at its series' R stays at it when only its amplitude is corrected."""
    amplitude, mean = before.stress_amplitude_mpa, before.stress_mean_mpa
    if not (amplitude and mean and test.stress_amplitude_mpa and test.series):
        return
    ratio, nominal = conditions.ratio_of(amplitude, mean), test.series.r_ratio
    if ratio is not None and nominal is not None and conditions.same_ratio(ratio, nominal):
        test.stress_mean_mpa = mean * (test.stress_amplitude_mpa / amplitude)


def restore(record: Record, values: Mapping[str, Any]) -> None:
    """Give a record values that it once had, without saving it."""
    for name, value in values.items():
        setattr(record, name, value)
    if isinstance(record, Test):
        calibrations.follow_edit(record, None)


def save_correction(record: Record, reason: str, user: User | None = None) -> None:
    """Save a record's new values, with why in its history. A request's user need not be given."""
    if not reason.strip():
        raise ValidationError({"reason": "Say why the stored result is being corrected."})
    if user:
        record._history_user = user  # type: ignore[attr-defined]
    record.save_because(reason.strip())
