"""Running a calculation: at once, or if it is long in a task. Its row is the only truth of it."""

import json
from dataclasses import asdict
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone

from analysis.fits.job import software
from analysis.life.calculators import CALCULATORS
from analysis.life.request import CalculationRequest, Inputs
from analysis.life.storage import hold_curve
from analysis.models import Calculation, FitState
from fatiguedb.core import jobs
from fatiguedb.core.models import StoredFile, User
from fatiguedb.core.sheets.account import Account
from fatiguedb.core.units import unit_system

DRAFTS_LAST = timedelta(days=7)


def solve(kind: str, request: CalculationRequest) -> dict[str, Any]:
    """The `result` and `warnings` of a finished Calculation, as the database will give them."""
    solved = CALCULATORS[kind].calculate(request)
    warnings = [asdict(each) for each in dict.fromkeys(solved.warnings)]
    result = solved.result | {"account": request.account.as_json()}
    return json.loads(json.dumps({"result": result, "warnings": warnings}, allow_nan=False))


def start(
    kind: str,
    inputs: Inputs,
    user: User,
    file: StoredFile | None = None,
    file_name: str = "",
    name: str = "",
    account: Account | None = None,
) -> Calculation:
    """Finished, or queued if its file is large. A quick one that is refused raises, and has no row.

    Without a `name` it is a draft. `account` is that of a pasted table among the inputs.
    """
    draft = Calculation(
        kind=kind, inputs=inputs, created_by=user, load_history=file, file_name=file_name[-255:]
    )
    if file and file.size_bytes > CALCULATORS[kind].quick_bytes:
        draft.resend_at = JOB.resend_at()
    else:
        path = file.path if file else None
        request = CalculationRequest(inputs, path, user=user, account=account or Account())
        for field, value in _done(kind, request).items():
            setattr(draft, field, value)
    if name:
        draft.name = name
        hold_curve(draft)
        draft.save()
    else:
        # A draft has no history: that starts when it is saved.
        Calculation.objects.bulk_create([draft])
    if draft.is_pending:
        JOB.send_on_commit(draft.pk)
    return draft


class CalculationJob(jobs.RetriedJob[Calculation]):
    name = "calculation"
    task = "analysis.tasks.run_calculation"
    rows = Calculation.objects.all()
    patience = timedelta(seconds=30)

    def work(self, draft: Calculation) -> jobs.Ending:
        file = draft.load_history
        request = CalculationRequest(
            draft.inputs, file.path if file else None, partial(self.report, draft), draft.created_by
        )
        with unit_system(draft.created_by.units):
            return _done(draft.kind, request)

    def report(self, draft: Calculation, share: float) -> None:
        """Only a step of some percent is written, so a calculator may report at any rate."""
        behind = self.pending(pk=draft.pk, progress__lte=share - 0.02)
        if behind.exists():
            behind.update(progress=share, resend_at=self.resend_at())

    def end(self, draft: Calculation, ending: jobs.Ending) -> None:
        if draft.name and "result" in ending:
            used = ending["result"]["curve"]
            ending |= {"fit": used["fit"], "curve": used["approval"], "material": used["material"]}
        super().end(draft, ending)

    def sweep(self) -> None:
        """Also clears old drafts."""
        super().sweep()
        old = Calculation.objects.filter(name="", created_at__lt=timezone.now() - DRAFTS_LAST)
        if ids := list(old.values_list("pk", flat=True)[:100]):
            with transaction.atomic():
                old.filter(pk__in=ids).delete()
                Calculation.history.filter(id__in=ids, name="").delete()


JOB = CalculationJob()
run = JOB.run


def _done(kind: str, request: CalculationRequest) -> dict[str, Any]:
    return solve(kind, request) | {"state": FitState.DONE, "progress": 1, "software": software()}
