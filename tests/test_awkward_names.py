"""Names stay text in every page, plot, export, card, e-mail and header."""

import csv
import json
import re
from collections import Counter
from email import message_from_bytes, policy
from html.parser import HTMLParser
from io import BytesIO, StringIO

import openpyxl
import pytest
from django.core.cache import cache
from django.urls import reverse
from django.utils.http import urlencode

from analysis.export.solvers import FORMATS as SOLVERS
from fatiguedb.core import password_reset
from fatiguedb.core.export import FORMATS
from fatiguedb.core.plots import plain
from testing.monitoring import mail
from tests.awkward_lab import NAME, Lab
from tests.test_access import routes


def strings_in(value):
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from strings_in(each)
    elif isinstance(value, str):
        yield value


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.faults, self.words, self.labels, self._script = [], [], [], None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self._script = dict(attributes) if tag == "script" else None
        self.words += [value for _, value in attributes if value]
        if any(name.startswith(("z9", "on")) for name, _ in attributes):
            self.faults.append(f"markup in {self.get_starttag_text()}")

    def handle_endtag(self, tag):
        self._script = None

    def handle_data(self, data):
        if self._script is None:
            self.words.append(data)
        elif self._script.get("type") != "application/json":
            self.faults.append("a script that the Content Security Policy would stop")
        elif self._script["id"].endswith("-figure"):
            self.labels += strings_in(json.loads(data))


class Sweep:
    """Collects `faults`, and counts where the name was `seen` so that no check is idle."""

    def __init__(self):
        self.faults, self.seen = set(), Counter()

    def look(self, where, kind, texts, obeyed):
        for text in texts:
            self.seen[kind] += "z9" in text
            if re.search(obeyed, text, re.IGNORECASE):
                self.faults.add(f"{where}, {kind}: {text[:150]!r}")

    def reply(self, where, reply):
        body, kind = reply.getvalue(), reply.get("Content-Type", "")
        saved_as = reply.get("Content-Disposition", "")
        self.look(where, "header", reply.headers.values(), r"[\r\n]")
        if reply.status_code >= 500 or "Content-Security-Policy" not in reply:
            self.faults.add(f"{where}: {reply.status_code}, or no policy")
        elif saved_as and not re.fullmatch(r'\w+; filename(="([^"\\]|\\.)*"|\*=[^\s;]+)', saved_as):
            self.faults.add(f"{where}: {saved_as}")
        elif "html" in kind:
            page = Page(body.decode())
            self.faults |= {f"{where}: {fault}" for fault in page.faults}
            self.look(where, "page", page.words, "&lt;script")
            self.look(where, "plot", page.labels, r"<script|[\r\n]|%\{z9|&amp;lt;|&#?\w*(…|$)")
        elif "json" in kind and body:
            self.look(where, "json", strings_in(json.loads(body)), "&lt;script")
        elif ".xlsx" in saved_as:
            book = openpyxl.load_workbook(BytesIO(body))
            cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
            self.look(where, "xlsx", (f"{c.data_type} {c.value}" for c in cells), "^f ")
        elif "csv" in kind or ".txt" in saved_as:
            text = StringIO(body.decode("utf-8-sig"), newline="")
            rows = csv.reader(text, delimiter="," if "csv" in kind else "\t")
            cells = (cell for row in rows for cell in row)
            self.look(where, "csv" if "csv" in kind else "ansys", cells, r"^\s*=|^z9")
        elif ".fem" in saved_as:
            self.look(where, "card", body.decode("ascii").splitlines(), r"^(?!\$|\+,|MATFAT,)")

    def mail(self, message):
        sent = message_from_bytes(message.message().as_bytes(), policy=policy.default)
        self.look("e-mail", "mail header", [*sent, *sent.values()], r"^z9|[\r\n]")
        self.look("e-mail", "mail", [f"{sent.get_content_type()} {sent.get_content()}"], "^text/h")


def addresses(lab):
    for route in routes():
        for address in lab.addresses(route):
            yield route.name, address
            listed = route.name.endswith(("-list", "-export", "look-up"))
            if listed and not route.name.startswith(("api-", "solver-", "user-")):
                for kind in (*FORMATS, "options"):
                    yield route.name, f"{address.partition('?')[0]}?format={kind}"
    for key in lab.exports():
        for solver in SOLVERS:
            for more in ({}, {"download": 1}):
                query = urlencode(key | more | {"solver": solver})
                yield "solver-export", f"{reverse('solver-export')}?{query}"


def test_names_stay_text_everywhere(db, settings, mailoutbox):
    settings.SENDS_MAIL, settings.SITE_URL = True, "http://localhost"
    lab, sweep, statuses = Lab(), Sweep(), {}
    for name, address in addresses(lab):
        reply = (lab.rig if name.startswith("bench-") else lab.browser).get(address)
        statuses.setdefault(name, set()).add(reply.status_code)
        sweep.reply(address, reply)
    typed = dict.fromkeys(("name", "designation", "label", "username", "material"), NAME)
    for name in ("material-add", "series-add", "machine-add", "user-add", "sign-in"):
        sweep.reply(f"POST {name}", lab.browser.post(reverse(name), typed, follow=True))
    for name, record in (("user-token-add", lab.user), ("machine-token-add", lab.machine)):
        sweep.reply(f"POST {name}", lab.browser.post(reverse(name, args=[record.pk]), typed))
    cache.clear()
    mail.send_due()
    password_reset.send_links([lab.user.pk])
    for message in mailoutbox:
        sweep.mail(message)

    assert not sweep.faults, "\n".join(sorted(sweep.faults))
    assert len(mailoutbox) == 3
    assert {kind for kind, count in sweep.seen.items() if count} == {
        *("page", "plot", "header", "json", "xlsx", "csv", "ansys", "card", "mail", "mail header")
    }
    # A route that only ever refuses needs a record or a query in awkward_lab.py.
    assert {name for name, got in statuses.items() if not got & {200, 302, 405}} == {"setup"}


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ('<b>A</b> &mu; & "B\'s"', '&lt;b&gt;A&lt;/b&gt; &amp;mu; &amp; "B\'s"'),
        ("%{x} $a$", "%&#123;x&#125; &#36;a&#36;"),
        ("a\r\n\u2028b\x01", "a b\ufffd"),
    ],
)
def test_what_plotly_would_interpret_is_escaped(name, label):
    assert plain(name) == label
