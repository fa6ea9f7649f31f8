from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from simple_history.models import HistoricalRecords

from fatiguedb.core.models.visibility import VisibleModel, VisibleQuerySet


class RecordQuerySet(VisibleQuerySet):
    def active(self) -> Self:
        return self.filter(archived_at=None)

    def for_options(self) -> Self:
        """Fetches what `option_label` reads."""
        relations = getattr(self.model, "LABEL_RELATIONS", ())
        return self.select_related(*relations) if relations else self


class Record(VisibleModel):
    """What staff keep: it has a history, a version that counts its edits, and can be archived."""

    LABEL_RELATIONS: tuple[str, ...] = ()
    # Labels for pages, by field name. Unlike a verbose name, one changes without a migration.
    PAGE_LABELS: dict[str, str] = {}

    notes = models.TextField(blank=True)
    created_at = models.DateTimeField("created", default=timezone.now, editable=False)
    archived_at = models.DateTimeField("archived", null=True, blank=True, editable=False)
    version = models.PositiveIntegerField(default=1, editable=False)

    objects = RecordQuerySet.as_manager()  # type: ignore[misc]
    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            self.version += 1
        super().save(**options)

    def get_absolute_url(self) -> str:
        return reverse(f"{self._meta.model_name}-detail", args=[self.pk])

    @property
    def option_label(self) -> str:
        """A name that tells this record from others of its kind, in a list to choose from."""
        related = (getattr(self, name) for name in self.LABEL_RELATIONS)
        return " · ".join(str(part) for part in (self, *related) if part)

    @property
    def is_result(self) -> bool:
        """A result is never deleted, and archiving it takes an engineer and a reason."""
        return False

    @property
    def holds_results(self) -> bool:
        """Whether archiving it takes results out of use, so that its page asks why."""
        return self.is_result

    def lock(self) -> None:
        """Read the record afresh, and hold it against other writers until the transaction ends."""
        self.refresh_from_db(from_queryset=type(self)._default_manager.select_for_update())

    def save_because(self, reason: str) -> None:
        """Save, with a reason in the history."""
        self._change_reason = reason or None
        self.save()

    def stored(self, *names: str) -> dict[str, Any]:
        """These fields as the database has them; empty for a record that is new."""
        if not self.pk:
            return {}
        return type(self)._default_manager.filter(pk=self.pk).values(*names).first() or {}

    def has_twin(self, **fields: Any) -> bool:
        return type(self)._default_manager.filter(**fields).exclude(pk=self.pk).exists()

    def plausibility_warnings(self) -> list[str]:
        """What is possible but suspect about this record. It is saved, and shown with these."""
        return []

    def doubts(self) -> list[str]:
        """The released name of `plausibility_warnings`."""
        return self.plausibility_warnings()
