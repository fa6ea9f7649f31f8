"""Storing a sheet's results."""

from collections.abc import Callable
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from fatiguedb.core import bulk
from materials.models import Batch, Material, PropertyValue, Source
from testing.importing.plan import ImportPlan
from testing.models import Import, Made, Series, Specimen, Test
from testing.signals import series_changed

# Each may point at those before it.
MADE: tuple[Any, ...] = (Source, Material, Batch, PropertyValue, Series, Specimen)


def made_by(record: Import, model: Any) -> QuerySet:
    made = record.made.filter(record_type=ContentType.objects.get_for_model(model))
    return model.objects.filter(pk__in=made.values("record_id"))


def stage(record: Import, planned: ImportPlan, progress: Callable[[float], None]) -> None:
    """Write every record as archived, which keeps it out of lists and fits."""
    hidden, done = timezone.now(), 0
    total = len(planned.tests) + sum(len(planned.new[model]) for model in MADE)
    for model in MADE:
        kind = ContentType.objects.get_for_model(model)
        for batch in bulk.in_turns(planned.new[model], 400):
            for each in batch:
                each.archived_at = hidden
            with transaction.atomic():
                ids = [each.pk for each in model.objects.bulk_create(batch)]
                Made.objects.bulk_create(
                    Made(by=record, record_type=kind, record_id=pk) for pk in ids
                )
                bulk.record_creation(model.objects.filter(pk__in=ids), record.created_by)
            done += len(batch)
            progress(done / total)
    shared = {"imported_from_id": record.pk, "archived_at": hidden}
    for batch in bulk.in_turns(planned.tests, 1500):
        statement, rows = bulk.prepared(Test, [_columns(test) for test in batch], shared)
        with transaction.atomic(), connection.cursor() as cursor:
            last = Test.objects.order_by("pk").values_list("pk", flat=True).last() or 0
            cursor.executemany(statement, rows)
            for test in batch:
                if "retests" in test:
                    _link_retest(record, test)
            bulk.record_creation(record.tests.filter(pk__gt=last), record.created_by)
        done += len(batch)
        progress(done / total)


def _columns(test: dict[str, Any]) -> dict[str, Any]:
    related = {f"{name}_id": test[name].pk for name in ("series", "specimen") if name in test}
    return {k: v for k, v in test.items() if k not in ("series", "specimen", "retests")} | related


def _link_retest(record: Import, test: dict[str, Any]) -> None:
    alike = record.tests.filter(specimen=test["specimen"])
    earlier = alike.get(imported_row=test["retests"]["imported_row"])
    alike.filter(imported_row=test["imported_row"]).update(retest_of=earlier)


def publish(record: Import, planned: ImportPlan) -> None:
    for model in MADE:
        made_by(record, model).update(archived_at=None)
    record.tests.update(archived_at=None)
    planned.edits.save(record)
    series_changed.send(Test, series_ids={test["series"].pk for test in planned.tests})
