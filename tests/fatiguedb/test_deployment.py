"""The two ways of serving that docs/security.md describes, on a real server."""

import email
import re
import sqlite3
import urllib.error
import urllib.parse
import urllib.request
from contextlib import closing
from http.cookiejar import CookieJar

import pytest

from tests.server import PASSWORD, eventually
from tests.tls_proxy import tls_proxy

pytestmark = pytest.mark.service
ADMIN = {"username": "ada", "password1": PASSWORD, "password2": PASSWORD}


class Stay(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_):
        return None


class Visitor:
    """Keeps cookies and names its origin, as a browser does. It follows no redirect."""

    def __init__(self, url, trust=None, host=None):
        self.url, self.cookies = url, CookieJar()
        self.headers = {"Origin": f"http://{host}", "Host": host} if host else {"Origin": url}
        self.opener = urllib.request.build_opener(
            Stay,
            urllib.request.ProxyHandler({}),
            urllib.request.HTTPSHandler(context=trust),
            urllib.request.HTTPCookieProcessor(self.cookies),
        )

    def open(self, path, body=None):
        request = urllib.request.Request(self.url + path, body, self.headers)
        try:
            reply = self.opener.open(request, timeout=60)
        except urllib.error.HTTPError as refusal:
            reply = refusal
        with reply:
            reply.text = reply.read().decode()
        return reply

    def submit(self, path, typed):
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', self.open(path).text)[1]
        body = urllib.parse.urlencode(typed | {"csrfmiddlewaretoken": token})
        return self.open(path, body.encode())

    def become_admin(self, server):
        assert self.submit(urllib.parse.urlsplit(server.setup_link).path, ADMIN).status == 302
        page = self.open("/users/")
        assert page.status == 200
        return page.headers


def test_behind_tls(server):
    with tls_proxy(server) as (url, trust):
        server.environment |= {"FATIGUEDB_URL": url}
        server.start("--empty")
        checked = server.run("check", "--deploy", "--fail-level", "WARNING")
        assert checked.returncode == 0, checked.stderr
        ada = Visitor(url, trust)
        headers = ada.become_admin(server)
        assert headers["Strict-Transport-Security"].startswith("max-age=31536000")
        assert "default-src 'self'" in headers["Content-Security-Policy"]
        assert [cookie.secure for cookie in ada.cookies] == [True, True]
        ada.headers["Origin"] = "https://elsewhere.example"
        assert ada.submit("/account/", {"units": "us"}).status == 403

        plain = through_proxy(server, "192.0.2.1")
        plain.headers["X-Forwarded-Proto"] = "http"
        for visitor in (plain, Visitor(server.url)):
            assert visitor.open("/sign-in/").headers["Location"] == f"{url}/sign-in/"

        guess = {"username": "ada", "password": "wrong"}
        guesses = [Visitor(url, trust).submit("/sign-in/", guess).status for _ in range(10)]
        assert guesses == [200] * 9 + [429]


def through_proxy(server, sender):
    """Sends what a proxy on loopback would, for a visitor at this address."""
    visitor = Visitor(server.url)
    visitor.headers["X-Forwarded-For"] = f"203.0.113.9, {sender}"
    return visitor


def let_minutes_pass(server, minutes):
    """For the pause on signing in, which counts from the last attempt on record."""
    with closing(sqlite3.connect(server.folder / "data/fatiguedb.sqlite3")) as database, database:
        earlier = f"datetime(attempt_time, '-{minutes} minutes')"
        database.execute(f"UPDATE axes_accessattempt SET attempt_time = {earlier}")


def test_behind_a_proxy_wrong_passwords_pause_one_sender_for_ten_minutes(server):
    server.environment |= {"FATIGUEDB_PROXY": "127.0.0.1"}
    Visitor(server.start("--empty").url).become_admin(server)

    def sign_in(sender, password):
        typed = {"username": "ada", "password": password}
        return through_proxy(server, sender).submit("/sign-in/", typed).status

    assert [sign_in("192.0.2.1", "wrong") for _ in range(10)] == [200] * 9 + [429]
    assert sign_in("192.0.2.2", PASSWORD) == 302
    let_minutes_pass(server, 9)
    assert [sign_in("192.0.2.1", password) for password in ("wrong", PASSWORD)] == [429, 429]
    let_minutes_pass(server, 2)
    assert sign_in("192.0.2.1", PASSWORD) == 302


def test_behind_tls_only_rigs_and_health_checks_may_come_past_the_proxy(server):
    site = "https://fatigue.example.org"
    server.environment |= {"FATIGUEDB_URL": site, "FATIGUEDB_PROXY": "192.0.2.1"}
    direct = Visitor(server.start("--empty").url)
    direct.headers["X-Forwarded-Proto"] = "https"
    assert direct.open("/sign-in/").headers["Location"] == f"{site}/sign-in/"
    assert [direct.open(path).status for path in ("/healthz", "/api/v1/bench/queue/")] == [200, 401]


def test_plain_http_signs_in_and_a_worker_mails_a_link(server):
    host, outbox = f"lab-pc.example:{server.port}", server.folder / "outbox"
    server.environment |= {
        "FATIGUEDB_URL": f"http://{host}",
        "FATIGUEDB_EMAIL_URL": f"filemail:///{outbox.as_posix()}",
    }
    ada = Visitor(server.start("--empty").url, host=host)
    assert "Strict-Transport-Security" not in ada.become_admin(server)
    assert [cookie.secure for cookie in ada.cookies] == [False, False]
    assert ada.submit("/account/", {"units": "si", "email": "ada@example.org"}).status == 302
    assert Visitor(server.url, host="elsewhere.example").open("/sign-in/").status == 400

    assert ada.submit("/forgotten/", {"email": "ada@example.org"}).status == 302
    sent = eventually(lambda: next((f.read_bytes() for f in outbox.glob("*")), None))
    body = email.message_from_bytes(sent).get_payload(decode=True).decode()
    assert ada.open(re.search(f"http://{host}(\\S+)", body)[1]).status == 302
