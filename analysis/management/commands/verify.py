from collections.abc import Iterator
from typing import Any

from analysis.models import ApprovedCurve
from analysis.verification import reference, refit
from fatiguedb.core.backup import raw_files, schema
from fatiguedb.core.commands import Subcommand, prepare_storage
from fatiguedb.core.models import StoredFile
from fatiguedb.core.verdicts import Refusal

SHOWN = 5


class Command(Subcommand):
    help = "Check raw files against their hashes, refit approved curves, and run reference cases."

    def handle(self, *_: Any, **options: Any) -> None:
        # A wrong data folder must not pass for a sound one.
        if not schema.applied():
            raise Refusal(
                "There is nothing to verify: the database is empty. Check FATIGUEDB_DATA and "
                "FATIGUEDB_DATABASE_URL."
            )
        prepare_storage()
        faults = []
        # Listed first, so that no cursor stays open through the long work.
        files = list(StoredFile.objects.order_by("pk"))
        curves = list(ApprovedCurve.objects.order_by("pk"))
        figures = sum(len(result.checks) for result in reference.results())
        for name, count, problems in (
            ("Raw files, against their SHA-256", len(files), _of_files(files)),
            (
                f"Approved curves, refitted to within {100 * refit.TOLERANCE:g} %",
                len(curves),
                _of_curves(curves),
            ),
            ("Figures of the reference cases", figures, reference.failed_checks()),
        ):
            own = list(problems)
            self.stdout.write(f"{name}: {count:,} checked, {len(own):,} at fault.")
            faults += own
        if faults:
            raise Refusal("\n".join(faults))


def _of_files(files: list[StoredFile]) -> Iterator[str]:
    for file in files:
        if fault := raw_files.fault_of(file.sha256):
            names = {
                *file.attachments.values_list("name", flat=True),
                *file.imports.values_list("name", flat=True),
                *file.calculations.values_list("file_name", flat=True),
            }
            aliases = "".join(f" {name!r}," for name in sorted(names))
            yield f"Raw file {file.path}{f',{aliases}' if names else ''} {fault}."


def _of_curves(curves: list[ApprovedCurve]) -> Iterator[str]:
    for curve in curves:
        if problems := refit.differences(curve):
            more = [f"and {len(problems) - SHOWN} more"] if len(problems) > SHOWN else []
            said = "; ".join(problems[:SHOWN] + more)
            yield f"Approved curve {curve.pk}, {str(curve)!r} (fit {curve.fit_id}): {said}."
