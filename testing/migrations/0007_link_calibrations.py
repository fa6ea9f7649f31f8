"""Link the results that have a machine but no calibration, and say that undone imports are."""

from typing import Any

from django.db import migrations

from testing.calibrations import link


def link_calibrations(apps: Any, _: Any) -> None:
    test = apps.get_model("testing", "Test")
    for machine in apps.get_model("testing", "Machine").objects.exclude(calibrations=None):
        calibrations = list(machine.calibrations.all())
        results = test.objects.filter(machine=machine, calibration=None).exclude(state="planned")
        linked = [each for each in results if link(each, calibrations)]
        test.objects.bulk_update(linked, ["calibration", "ran_with"], batch_size=200)


def reword_undone(apps: Any, _: Any) -> None:
    undone = apps.get_model("testing", "Import").objects.filter(state="undone")
    undone.update(summary="The import is undone.")


class Migration(migrations.Migration):
    dependencies = [("testing", "0006_import_edits")]

    operations = [
        migrations.RunPython(link_calibrations, migrations.RunPython.noop),
        migrations.RunPython(reword_undone, migrations.RunPython.noop),
    ]
