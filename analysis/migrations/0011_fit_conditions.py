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


def refit_unanswered_limits(apps: Any, _: Any) -> None:
    """A staircase with no interval gets one, and a step test's steps are no longer retests."""
    fits = apps.get_model("analysis", "Fit").objects
    own = fits.filter(kind="limit", automatic=True, method__in=("staircase", "thermography"))
    latest = {fit.series_id: fit for fit in own.defer("points", "left_out").order_by("pk")}
    fits.bulk_create(
        fits.model(series_id=fit.series_id, kind="limit", method=fit.method)
        for fit in latest.values()
        if fit.state == "refused" or (fit.state == "done" and not fit.result["interval_mpa"])
        if not fits.filter(series=fit.series_id, kind="limit", state="queued").exists()
    )


class Migration(migrations.Migration):
    dependencies = [("analysis", "0010_catalogue"), ("testing", "0004_specimen_manufacture")]

    operations = [
        migrations.RunPython(freeze_conditions, migrations.RunPython.noop),
        migrations.RunPython(follow_runout_limits, migrations.RunPython.noop),
        migrations.RunPython(refit_unanswered_limits, migrations.RunPython.noop),
    ]
