"""A record that `visible_to` hides shows on no page and in no route, even as a count."""

import re
from datetime import date
from io import BytesIO

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from analysis.approval.signature import approve
from analysis.life.job import start
from analysis.models import Fit, IndexEntry, StrengthStep
from fatiguedb.core.attachments import attach
from fatiguedb.core.models import StoredFile, User, VisibleQuerySet
from materials.models import Batch, Material, PropertyValue, Source
from testing.models import Calibration, Import, Machine, Recording, Series, Specimen, Test
from tests.conftest import run_queued_fits
from tests.data import CASES, load
from tests.forms import errors, submit
from tests.test_access import routes

# Rigs have no user, and the rest show accounts or the server.
NO_RECORDS = r"bench-.*|user-.*|machine-token-revoke|health|healthz|setup|password-reset|sign-out"
NO_RECORDS += "|validation|api-schema|api-docs"
SECRET = "Zq9"
HEADER = b"specimen,stress_amplitude_mpa,cycles,outcome\n"


def swept_routes():
    return [route for route in routes() if not re.fullmatch(NO_RECORDS, route.name)]


def add_analyses(word, owner, material, batch):
    """A fitted series with a signed curve and a saved calculation, and stated constants."""
    series = Series.objects.create(name=f"{word} fitted", material=material, r_ratio=-1)
    load(CASES / "sn" / "base.csv", f"{word}-base.csv", owner, series=series.name)
    stated = {"sigma_f_mpa": 900, "b": -0.1, "ultimate_strength_mpa": 700 - len(word)}
    for quantity, value in (stated | {"fatigue_limit_mpa": 200}).items():
        about = {"material": material, "batch": batch, "origin": "measured", "method": word}
        PropertyValue.objects.create(quantity=quantity, value=value, **about)
    run_queued_fits()
    fit = Fit.objects.get(series=series)
    curve = approve(owner, fit, {"temperature_min_c": 20, "temperature_max_c": 20})
    inputs = {"curve": f"curve-{curve.pk}", "tensors_mpa": [[0] * 6, [0, 0, 0, 300, 0, 0]]}
    file = StoredFile.keep([b"Stress (MPa)\n0\n%d\n" % (300 + fit.pk)])
    return {
        "fit": fit,
        "curve": curve,
        "approvedcurve": curve,
        "multiaxial": start("multiaxial", inputs, owner, name=f"{word} shaft"),
        "calculation": start(
            "stress", {"curve": inputs["curve"]}, owner, file, word, f"{word} lug"
        ),
    }


def add_records(word, owner, material, machine):
    """One record of each kind that a customer may own, by the start of its routes' names."""
    batch = Batch.objects.create(material=material, label=f"{word} batch")
    series = Series.objects.create(name=f"{word} series", material=material)
    of_batch = {"material": material, "batch": batch}
    specimen = Specimen.objects.create(label=f"{word} specimen", diameter_mm=8, **of_batch)
    Specimen.objects.create(label=f"{word} untested", **of_batch)
    run = {"machine": machine, "stress_amplitude_mpa": 100}
    test = Test.objects.create(series=series, specimen=specimen, state="running", **run)
    Recording.objects.create(test=test)
    Test.objects.create(series=series, key=f"{word}-planned", **run)
    Test.objects.create(series=series, key=f"{word}-heated", extra={"phase1_cycles": 900}, **run)
    Test.objects.create(key=f"{word}-inbox", state="running", request={"series": word}, **run)
    sheet = HEADER + f"{word} imported,300,1000,failure\n".encode()
    return add_analyses(word, owner, material, batch) | {
        "batch": batch,
        "serie": series,
        "specimen": specimen,
        "test": test,
        "import": load(sheet, f"{word}.csv", owner, series=series.name).record,
        "propert": PropertyValue.objects.create(
            quantity="n", value=0.1, origin="measured", method=word, **of_batch
        ),
        "attachment": attach(material, SimpleUploadedFile(word, word.encode()), "other"),
    }


class Lab:
    """Shared records, and secret ones that only the user `insider` may see."""

    def __init__(self):
        self.insider = User.objects.create(username="insider", role="admin")
        self.source = Source.objects.create(name="Open source")
        self.material = Material.objects.create(designation="Open steel", source=self.source)
        self.machine = Machine.objects.create(name="Rig")
        dates = {"done_on": date(2020, 1, 1), "due_on": date(2090, 1, 1)}
        self.shared = add_records("Open", self.insider, self.material, self.machine) | {
            "material": self.material,
            "source": self.source,
            "machine": self.machine,
            "calibration": Calibration.objects.create(machine=self.machine, **dates),
        }
        run_queued_fits()
        self.last_shared = {}

    def add_secrets(self):
        """A customer's work on the shared material, and on a material of their own."""
        for model in apps.get_models():
            if model._meta.app_label in ("core", "materials", "testing", "analysis"):
                ids = model._base_manager.order_by("pk").values_list("pk", flat=True)
                self.last_shared[model] = ids.last() or 0
        own = Material.objects.create(designation=f"{SECRET} steel", source=self.source)
        return [
            add_records(f"{SECRET}a", self.insider, self.material, self.machine),
            add_records(f"{SECRET}b", self.insider, own, self.machine) | {"material": own},
        ]

    def visible(self, records, user):
        if user in (None, self.insider) or records.model not in self.last_shared:
            return records.all()
        # The index is made again as its records change, so it follows what it was made from.
        if records.model is StrengthStep:
            return records.filter(entry__in=self.visible(IndexEntry.objects.all(), user))
        if records.model is IndexEntry:
            values = self.visible(PropertyValue.objects.all(), user).values_list("pk", flat=True)
            fits = self.visible(Fit.objects.all(), user)
            return records.filter(Q(fit__in=fits) | Q(key__in=[f"stated-{pk}" for pk in values]))
        return records.filter(pk__lte=self.last_shared[records.model])


@pytest.fixture
def lab(db, monkeypatch):
    lab = Lab()
    monkeypatch.setattr(VisibleQuerySet, "visible_to", lambda rows, user: lab.visible(rows, user))
    return lab


@pytest.fixture
def outsider(signed_in):
    return signed_in("admin")


@pytest.fixture
def insider(lab, client):
    client.force_login(lab.insider, "django.contrib.auth.backends.ModelBackend")
    return client


def record_for(route, records):
    kind = route.name.removeprefix("api-")
    return next((record for name, record in records.items() if kind.startswith(name)), None)


def shared_addresses(lab):
    for route in swept_routes():
        if "pk" in route.pattern.regex.groupindex:
            yield reverse(route.name, args=[record_for(route, lab.shared).pk])
            continue
        yield (address := reverse(route.name))
        if route.name.endswith("-list"):
            yield f"{address}?q={SECRET}"
        if route.name.endswith("-list") and not route.name.startswith("api-"):
            yield from (f"{address}?format={kind}" for kind in ("json", "options"))
    yield f"/materials/{lab.material.pk}/export/?format=json"
    yield f"/tests/add/?material={lab.material.pk}"
    for page in (
        "/materials/{}/data-sheet/?",
        "/api/v1/materials/{}/answer/?",
        "/compare/?material={}&",
    ):
        yield page.format(lab.material.pk) + "cycles=100000&r_ratio=0"
    for query in ("fatigue_strength_min_mpa=1", "sort=strength_mpa&format=csv", "origin=approved"):
        yield f"/look-up/?life_cycles=100000&{query}"
    yield from (f"/life/{kind}/?material={lab.material.pk}" for kind in ("stress", "strain"))


def read(client, address):
    """The reply, without what differs from one request to the next."""
    text = client.get(address).getvalue().decode(errors="replace")
    return re.sub(r"\b\w{64}\b|As of [\d:]+|stood on [-\d: ]+|[\d.]+\s\w+ ago", "", text)


def test_every_model_but_the_user_has_visible_to(db):
    for app in ("core", "materials", "testing", "analysis"):
        for model in apps.get_app_config(app).get_models():
            if model is not User and not hasattr(model, "instance_type"):  # Not a history table.
                assert list(model.objects.visible_to(None)) == list(model.objects.all())


def test_secret_records_change_nothing_that_an_outsider_reads(lab, outsider, insider):
    before = {address: read(outsider, address) for address in shared_addresses(lab)}
    lab.add_secrets()
    assert [address for address, text in before.items() if read(outsider, address) != text] == []
    # The sweep is not idle: these would have shown them.
    for address in ("/tests/", "/tests/add/", "/board/", "/inbox/", "/api/v1/materials/"):
        assert address in before and SECRET in read(insider, address)


def test_a_secret_record_answers_as_one_that_does_not_exist(lab, outsider, insider):
    def status(client, method, route, pk):
        with transaction.atomic():
            reply = getattr(client, method)(reverse(route.name, args=[pk]))
            reply.getvalue()
            transaction.set_rollback(True)
        return reply.status_code

    secrets, wrong = lab.add_secrets()[-1], []
    for route in swept_routes():
        record = record_for(route, secrets)
        if record is None or "pk" not in route.pattern.regex.groupindex:
            continue
        more = ("put", "patch", "delete") if route.name.startswith("api-") else ()
        for method in ("get", "post", *more):
            if (hidden := status(outsider, method, route, record.pk)) == 405:
                continue
            if hidden != 404 or status(insider, method, route, record.pk) == 404:
                wrong.append(f"{method} {route.name}: {hidden}")
    assert wrong == []


def test_a_secret_record_cannot_be_chosen(lab, outsider, insider):
    secrets = lab.add_secrets()[-1]
    material, test = secrets["material"].pk, secrets["test"].pk
    assert "material" in errors(submit(outsider, "/batches/add/", material=material, label="X"))
    assert submit(insider, "/batches/add/", material=material, label="X").status_code == 302
    assert outsider.get("/api/v1/batches/", {"material": material}).status_code == 400
    assert SECRET not in read(outsider, f"/specimens/add/?batch={secrets['batch'].pk}")
    readings = b"cycles,force_n\n1,5\n2,6\n"
    for route, field, body in (
        ("batches", "material", {"material": material, "label": "Y"}),
        ("attachments", "record_id", {"record_type": "test", "record_id": test}),
        ("imports", "test", {"test": test}),
    ):
        for client, status in ((outsider, 400), (insider, 201)):
            file = {} if route == "batches" else {"file": SimpleUploadedFile("a.csv", readings)}
            reply = client.post(f"/api/v1/{route}/", body | file)
            assert reply.status_code == status, reply.json()
            assert status == 201 or field in reply.json()


def test_an_import_neither_adds_to_nor_repeats_a_secret_one(lab, outsider):
    secrets = lab.add_secrets()[-1]
    same = secrets["import"].file.path.read_bytes()

    def upload(**order):
        return outsider.post("/api/v1/imports/", order | {"file": BytesIO(same)})

    clash = upload(series=secrets["serie"].name)
    assert clash.json() == {"series": [f"The name “{secrets['serie']}” is taken. Choose another."]}
    assert upload(series=lab.shared["serie"].name).status_code == 201
    assert Import.objects.filter(file=secrets["import"].file).count() == 2


def test_an_import_that_names_a_secret_material_makes_its_own(lab, outsider):
    secret = lab.add_secrets()[-1]["material"]
    file = BytesIO(HEADER + b"A,300,1000,failure\n")
    outsider.post("/api/v1/imports/", {"file": file, "material": secret.slug, "series": "Mine"})
    assert Series.objects.get(name="Mine").material != secret


def test_an_edits_reply_and_the_history_name_no_secret_record(lab, outsider, insider):
    secret_batch, specimen = lab.add_secrets()[0]["batch"], lab.shared["specimen"]
    for batch in (secret_batch, specimen.batch):
        specimen.batch = batch
        specimen.save()
    history = f"/specimens/{specimen.pk}/history/"
    assert SECRET in read(insider, history) and SECRET not in read(outsider, history)
    edited = outsider.patch(f"/api/v1/materials/{lab.material.pk}/", {}, "application/json")
    assert [each["method"] for each in edited.json()["properties"]] == ["Open"] * 5


def test_the_board_says_only_that_a_machine_with_a_secret_test_is_busy(lab, outsider):
    Test.objects.filter(state="running").update(state="planned")
    assert "Idle." in read(outsider, "/board/")
    lab.add_secrets()
    board = read(outsider, "/board/")
    assert "Busy." in board and SECRET not in board


def test_a_secret_key_names_nothing(lab, outsider, insider):
    secrets = lab.add_secrets()[0]
    stated = PropertyValue.objects.filter(quantity="sigma_f_mpa", batch=secrets["batch"]).get()
    for key in (f"fit-{secrets['fit'].pk}", f"curve-{secrets['curve'].pk}", f"stated-{stated.pk}"):
        for client, status in ((outsider, 400), (insider, 200)):
            body = {"curve": key, "amplitude_mpa": 300}
            assert client.get("/api/v1/export/", {"curve": key}).status_code == status
            assert (
                client.post("/api/v1/life/stress/", body, "application/json").status_code == status
            )
        assert SECRET not in read(outsider, f"/life/stress/?curve={key}")
    for route, body in (
        ("fits", {"series": secrets["serie"].pk, "kind": "sn"}),
        ("curves", {"fit": secrets["fit"].pk}),
    ):
        assert "does not exist" in outsider.post(f"/api/v1/{route}/", body, "application/json").text
