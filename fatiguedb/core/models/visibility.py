"""Which rows a reader may know of. A role says what they may do with those."""

from typing import Any, Self, TypeAlias

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.db import models

# None is the site itself, in a command or a task, and sees everything.
Reader: TypeAlias = AbstractBaseUser | AnonymousUser | None
# Stands in where no reader is named, so that forgetting one shows too little, never too much.
VISITOR = AnonymousUser()


class VisibleQuerySet(models.QuerySet):
    def visible_to(self, user: Reader) -> Self:
        """The rows that exist for this reader. No row is hidden from anyone yet."""
        return self.all()

    def with_visibility(self, user: Reader) -> Any:
        """Every row, with `visible` true or false: for where a hidden one still takes a place."""
        own = type(self)(self.model).visible_to(user).filter(pk=models.OuterRef("pk"))
        return self.annotate(visible=models.Exists(own))


class VisibleModel(models.Model):
    """Gives a model `objects.visible_to(user)`, and its reverse relations the same."""

    objects = VisibleQuerySet.as_manager()

    class Meta:
        abstract = True
