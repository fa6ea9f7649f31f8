"""Every route, for every role. A route that is not in the table fails the test."""

import re
from copy import deepcopy
from datetime import date
from http.cookies import SimpleCookie

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, reverse

from analysis.approval.signature import approve
from analysis.life.job import start
from analysis.models import Fit
from fatiguedb.core import first_admin
from fatiguedb.core.attachments import attach
from fatiguedb.core.models import Site, StoredFile, Token
from materials.models import Batch, PropertyValue, Source
from testing.models import Calibration, MachineToken, Recording, Test
from tests.conftest import bearer
from tests.data import CASES, load

# A "reader" is a visitor while anyone may read. Each may do all that those before it may.
LADDER = ["visitor", "reader", "viewer", "technician", "engineer", "admin"]
RECORDS = (
    "material|batch|source|propertyvalue|specimen|machine|calibration|series|test|import|attachment"
)
API = r"(material|batche|source|propertie|specimen|machine|calibration|serie|test|import)s"

# Route names, with the least role that may read (GET), and that may write.
TABLE = {
    "healthz|units|sign-in|sign-out|setup|api-schema|api-docs": ("visitor", "visitor"),
    "password-(forgotten|reset)": ("visitor", "visitor"),
    "home|search|library|fit-(list|detail|compare)|(series|material)-curves": ("reader", "reader"),
    "approvedcurve-(list|detail)|material-(limits|estimate|steps|strain)": ("reader", "reader"),
    "series-next|test-(thermal|reduction)": ("reader", "reader"),
    "multiaxial-(example|nodes)": ("reader", "reader"),
    "calculation-(list|detail|file)": ("reader", "reader"),
    r"life-\w+|calculation-(save|archive|restore)": ("viewer", "viewer"),
    r"api-(life-\w+|calculations-(list|detail|save))": ("reader", "viewer"),
    "look-up|look-up-chart|compare|material-(sheet|report)|series-report": ("reader", "reader"),
    "api-materials-(curves|answer)": ("reader", "technician"),
    "series-(fit|next-queue)": ("technician", "technician"),
    "fit-approve|approvedcurve-withdraw": ("engineer", "engineer"),
    "api-curves-(list|detail|withdraw|life|strength|curve)": ("reader", "engineer"),
    "api-(fits-(life|strength|curve)|series-next|tests-thermal)": ("reader", "technician"),
    "api-(materials-(limits|estimate|steps|strain)|tests-reduction)": ("reader", "technician"),
    f"({RECORDS})-(list|detail|history)|(attachment|import)-file": ("reader", "reader"),
    "(series|material)-export|import-progress": ("reader", "reader"),
    "board|inbox|client-file|test-(readings|readings-csv|loops-csv)": (
        "reader",
        "reader",
    ),
    "solver-export": ("reader", "reader"),
    "validation": ("reader", "reader"),
    "health": ("admin", "admin"),
    "waiting": ("reader", "reader"),
    "api-export": ("reader", "technician"),
    "machine-watch": ("viewer", "viewer"),
    "test-(void|reopen)": ("technician", "technician"),
    "api-(tests-(readings|loops|events|void|reopen|export)|imports-(undo|file|inspect))": (
        "reader",
        "technician",
    ),
    "specimen-labels|machine-load-table": ("reader", "reader"),
    "account|password|user-token-(add|revoke)": ("viewer", "viewer"),
    f"({RECORDS})-(add|edit|archive|restore|delete|attach)": ("technician", "technician"),
    "import-(review|undo)|series-grid(-paste)?|test-(preview|rework)|machine-token-(add|revoke)": (
        "technician",
        "technician",
    ),
    "test-(exclude|include)": ("engineer", "engineer"),
    "user-(list|add|edit)|library-(load|remove)": ("admin", "admin"),
    f"api-({API}|attachments)-(list|detail|history|archive|restore)": ("reader", "technician"),
    "api-(fits-list|fits-detail|machines-setting|machines-stress|attachments-file)": (
        "reader",
        "technician",
    ),
    "bench-(queue|test|readings|loops|events|finish)": ("machine", "machine"),
}


def routes(patterns=None):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        yield from routes(pattern.url_patterns) if hasattr(pattern, "url_patterns") else [pattern]


@pytest.fixture
def ids(material, series, beam, specimen, run_fits, user):
    """One record of every kind, by the start of its routes' names."""
    imported = load((CASES / "sn/base.csv").read_bytes(), "a", series=series.name).record
    run_fits()
    imported.state = "undone"  # a result needs more than its route does: see test_records.py
    imported.created_by = user("technician")
    imported.save()
    records = {
        "material": material,
        "series": series,
        "machine": beam,
        "specimen": specimen,
        "import": imported,
        "fit": Fit.objects.get(),
        "batch": Batch.objects.create(material=material, label="H"),
        "source": Source.objects.create(name="S"),
        "propert": PropertyValue.objects.create(
            material=material, quantity="n", value=0.1, origin="measured"
        ),
        "calibration": Calibration.objects.create(
            machine=beam, done_on=date(2020, 1, 1), due_on=date(2021, 1, 1)
        ),
        "test": Test.objects.create(series=series, machine=beam, key="K", stress_amplitude_mpa=1),
        "attachment": attach(material, SimpleUploadedFile("a", b"a"), "other"),
    }
    stated = {"r_ratio": -1, "temperature_min_c": 20, "temperature_max_c": 20}
    records["curve"] = records["approvedcurve"] = approve(user("engineer"), records["fit"], stated)
    typed = {"curve": {"knee_mpa": 200, "knee_cycles": 1e6, "k": 5}, "scale_mpa": 1}
    history = StoredFile.keep([b"0\n300\n0\n"])
    records["calculation"] = start("stress", typed, user("viewer"), history, "h.csv")
    twisted = {"curve": typed["curve"], "loading": "shear", "tensors_mpa": [[0] * 6, [90] * 6]}
    records["multiaxial"] = start("multiaxial", twisted, user("viewer"))
    Recording.objects.create(test=records["test"])
    MachineToken.issue(machine=beam)
    return {"machine-token-revoke": beam.tokens.get().pk} | {k: r.pk for k, r in records.items()}


@pytest.mark.parametrize("role", [*LADDER, "machine"])
def test_each_route_lets_in_exactly_the_roles_that_it_should(role, ids, signed_in, user, beam):
    Site.objects.update_or_create(pk=1, defaults={"anyone_may_read": role == "reader"})
    owner = user(role if role in LADDER[2:] else "viewer")
    secret = Token.issue(user=owner)
    ids = {"user-token-revoke": owner.tokens.get().pk, "user": owner.pk} | ids
    tokens = dict.fromkeys(LADDER[2:], secret) | {"machine": MachineToken.issue(machine=beam)}
    cookies = signed_in(role).cookies if role in LADDER[2:] else SimpleCookie()
    browser, wrong = Client(), []
    for route in routes():
        (needs,) = [roles for names, roles in TABLE.items() if re.fullmatch(names, route.name)]
        known = {
            "pk": next(
                (pk for k, pk in ids.items() if route.name.removeprefix("api-").startswith(k)), 0
            ),
            **dict.fromkeys(("key", "uidb64", "token"), "K"),
            "secret": first_admin.new_secret(),
        }
        address = reverse(route.name, kwargs={n: known[n] for n in route.pattern.regex.groupindex})
        in_api = address.startswith("/api/")
        for method in ("get", "post", "put", "patch", "delete") if in_api else ("get", "post"):
            with transaction.atomic():
                # As the rollback does for the session, this undoes a sign-out.
                browser.cookies = SimpleCookie() if in_api else deepcopy(cookies)
                reply = getattr(
                    bearer(tokens[role]) if in_api and role in tokens else browser, method
                )(address)
                transaction.set_rollback(True)
            if reply.streaming:
                reply.getvalue()
            refused = reply.status_code in (401, 403) or "?next=" in reply.get("Location", "")
            least = needs[method != "get"]
            if "machine" in (role, least):
                allowed = least in (role, "visitor")
            else:
                allowed = LADDER.index(role) >= LADDER.index(least)
            if refused == allowed or (reply.status_code == 404 and route.name != "setup"):
                wrong.append(f"{method} {address}: {reply.status_code}")
    assert wrong == []
