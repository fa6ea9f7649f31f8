from typing import Any

from django.db import migrations

from testing.conditions import conditions_of

BATCH = 50


def freeze_conditions(apps: Any, _: Any) -> None:
    """A fit that has ended takes the conditions that its tests have now."""
    fits, tests = apps.get_model("analysis", "Fit").objects, apps.get_model("testing", "Test").objects
    ids = list(fits.exclude(state__in=("queued", "running")).values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH):
        batch = fits.filter(pk__in=ids[start : start + BATCH]).select_related("series")
        batch = list(batch.defer("result", "stored_model"))
        wanted = {point["test"] for fit in batch for point in fit.points}
        known = tests.exclude(series=None).select_related("series", "specimen").in_bulk(wanted)
        for fit in batch:
            used = dict.fromkeys(point["test"] for point in fit.points)
            own = [known[pk] for pk in used if pk in known]
            fit.conditions = conditions_of(own, [fit.series]).as_json()
        fits.bulk_update(batch, ["conditions"])


def follow_runout_limits(apps: Any, _: Any) -> None:
    """A kept choice held its series' run-out limit as if that had been typed."""
    for choice in apps.get_model("analysis", "FitChoice").objects.select_related("series"):
        if choice.options.get("life_cycles", 0) == choice.series.runout_cycles:
            del choice.options["life_cycles"]
            choice.save(update_fields=["options"])


class Migration(migrations.Migration):
    dependencies = [("analysis", "0010_catalogue"), ("testing", "0004_specimen_manufacture")]

    operations = [
        migrations.RunPython(freeze_conditions, migrations.RunPython.noop),
        migrations.RunPython(follow_runout_limits, migrations.RunPython.noop),
    ]
