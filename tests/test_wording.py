"""No page shows a field's name, a command's option, or a count of one with a plural."""

import json
import re
from html.parser import HTMLParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fatiguedb.core.numbers import counted
from tests.analysis.life.test_pages import TYPED
from tests.awkward_lab import Lab
from tests.test_access import routes
from tests.test_awkward_names import strings_in

# Words that end in s and may follow a 1.
_NOT_PLURAL = "is|was|has|as|its|this|series|stress|less|s|needs|gives|uses|means|supersedes|takes"
SLIPS = {
    "a field's name": r"\b[a-z][a-z0-9]*(_[a-z0-9]+)+\b",
    "a field's unit": r"\b(mpa|c per cycle|mj m3)\b",
    "an option": r"(?<![\w-])--[a-z]{2,}",
    "a plural": rf"(?<![\w.,−/-])1\s((more|bad|other|new)\s)?(?!({_NOT_PLURAL})\b)[a-z-]+s\b",
}


class Prose(HTMLParser):
    """What a reader sees of a page, with its plots' words, but for what is set as code."""

    LITERAL = ("code", "pre", "textarea", "script")
    INLINE = ("a", "strong", "small", "span", "em", "abbr")

    def __init__(self, page):
        super().__init__()
        self.text, self._open, self._is_figure = "", [], False
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self._is_figure = (dict(attributes).get("id") or "").endswith("-figure")
        self._open += [tag] if tag in self.LITERAL else []
        self.text += "" if tag in self.INLINE else " | "

    def handle_endtag(self, tag):
        self._open = [each for each in self._open if each != tag]
        self._is_figure = False

    def handle_data(self, data):
        if self._is_figure:
            self.text += " | ".join(each for each in strings_in(json.loads(data)) if " " in each)
        elif not self._open:
            self.text += re.sub(r"\s+", " ", data)


def slips_in(page):
    # These are headers in the lab's own files, which pages quote.
    text = re.sub("phase1_cycles|stress_amplitude_mpa(?=”| [|])", "", Prose(page).text)
    return {
        f"{slip}: {text[max(match.start() - 40, 0) : match.end() + 20]}"
        for slip, pattern in SLIPS.items()
        for match in re.finditer(pattern, text)
    }


def test_every_page_speaks_the_readers_words(db):
    lab, slips, pages = Lab(), {}, 0
    for route in routes():
        if route.name.startswith(("api-", "bench-")):
            continue
        for address in lab.addresses(route):
            reply = lab.browser.get(address)
            if "html" in reply.get("Content-Type", "") and not reply.streaming:
                pages += 1
                slips |= dict.fromkeys(slips_in(reply.text), address)
    assert pages > 100
    assert not slips, "\n".join(f"{address}: {slip}" for slip, address in slips.items())


@pytest.mark.parametrize("route", ["life-stress", "life-multiaxial"])
@pytest.mark.parametrize(
    "data",
    [
        b"stress\n1,200\n-1,200\n",
        b"a;b\n1;x\n",
        b"Force (kN),Strain\n1,2\n-1,3\n",
        b"specimen,stress amplitude (MPa),cycles,outcome\nA,300,1000,failure\n",
    ],
)
def test_a_calculator_says_what_is_wrong_with_a_file_in_the_pages_terms(staff, route, data):
    sent = TYPED | {"load": "history", "loading": "normal"}
    sent["file"] = SimpleUploadedFile("a.csv", data)
    page = staff.post(reverse(route), sent, follow=True).text
    assert "This is needed" not in page
    assert not slips_in(page)


@pytest.mark.parametrize(
    "text", ["<b>No</b> heating_rate_c_per_cycle", "Give --set a=1", "1 <small>bad rows</small>"]
)
def test_the_sweep_knows_a_slip(text):
    assert slips_in(text)
    assert not slips_in(f"<code>{text}</code> 1 test, 21 tests, 0.1 cycles, 1 series")


def test_a_count_agrees_with_its_noun():
    assert [counted(n, "test") for n in (0, 1, 1.0, 1.5, 1_234_567)] == [
        *("0 tests", "1 test", "1 test", "1.5 tests", "1,234,567 tests")
    ]
    assert counted(2, "batch", "batches") == "2 batches"
