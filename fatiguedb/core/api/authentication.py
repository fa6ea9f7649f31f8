from datetime import timedelta

from django.contrib.auth.models import AnonymousUser
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from fatiguedb.core import quick
from fatiguedb.core.models import Token, User
from fatiguedb.core.models.accounts import digest_of


class BearerAuthentication(BaseAuthentication):
    """`Authorization: Bearer TOKEN`. A machine's token stands for no user."""

    def authenticate(self, request: Request) -> tuple[User | AnonymousUser, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = quick.first(Token, "digest = %s AND revoked_at IS NULL", digest_of(secret.strip()))
        if token is None or (token.user and not token.user.is_active):
            raise AuthenticationFailed("This token is unknown or has been revoked.")
        now = timezone.now()
        # To the minute, so that most requests cost no write.
        if not token.last_used_at or now - token.last_used_at > timedelta(minutes=1):
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user or AnonymousUser(), token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
