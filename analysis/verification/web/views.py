from collections import Counter

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.fits.job import software
from analysis.verification import reference
from analysis.verification.case import DERIVATION, PEER, PUBLICATION
from fatiguedb.core.access import requires
from fatiguedb.core.models import Role


@requires(Role.VIEWER)
def validation(request: HttpRequest) -> HttpResponse:
    results = reference.results()
    origins = Counter(result.case.origin for result in results for _ in result.checks)
    faults = reference.failed_checks()
    context = {
        "title": "Validation",
        "results": results,
        "faults": faults,
        "total": origins.total(),
        "passed": origins.total() - len(faults),
        "published": origins[PUBLICATION],
        "of_peers": origins[PEER],
        "derived": origins[DERIVATION],
        "software": software(),
    }
    return render(request, "analysis/verification/verification.html", context)
