"""Keeping a calculation: its uploaded file, its name, and its hold on the curve that it used."""

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from analysis.life.request import BadInput
from analysis.models import Calculation, Fit, FitState
from fatiguedb.core.attachments import MAX_BYTES
from fatiguedb.core.models import Role, StoredFile, User
from fatiguedb.core.verdicts import Refusal
from materials.models import Material


def keep_upload(file: UploadedFile) -> StoredFile:
    if not 0 < (file.size or 0) <= MAX_BYTES:
        raise BadInput("file", f"The file must not be empty, nor over {MAX_BYTES >> 20} MB.")
    return StoredFile.keep(file.chunks())


def may_change(calculation: Calculation, user: object) -> bool:
    return isinstance(user, User) and (
        user.pk == calculation.created_by_id or user.has_role(Role.ENGINEER)
    )


@transaction.atomic
def save_as(calculation: Calculation, name: str, user: User) -> None:
    """Saving again only renames it: its inputs and result never change."""
    if not may_change(calculation, user):
        raise PermissionDenied("Only its author or an engineer may save a calculation.")
    calculation.lock()
    if calculation.state != FitState.DONE:
        raise Refusal(f"This calculation is {calculation.state}, so it has no result to save.")
    calculation.name = name
    hold_curve(calculation)
    calculation.save()


def hold_curve(calculation: Calculation) -> None:
    if not calculation.result:
        return
    used = calculation.result["curve"]
    if used["fit"] and not Fit.objects.filter(pk=used["fit"]).exists():
        raise Refusal("The fit that this used has been removed. Calculate it again.")
    calculation.fit_id, calculation.curve_id = used["fit"], used["approval"]
    calculation.material = Material.objects.filter(pk=used["material"]).first()
