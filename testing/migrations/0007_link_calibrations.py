"""Link the results that have a machine but no calibration, and say that undone imports are."""

from typing import Any

from django.db import migrations
from django.utils import timezone


def link_calibrations(apps: Any, _: Any) -> None:
    test = apps.get_model("testing", "Test")
    for machine in apps.get_model("testing", "Machine").objects.exclude(calibrations=None):
        latest_first = list(machine.calibrations.filter(archived_at=None).order_by("-done_on", "-pk"))
        results = test.objects.filter(machine=machine, calibration=None).exclude(state="planned")
        linked = [each for each in results if _link(each, latest_first)]
        test.objects.bulk_update(linked, ["calibration", "ran_with"], batch_size=200)


def _link(test: Any, latest_first: list[Any]) -> bool:
    day = timezone.localdate(test.started_at or test.ended_at or test.created_at)
    test.calibration = found = next((each for each in latest_first if each.done_on <= day), None)
    if found:
        test.ran_with["calibration"] = {
            "done_on": found.done_on.isoformat(),
            "due_on": found.due_on.isoformat(),
            "certificate": found.certificate,
            "uncertainty_percent": found.uncertainty_percent,
        }
    return bool(found)


def reword_undone(apps: Any, _: Any) -> None:
    undone = apps.get_model("testing", "Import").objects.filter(state="undone")
    undone.update(summary="The import is undone.")


class Migration(migrations.Migration):
    dependencies = [("testing", "0006_import_edits")]

    operations = [
        migrations.RunPython(link_calibrations, migrations.RunPython.noop),
        migrations.RunPython(reword_undone, migrations.RunPython.noop),
    ]
