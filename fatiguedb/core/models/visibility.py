"""Which rows a reader may know of. A role says what they may do with those."""

from typing import Self, TypeAlias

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


class VisibleModel(models.Model):
    """Gives a model `objects.visible_to(user)`, and its reverse relations the same."""

    objects = VisibleQuerySet.as_manager()

    class Meta:
        abstract = True
