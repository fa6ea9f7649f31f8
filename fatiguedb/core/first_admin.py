"""The one-time link that makes a site's first admin, in place of a default password."""

import secrets

from fatiguedb.core.models import Site, User
from fatiguedb.core.models.accounts import digest_of


def is_needed() -> bool:
    return not User.admins().exists()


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
