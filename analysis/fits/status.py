"""What must be said of a fit, wherever it is shown."""

from collections.abc import Iterator
from dataclasses import replace

from analysis.fits.changes import Changes
from analysis.fits.current import Current
from analysis.fits.design_bars import MIXED, NOT_FOR_DESIGN, SIMULATED, mixed_conditions
from analysis.fits.kinds import KINDS
from analysis.models import Fit
from fatiguedb.core.verdicts import Caution

OUTDATED = "outdated"
AGREEMENT_UNTESTED = Caution(
    "agreement-untested", "Its series were pooled without a test of whether they agree."
)


def description_of(fit: Fit) -> str:
    """Its method and whatever was chosen for it, which tell it from its series' other fits."""
    kind = KINDS[fit.kind]
    chosen = (name for name, option in kind.options.items() if not option.given)
    parts = [kind.methods.get(fit.method, fit.method)]
    parts += (kind.options[n].describe(n, fit.options[n]) for n in chosen if n in fit.options)
    if len(fit.all_series) > 1:
        parts.append(f"{len(fit.all_series)} series pooled")
    return "; ".join(parts)


def warnings_of(fit: Fit) -> list[Caution]:
    """From its own record and its series', with no query."""
    warnings = [*mixed_conditions(fit.tested_in)]
    if fit.simulated:
        warnings.append(SIMULATED)
    if fit.not_for_design:
        warnings.append(NOT_FOR_DESIGN)
    for series in fit.all_series:
        if series.archived_at:
            warnings.append(Caution("archived", f"The series “{series}” is archived."))
    kind = KINDS[fit.kind]
    if fit.result and kind.is_fixed_by_hand(fit.options):
        warnings += kind.on_fixed(fit)
    # Those above are worded from what is known now, and in the reader's units.
    said = {MIXED, *(warning.code for warning in warnings)}
    warnings += (Caution(**each) for each in fit.warnings if each["code"] not in said)
    if len(fit.all_series) > 1 and fit.result and "agreement" not in fit.result:
        warnings.append(AGREEMENT_UNTESTED)
    caveats = dict.fromkeys(series.caveat for series in fit.all_series if series.caveat)
    return [*warnings, *(Caution("caveat", caveat) for caveat in caveats)]


def is_up_to_date(fit: Fit, current: Current) -> bool:
    """Whether that is known without reading its tests: any change would have queued another."""
    return current.settled == fit and not current.pending


def outdated(fit: Fit, current: Current, changes: Changes) -> Iterator[Caution]:
    """Of a fit that no engineer has signed."""
    later = current.settled if current.settled and current.settled.pk > fit.pk else None
    # Conditions that were stated since are no fault of a signed curve, but they are news here.
    restated = replace(changes.conditions, batches=()) != replace(fit.tested_in, batches=())
    if changes.faults or changes.added or restated:
        yield Caution(OUTDATED, "Its tests have changed since this fit was made.")
    elif fit.automatic and later and (later.method, later.options) != (fit.method, fit.options):
        yield Caution(OUTDATED, "Its series is now fitted another way.")
