"""A test's stress from its rig's setting, or the setting from its stress.

`Test.ran_with` holds what the working used, and which of the two was `given`. It follows the
machine while the test is planned, and is frozen once the test starts.
"""

import math
from contextlib import suppress
from copy import copy
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError

from fatiguedb.core import limits
from fatiguedb.core.units import unit_of
from testing import calibrations
from testing.choices import State
from testing.loads import applied_force
from testing.rigs.drive import Drive
from testing.rigs.load_models import drive_of
from testing.rigs.section import CrossSection, RigError

if TYPE_CHECKING:
    from testing.models import Machine, Test


def work_out(test: "Test", before: "Test | None", *, strict: bool = True) -> None:
    """Fill in the test's stress from its setting, or its setting from its stress.

    If `strict`, refuse what the machine can't do; otherwise leave that as a warning.
    """
    force = test.ran_with.get("force")
    _work_out_load(test, before, strict)
    applied_force.keep(test, force)
    calibrations.follow_edit(test, before)


def _work_out_load(test: "Test", before: "Test | None", strict: bool) -> None:
    same_machine = bool(before and before.machine_id == test.machine_id)
    frozen = bool(before and before.is_result and same_machine)
    given = _given(test, before)
    if frozen and not given and not test.changes_specimen(before):
        return
    given = given or test.ran_with.get("given") or ("both" if test.setting else "stress")
    if test.machine is None:
        if given == "setting" and strict and (test.stress is None or same_machine or not before):
            raise ValidationError({"machine": "Choose the machine that this setting is for."})
        test.ran_with = {}
        test.setting = None if given == "stress" else test.setting
        return
    if not (frozen and "load_model" in test.ran_with):
        _copy_machine(test, test.machine)
    section = test.specimen.section if test.specimen else CrossSection()
    test.ran_with = test.ran_with | {"given": given, "section": asdict(section)}

    drive = drive_used(test)
    try:
        _convert(test, given, section)
    except RigError as error:
        if given == "setting" and strict:
            field = {"setting": "setting", "diameter_mm": "specimen"}.get(error.field, "machine")
            raise ValidationError({field: str(error)}) from None
        if given == "setting":
            test.stress_amplitude_mpa = test.stress_mean_mpa = None
    if strict and given == "both" and (fault := disagreement(test)):
        raise ValidationError({"setting": fault})
    if given == "both" and not test.is_result:
        test.ran_with["given"] = "stress"
    # Tests that ran are facts: only a new or changed load is held to the machine's limits.
    if strict and (errors := beyond_machine(test, drive)) and not _same_demand(test, before):
        raise ValidationError(errors)


def _given(test: "Test", before: "Test | None") -> str | None:
    """Which of setting and stress this edit states; None if it changes neither."""
    stress = (test.stress_amplitude_mpa, test.stress_mean_mpa)
    was = (before.stress_amplitude_mpa, before.stress_mean_mpa) if before else (None, None)
    stored_setting = before.setting if before else None
    if test.setting and test.setting != stored_setting:
        return "both" if stress[0] and stress != was else "setting"
    if test.setting and was[0] and not stress[0]:
        return "setting"
    return "stress" if stress != was or (stored_setting and not test.setting) else None


def _same_demand(test: "Test", before: "Test | None") -> bool:
    names = ("machine_id", "setting", "frequency_hz")
    return bool(before) and all(getattr(test, name) == getattr(before, name) for name in names)


def _copy_machine(test: "Test", machine: "Machine") -> None:
    copied = ("load_model", "parameters", "counter_ratio", "counter_wrap")
    test.ran_with = {name: getattr(machine, name) for name in copied}


def drive_used(test: "Test") -> Drive | None:
    with suppress(RigError):
        return drive_of(test.ran_with.get("load_model", ""), test.ran_with.get("parameters", {}))
    return None


def _convert(test: "Test", given: str, section: CrossSection) -> None:
    if given == "stress":
        test.setting = None
    drive = drive_of(test.ran_with["load_model"], test.ran_with["parameters"])
    if given == "setting" and test.setting:
        stress = drive.stress(test.setting, section)
        fault = limits.STRESS.fault(stress.amplitude, unit_of("_mpa"))
        fault = fault or limits.MEAN_STRESS.fault(stress.mean or 0, unit_of("_mpa"))
        if fault:
            raise RigError("setting", f"The stress that this gives {fault}.")
        test.stress_amplitude_mpa, test.stress_mean_mpa = stress.amplitude, stress.mean
    elif given == "stress" and test.stress and test.strain_amplitude is None:
        test.setting = drive.setting_for(test.stress, section)
    if test.setting and (frequency := drive.frequency_hz(test.setting)):
        test.frequency_hz = min(frequency, limits.FREQUENCY.high)


def disagreement(test: "Test") -> str:
    """How the test's setting is at odds with its machine or its stress, or "" if it is not."""
    drive, section = drive_used(test), test.ran_with.get("section")
    if not (drive and test.setting and section):
        return ""
    try:
        gives = drive.stress(test.setting, CrossSection(**section)).amplitude
    except RigError as error:
        return str(error) if error.field == "setting" else ""
    if math.isclose(gives, test.stress_amplitude_mpa or gives, rel_tol=0.01):
        return ""
    return f"Its setting gives an amplitude of {unit_of('_mpa').text(gives)}, not the one stated."


def beyond_machine(test: "Test", drive: Drive | None) -> dict[str, Any]:
    """What the test asks that its machine can't give, by field."""
    errors = {}
    if test.machine and drive and test.setting:
        field = "stress_amplitude_mpa" if test.ran_with.get("given") == "stress" else "setting"
        with suppress(RigError):
            errors[field] = test.machine.overload(drive, test.setting)
    if test.machine and test.frequency_hz and "motor_rpm" not in (test.setting or {}):
        errors["frequency_hz"] = test.machine.overspeed(drive, test.frequency_hz)
    return {field: cause for field, cause in errors.items() if cause}


def refresh_planned(instance: Any, created: bool, **_: Any) -> None:
    """After a machine, calibration, specimen or series is saved, rework its planned tests."""
    owner = getattr(instance, "machine", instance)
    if created and owner is instance:
        return
    for test in owner.tests.active().filter(state=State.PLANNED).exclude(machine=None):
        before = copy(test)
        work_out(test, before, strict=False)
        if (test.ran_with, test.setting) != (before.ran_with, before.setting):
            test.save_because(f"Its {instance._meta.verbose_name} was changed.")


def size_has_changed(test: "Test") -> bool:
    """Whether the specimen was measured anew after its stress was worked out."""
    if applied_force.gives_stress(test):
        return applied_force.size_has_changed(test)
    used = test.ran_with.get("section")
    return bool(used and test.specimen and test.setting and used != asdict(test.specimen.section))


def rework(test: "Test") -> None:
    """Keep the setting or force that it ran with, and work the stress out for its specimen."""
    if applied_force.gives_stress(test):
        applied_force.rework(test)
        if test.setting and test.specimen:
            test.ran_with["section"] = asdict(test.specimen.section)
        return
    before = copy(test)
    before.setting = None
    work_out(test, before)
