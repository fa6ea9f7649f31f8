"""Fields whose limits hold in forms, in the API and in the database alike."""

from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.utils.text import capfirst

from fatiguedb.core.limits import CYCLES, FINITE, Limits
from fatiguedb.core.units import unit_of

if TYPE_CHECKING:
    _Field = models.Field[Any, Any]
else:
    _Field = models.Field


class _Limited(_Field):
    """Optional unless `null=False`: published data lacks almost anything somewhere."""

    default_limits = FINITE

    def __init__(self, *args: Any, limits: Limits | None = None, **options: Any) -> None:
        self.limits = limits or self.default_limits
        options.setdefault("blank", options.setdefault("null", True))
        super().__init__(*args, **options)

    def deconstruct(self) -> tuple[Any, Any, Any, Any]:
        name, path, args, options = super().deconstruct()
        stated = {"limits": self.limits, "null": self.null, "blank": self.blank}
        return name, path, args, options | stated

    def db_check(self, connection: BaseDatabaseWrapper) -> str:
        column, limits = connection.ops.quote_name(str(self.column)), self.limits
        above = ">=" if limits.inclusive else ">"
        return f"{column} {above} {limits.low!r} AND {column} <= {limits.high!r}"

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        if value is not None and (fault := self.limits.fault(value, unit_of(self.name))):
            raise ValidationError(f"This {fault}.", code="impossible")


class Measure(_Limited, models.FloatField):
    """A physical quantity, in the unit that its name ends in."""


class Count(_Limited, models.BigIntegerField):
    """A whole number of cycles, unless other limits are given."""

    default_limits = CYCLES


def label_of(field: models.Field) -> str:
    """A field's label on pages: its record's PAGE_LABELS, or else its verbose name."""
    labels = getattr(field.model, "PAGE_LABELS", {})
    return labels.get(field.name) or str(capfirst(field.verbose_name))


def one_of(
    field: str, choices: type[models.Choices], *, blank: bool = False
) -> models.CheckConstraint:
    values = [*choices.values, *([""] if blank else [])]
    return models.CheckConstraint(
        condition=models.Q(**{f"{field}__in": values}), name=f"%(class)s_{field}_known"
    )
