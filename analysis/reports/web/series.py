"""A series as its report shows it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import F, Q

from analysis.catalogue.curves import fitted_curve, load_models
from analysis.catalogue.fitted import Record, approvals_for, provenances_of
from analysis.catalogue.provenance import Provenance
from analysis.fatigue.grades import ReliabilityLevel
from analysis.fits.current import current_fits, worth_showing
from analysis.fits.kinds import KINDS
from analysis.fits.web.display import display_of
from analysis.fits.web.plots.curves import fit_plot
from analysis.fits.web.plots.points import load_tests
from analysis.models import Fit
from fatiguedb.core.models import Reader
from fatiguedb.core.templatetags.figures import display, words
from fatiguedb.core.units import unit_of
from testing.models import Series, Test

_RESULTS = (
    *("stress_amplitude_mpa", "stress_mean_mpa", "strain_amplitude", "rate_mpa_per_cycle"),
    *("fracture_stress_mpa", "temperature_rise_c", "cycles"),
)
_SPECIMEN = "batch shape kt orientation finish roughness_ra_um process joint post_weld_treatment"


def series_reports(series: Sequence[Series], user: Reader) -> list[dict[str, Any]]:
    """One for each, in a number of queries that does not grow with theirs."""
    tests = defaultdict(list)
    in_order = Test.objects.visible_to(user).order_by(F("run_order").asc(nulls_last=True), "pk")
    related = ("series", "specimen__batch", "machine", "imported_from__file")
    for test in in_order.filter(series__in=series).select_related(*related):
        tests[test.series_id].append(test)
    current = current_fits(each.pk for each in series)
    shown = {each.pk: [own for _, own in worth_showing(each, current)] for each in series}
    fits = [own.done for each in shown.values() for own in each if own.done]
    load_models(fits)
    load_tests(fits)
    signed = approvals_for(user).filter(Q(fit__series__in=series) | Q(fit__pooled_with__in=series))
    records: list[Record] = [*fits, *signed.distinct().order_by("name", "-revision")]
    provenances = dict(zip(records, provenances_of(records, user, current), strict=True))
    approvals = [each for each in provenances.values() if each.approval]
    return [
        _report(each, tests[each.pk])
        | {
            "fits": [
                (c, _fitted(c.done, provenances[c.done]) if c.done else {}) for c in shown[each.pk]
            ],
            "approvals": [p for p in approvals if p.fit and each in p.fit.all_series],
        }
        for each in series
    ]


def _report(series: Series, all_tests: list[Test]) -> dict[str, Any]:
    tests = [test for test in all_tests if not test.archived_at]
    columns = [name for name in _RESULTS if any(getattr(test, name) is not None for test in tests)]
    return {
        "series": series,
        "headings": [unit_of(name).label(words(name).capitalize()) for name in columns],
        "results": [(test, [_cell(test, name) for name in columns]) for test in tests],
        "left_out": [test for test in tests if test.outcome and test.why_ineligible],
        "archived": len(all_tests) - len(tests),
        "batches": {t.specimen.batch for t in tests if t.specimen and t.specimen.batch},
        "specimens": Counter(map(_specimen, tests)).most_common(),
        "machines": _machines(tests),
        "files": dict.fromkeys(test.imported_from for test in tests if test.imported_from),
    }


def _cell(test: Test, name: str) -> str:
    value = getattr(test, name)
    return "—" if value is None else unit_of(name).number(value)


def _fitted(fit: Fit, provenance: Provenance) -> dict[str, Any]:
    page, name = display_of(fit.kind), provenance.key
    plots = page.plots(provenance, name)
    if KINDS[fit.kind].load:
        plots.insert(
            0,
            fit_plot(fitted_curve(provenance), ReliabilityLevel(), page.overlay(provenance), name),
        )
    method = page.method_template
    return page.summary(fit) | {"provenance": provenance, "plots": plots, "method": method}


def _specimen(test: Test) -> str:
    """All but its size, which the table of results has."""
    if not (specimen := test.specimen):
        return "not recorded"
    fields: list[Any] = [specimen._meta.get_field(name) for name in _SPECIMEN.split()]
    stated = ((field, getattr(specimen, field.name)) for field in fields)
    parts = (
        f"{f.verbose_name} {v if f.is_relation else display(f, v, digits=3)}"
        for f, v in stated
        if v
    )
    return ", ".join(parts) or "no details recorded"


def _machines(tests: list[Test]) -> list[dict[str, Any]]:
    """Each machine with each calibration that it ran under, as the tests recorded it then."""
    machines: dict[object, dict[str, Any]] = {}
    for test in tests:
        calibration = test.ran_with.get("calibration")
        about = {
            "machine": test.machine,
            "calibration": calibration,
            "ran_with": test.ran_with,
            "tests": 0,
        }
        machines.setdefault((test.machine_id, repr(calibration)), about)["tests"] += 1
    return list(machines.values())
