import pytest

from fatiguedb.core import first_admin
from fatiguedb.core.models import Token, User
from tests.conftest import bearer
from tests.server import PASSWORD

pytestmark = pytest.mark.django_db
ADMIN = {"username": "boss", "password1": PASSWORD, "password2": PASSWORD}


def test_the_link_makes_one_admin_once(client):
    link = f"/setup/{first_admin.new_secret()}/"
    assert client.post(link, ADMIN).url == "/"
    assert client.get("/").status_code == 200
    assert client.post(link, ADMIN | {"username": "second"}).status_code == 404
    assert User.objects.get().role == "admin"


def test_a_wrong_or_replaced_link_makes_nobody(client):
    old = first_admin.new_secret()
    first_admin.new_secret()
    for secret in (old, "guess"):
        assert client.post(f"/setup/{secret}/", ADMIN).status_code == 404
    assert not User.objects.exists()


def test_a_weak_password_does_not_use_the_link_up(client):
    secret = first_admin.new_secret()
    reply = client.post(f"/setup/{secret}/", ADMIN | {"password1": "abc", "password2": "abc"})
    assert "too short" in reply.text and first_admin.is_valid(secret)


def test_guessing_passwords_is_throttled(client):
    User.objects.create_user("boss", password=PASSWORD)
    for _ in range(10):
        client.post("/sign-in/", {"username": "boss", "password": "wrong"})
    assert client.post("/sign-in/", {"username": "boss", "password": PASSWORD}).status_code == 429


def test_a_token_is_stored_hashed_and_dies_with_its_user(user):
    secret = Token.issue(user=user("viewer"))
    assert secret not in str(Token.objects.values().get())
    assert bearer(secret).get("/api/v1/series/").status_code == 200
    User.objects.update(is_active=False)
    assert bearer(secret).get("/api/v1/series/").status_code == 401
