"""Which of a series' tests its publication has no claim to."""

from django.db.models import OuterRef, QuerySet, Subquery

from testing.models import Test


def added_later(tests: QuerySet) -> set[int]:
    """The ids of the tests that joined a published series after its publication's own.

    A rig sent them, or they came in another way than the series' first test did: typed beside
    a file's tests, or from another file.
    """
    first = Test.objects.filter(series=OuterRef("series")).order_by("pk").values("imported_from")
    published = tests.filter(series__source__isnull=False).annotate(
        first_import=Subquery(first[:1])
    )
    rows = published.values_list("pk", "request", "imported_from", "first_import")
    return {pk for pk, request, own, series in rows.iterator(2000) if request or own != series}
