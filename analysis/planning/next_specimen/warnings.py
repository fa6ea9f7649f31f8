"""What stands in the way of a next test, or is worth knowing about it."""

from collections.abc import Iterator

from analysis.fits.samples import Sample
from fatiguedb.core.verdicts import Caution
from testing.models import Series, Test
from testing.models.series import Control, Protocol


def why_unsuited(series: Series) -> Caution | None:
    if series.control != Control.STRESS:
        return Caution(
            "not-stress-control",
            f"This series is under {series.control} control, and the advice is a stress. "
            "Add its tests yourself, or find the limit in a series under stress control.",
        )
    if series.protocol in (Protocol.PROT, Protocol.THERMOGRAPHY):
        return Caution(
            "other-protocol",
            "This series' tests raise the load as they run, and the advice is for tests at one "
            "amplitude. Add its tests yourself, or start a staircase or probit series.",
        )
    return None


def reasons_to_wait(series: Series, unfinished: list[Test]) -> Iterator[Caution]:
    if not series.takes_tests:
        mend = "Restore it" if series.archived_at else "Edit it to open it again"
        state = "archived" if series.archived_at else "closed"
        yield Caution("closed", f"This series is {state}, and takes no new tests. {mend}.")
    elif unfinished:
        first, more = unfinished[0], len(unfinished) - 1
        yield Caution(
            "unfinished",
            f"{first} is already {first.state}{f', with {more} more unfinished' if more else ''}, "
            "and the next stress depends on how it ends. Record its result, or delete it if it "
            "will not be run.",
        )


def about_evidence(series: Series, sample: Sample) -> Iterator[Caution]:
    yield from sample.warnings
    if not series.runout_cycles:
        yield Caution(
            "no-runout-limit",
            "The series has no run-out limit, so a rig will not know when to stop. "
            "Edit the series to give the life at which the limit is to hold.",
        )
    if len(set(sample.failed)) == 1:
        lacking = "run out" if sample.failed[0] else "failed"
        yield Caution(
            "one-outcome",
            f"No specimen has {lacking} yet, so the tests bound the limit on one side only.",
        )


def lacking(test: Test) -> Iterator[Caution]:
    """What a record may lack, but a test that is to run and count may not."""
    if not test.machine:
        yield Caution("no-machine", "Choose the machine whose queue is to take this test.")
    if not test.specimen:
        message = "No untested specimen like the series' own is on record. Add one, or choose one."
        yield Caution("no-specimen", message)
    elif test.machine and test.machine.load_model and not test.setting:
        yield Caution(
            "no-setting",
            f"{test.specimen} has no size that {test.machine} can work with, so there is no "
            "setting and no check of capacity. Give its size, or choose another.",
        )
    if test.retest_of and not (test.series and test.series.fit_retests):
        message = f"{test.specimen} has run before, so its result would not count. Choose another."
        yield Caution("retest", message)


def about_test(test: Test) -> Iterator[Caution]:
    yield from (Caution("doubtful", message) for message in test.plausibility_warnings())
    if test.simulated and not (test.series and test.series.simulated):
        yield Caution("simulated", f"{test.machine} is simulated, so this result will not count.")
    no_mean = test.stress and test.stress.mean is None
    if not test.setting:
        message = f"{test.machine} has no load model: it gets the stress, but no setting."
        yield Caution("no-load-model", message)
    elif test.machine and test.machine.drive().mean_setting and no_mean:
        yield Caution("no-mean", "The series has no R, so the setting is for a mean of zero.")
