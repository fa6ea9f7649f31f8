import hashlib
import secrets
from typing import Any

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.models import AbstractUser, UserManager
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from simple_history.models import HistoricalRecords

from fatiguedb.core.models.fields import one_of
from fatiguedb.core.models.visibility import VisibleModel
from fatiguedb.core.server import locks


class Role(models.TextChoices):
    """Each role can do all that the ones before it can."""

    VIEWER = "viewer"
    TECHNICIAN = "technician"
    ENGINEER = "engineer"
    ADMIN = "admin"


class UnitSystem(models.TextChoices):
    SI = "si", "SI (MPa, mm, N, °C)"
    US = "us", "US (ksi, in, lbf, °F)"


class Users(UserManager):
    def create_superuser(self, username: str, *args: Any, **fields: Any) -> Any:
        """Django's `createsuperuser` does not call `clean`."""
        User(username=username).require_own_name()
        return super().create_superuser(username, *args, **fields)


class User(AbstractUser):
    role = models.CharField(max_length=20, choices=Role, default=Role.VIEWER)
    units = models.CharField(max_length=2, choices=UnitSystem, default=UnitSystem.SI)

    objects = Users()  # type: ignore[misc]
    history = HistoricalRecords(excluded_fields=["password", "last_login"])

    class Meta:
        constraints = [one_of("role", Role), one_of("units", UnitSystem)]

    def clean(self) -> None:
        super().clean()
        self.require_own_name()

    def require_own_name(self) -> None:
        """A history could not tell tina from Tina. Twins that are stored already may stay."""
        locks.hold("usernames")
        names = dict(User.objects.values_list("pk", "username"))
        if names.pop(self.pk, None) == self.username:
            return
        for name in names.values():
            if name != self.username and name.casefold() == self.username.casefold():
                cause = f"There is a user {name} already. Names must differ by more than case."
                raise ValidationError({"username": cause})

    @classmethod
    def admins(cls) -> models.QuerySet["User"]:
        """Those who can sign in as an admin: one who has only a token does not count."""
        admins = cls.objects.filter(role=Role.ADMIN, is_active=True)
        return admins.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX)

    def has_role(self, role: str) -> bool:
        return self.is_active and Role.values.index(self.role) >= Role.values.index(role)


def digest_of(secret: str) -> str:
    """Secrets are long and random, so a plain hash is enough to store them by."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Token(VisibleModel):
    """A bearer token, stored hashed. One without a user is a machine's: see MachineToken."""

    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="tokens")
    label = models.CharField(max_length=100, blank=True)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    start = models.CharField(max_length=12, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    last_used_at = models.DateTimeField(null=True, blank=True, editable=False)
    revoked_at = models.DateTimeField(null=True, blank=True, editable=False)

    def __str__(self) -> str:
        return f"{self.start}…"

    def revoke(self) -> None:
        Token.objects.filter(pk=self.pk, revoked_at=None).update(revoked_at=timezone.now())

    @classmethod
    def issue(cls, seed: str = "", **fields: Any) -> str:
        """Make a token and return its secret, which can never be read again.

        A `seed` of hexadecimal digits stands for chance, and gives the same token each time.
        """
        secret = f"fdb_{seed[:40] or secrets.token_hex(20)}"
        cls.objects.get_or_create(digest=digest_of(secret), start=secret[:10], defaults=fields)
        return secret
