"""The one-time link that makes a site's first admin, in place of a default password."""

import secrets

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX

from fatiguedb.core.models import Role, Site, User
from fatiguedb.core.models.accounts import digest_of


def is_needed() -> bool:
    """An admin who has only a token can't sign in, and so does not count."""
    admins = User.objects.filter(role=Role.ADMIN, is_active=True)
    return not admins.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()


def new_secret() -> str:
    """A secret for the link. It replaces any earlier one."""
    secret = secrets.token_urlsafe(24)
    Site.objects.filter(pk=Site.get().pk).update(setup_digest=digest_of(secret))
    return secret


def is_valid(secret: str) -> bool:
    return Site.objects.filter(setup_digest=digest_of(secret)).exists() and is_needed()


def use_up(secret: str) -> bool:
    """Spend the secret. Of two requests that race, one gets True."""
    return bool(Site.objects.filter(setup_digest=digest_of(secret)).update(setup_digest=""))
