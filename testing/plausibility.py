"""What is possible but suspect about a test. It is saved, and shown with these warnings."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.db.models import Q

from materials.plausibility import modulus_warnings
from materials.quantities import YIELD
from testing import calibrations, conditions, eligibility
from testing.choices import Outcome, State
from testing.loads import rig_setting
from testing.rigs.section import DIMENSIONS

if TYPE_CHECKING:
    from testing.models import Series, Test

# A counter that is read by eye, or from a figure, can fall a little short of the run-out limit.
SHORT = 0.9


def own_warnings(test: "Test") -> Iterator[str]:
    if test.series:
        yield from against_series(test, test.series)
        limit = test.series.runout_cycles
        by_outcome = test.series.protocol in eligibility.BY_OUTCOME and not test.why_ineligible
        if by_outcome and (reason := eligibility.why_no_outcome(vars(test), limit)):
            yield f"It does not count towards its series' fatigue limit: {reason}."
        elif limit and test.outcome == Outcome.RUNOUT and (test.cycles or limit) < SHORT * limit:
            yield f"It is a run-out well short of its series' limit, {limit:,} cycles."
    else:
        yield "This test is in no series: the one that its rig named is unknown or closed."
    if test.machine:
        yield from _against_machine(test)
    if rig_setting.size_has_changed(test):
        yield "The specimen's size was changed after the test. The load is as worked out before."
    highest = test.recording.cycles if hasattr(test, "recording") else 0
    if test.cycles is not None and test.cycles < math.floor(highest):
        yield f"The life is below the highest count that was read, {highest:,.0f}."


def against_series(test: "Test", series: "Series") -> Iterator[str]:
    """How its conditions differ from the nominal ones."""
    own = conditions.own_conditions(test)
    nominal = {"kt": 1} | conditions.nominal_conditions(series)
    for name in ("r_ratio", "temperature_c", "kt"):
        if name in own and name in nominal and not conditions.alike(name, own[name], nominal[name]):
            ours, theirs = (conditions.written(name, v) for v in (own[name], getattr(series, name)))
            yield f"Its {conditions.LABELS[name]} is {ours}, and its series' is {theirs}."


def _against_machine(test: "Test") -> Iterator[str]:
    drive, planned = rig_setting.drive_used(test), test.state == State.PLANNED
    if expired := calibrations.expiry_warning(test):
        yield expired
    yield from rig_setting.beyond_machine(test, drive).values()
    fixed = drive.r_ratio if drive else None
    ratio = test.stress.r_ratio if test.stress else None
    if fixed is not None and ratio is not None and not conditions.same_ratio(fixed, ratio):
        yield f"The machine runs at R = {fixed:.3g}, not {ratio:.3g}."
    if drive and test.series and (drive.action == "torsion") != (test.series.loading == "shear"):
        yield f"The load is {drive.action}, but the series is of {test.series.loading} stress."
    if disagreement := rig_setting.disagreement(test):
        yield disagreement
    elif test.setting and test.stress is None:
        yield "Its stress is unknown. Give the machine's load model and the specimen's size."
    if planned and drive and not test.setting and test.strain_amplitude is None:
        yield "There is no setting for the rig until the test has a specimen of known size."
    sent = {name: test.request[name] for name in DIMENSIONS if name in test.request}
    if test.specimen and any(
        not math.isclose(size, getattr(test.specimen, name) or 0, rel_tol=0.005)
        for name, size in sent.items()
    ):
        yield "Its rig gave another size for the specimen. The one on record was used."
    if unread := test.request.get("unread"):
        yield f"Its rig sent fields that are not known, and were not used: {', '.join(unread)}."


def queried_warnings(test: "Test") -> Iterator[str]:
    """The warnings that cost a query each, and so are left out of lists."""
    earlier = test.retest_of.stress if test.retest_of else None
    if earlier and test.stress and test.stress.amplitude <= earlier.amplitude:
        yield "It retests a run-out, but at no higher a load."
    if test.specimen_id and test.specimen:
        failures = test.specimen.tests.active().filter(outcome=Outcome.FAILURE)
        if failures.filter(pk__lt=test.pk or 0).exists():
            yield "Its specimen had already broken, in an earlier test. Check the label."
    if test.pk and test.events.filter(event="second ending").exists():
        yield "Its rig also reported a different ending. See its events."
    if test.series and test.half_life_modulus_mpa:
        yield from modulus_warnings(test.half_life_modulus_mpa, test.series.material.family)
    if not (test.series and test.stress):
        return
    drive = rig_setting.drive_used(test)
    if "bending" in (drive.action if drive else test.series.load_type):
        batch = Q(batch=None) | Q(batch=test.specimen.batch_id if test.specimen else None)
        yield_values = test.series.material.properties.active().filter(batch, quantity=YIELD)
        least = yield_values.order_by("value").first()
        if least and test.stress.peak > least.value:
            yield (
                f"The nominal bending stress is above yield, {least.unit.text(least.value)}. "
                "The surface yields, so the true stress is lower than this."
            )
