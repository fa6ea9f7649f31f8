import pytest

from fatiguedb.core.models import User
from fatiguedb.core.proxy import ProxyMiddleware, sender_address
from fatiguedb.core.verdicts import Refusal
from tests.server import PASSWORD


@pytest.fixture
def sign_in(db, client, settings):
    settings.PROXIES = ["198.51.100.0/24"]
    User.objects.create_user("ada", password=PASSWORD)

    def post(password, peer, forwarded):
        typed, headers = {"username": "ada", "password": password}, {"X-Forwarded-For": forwarded}
        return client.post("/sign-in/", typed, headers=headers, REMOTE_ADDR=peer).status_code

    return post


def test_behind_the_proxy_one_sender_is_paused_whoever_it_claims_to_be(sign_in):
    for n in range(10):
        sign_in("wrong", "198.51.100.2", f"203.0.113.{n}, 192.0.2.1")
    assert sign_in(PASSWORD, "198.51.100.2", "192.0.2.1") == 429
    assert sign_in(PASSWORD, "198.51.100.2", "192.0.2.2") == 302


def test_a_sender_that_is_not_the_proxy_is_not_believed(sign_in):
    for n in range(10):
        sign_in("wrong", "192.0.2.1", f"203.0.113.{n}")
    assert sign_in(PASSWORD, "192.0.2.1", "203.0.113.99") == 429


@pytest.mark.parametrize(
    ("peer", "scheme", "secure"),
    [
        ("127.0.0.1", "https", True),
        ("::ffff:127.0.0.1", "HTTPS", True),
        ("127.0.0.1", None, True),
        ("127.0.0.1", "http", False),
        ("127.0.0.1", "https, http", False),
        ("192.0.2.1", "https", False),
        ("", "https", False),
    ],
)
def test_only_the_proxy_can_say_that_a_request_came_over_tls(rf, settings, peer, scheme, secure):
    settings.PROXIES, settings.SITE_URL = ["127.0.0.1", "::1"], "https://fatigue.example.org"
    headers = {"X-Forwarded-For": "192.0.2.9"} | ({"X-Forwarded-Proto": scheme} if scheme else {})
    request = rf.get("/", headers=headers, REMOTE_ADDR=peer)
    assert ProxyMiddleware(lambda request: request.is_secure())(request) is secure


@pytest.mark.parametrize(
    ("forwarded", "sender"),
    [
        ("192.0.2.1:51234", "192.0.2.1"),
        ("[2001:db8::1]:51234", "2001:db8::1"),
        ("2001:db8::1", "2001:db8::1"),
        ("::ffff:192.0.2.1", "192.0.2.1"),
        ("203.0.113.9, 192.0.2.1, 198.51.100.7", "192.0.2.1"),
        ("203.0.113.9, unknown", "198.51.100.2"),
        ("", "198.51.100.2"),
    ],
)
def test_the_sender_is_the_last_address_that_is_not_a_proxy(rf, settings, forwarded, sender):
    settings.PROXIES = ["198.51.100.0/24"]
    request = rf.get("/", headers={"X-Forwarded-For": forwarded}, REMOTE_ADDR="198.51.100.2")
    assert ProxyMiddleware(sender_address)(request) == sender


def test_a_proxy_that_is_not_listed_is_named_in_the_log_once(rf, caplog):
    middleware = ProxyMiddleware(sender_address)
    for _ in range(2):
        middleware(rf.get("/", headers={"X-Forwarded-For": "192.0.2.1"}, REMOTE_ADDR="192.0.2.7"))
    (line,) = caplog.messages
    assert "192.0.2.7" in line and "FATIGUEDB_PROXY" in line


def test_a_proxy_that_is_no_address_is_refused_by_name(settings):
    settings.PROXIES = ["caddy"]
    with pytest.raises(Refusal, match="FATIGUEDB_PROXY: 'caddy'"):
        ProxyMiddleware(print)
