"""Removing the starter library. What the lab has edited or built on stays, whole."""

from collections.abc import Sequence
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import ProtectedError, QuerySet

from analysis.models import Fit, LibraryEntry
from fatiguedb.core.models import Attachment, Record
from materials.models import Material, PropertyValue, Source
from testing.models import Import, Machine, Series, Specimen


@transaction.atomic
def remove() -> str:
    """Remove it, and say what was done."""
    kept: list[str] = []
    for record in _marked(Import):
        tests = record.tests.all()
        # Listed now, because the tests go first.
        series = Series.objects.filter(pk__in=[test.series_id for test in tests])
        specimens = Specimen.objects.filter(pk__in=[test.specimen_id for test in tests])
        fits = Fit.objects.filter(series__in=series, automatic=True, pooled_with=None)
        if not _delete([fits, tests, specimens, series, _only(record)]):
            kept += map(str, series)
    for material in _marked(Material):
        if not _delete([_marked(PropertyValue).filter(material=material), _only(material)]):
            kept.append(str(material))
    for record in (*_marked(Machine), *_marked(Source)):
        _delete([_only(record)])
    for entry in LibraryEntry.objects.all():
        if entry.record is None:
            entry.delete()
    note = f" Kept, because your own records or edits rest on them: {'; '.join(kept)}."
    return "Removed the starter library." + (note if kept else "")


def _marked(model: Any) -> QuerySet:
    entries = LibraryEntry.objects.filter(record_type=ContentType.objects.get_for_model(model))
    return model.objects.filter(pk__in=entries.values("record_id"))


def _only(record: Record) -> QuerySet:
    return type(record)._default_manager.filter(pk=record.pk)


def _delete(groups: Sequence[QuerySet]) -> bool:
    """Delete all of the groups in order, or none."""
    if any(_is_the_labs(group) for group in groups if issubclass(group.model, Record)):
        return False
    try:
        with transaction.atomic():
            for group in groups:
                group.all().delete()
    except ProtectedError:
        return False
    return True


def _is_the_labs(records: QuerySet) -> bool:
    kind = ContentType.objects.get_for_model(records.model)
    attached = Attachment.objects.filter(record_type=kind, record_id__in=records.values("pk"))
    # An import counts its own progress as edits.
    edited = records.model is not Import and records.filter(version__gt=1).exists()
    return edited or attached.exists()
