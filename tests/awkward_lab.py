"""A small lab of invented data in which every record has a name that something might obey."""

import csv
from datetime import date
from io import StringIO

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from django.utils.http import urlencode

from analysis.approval.signature import approve, withdraw
from analysis.fits.requests import request_fit
from analysis.fits.triggers import on_series_changed
from analysis.life.job import start
from analysis.models import Fit
from analysis.reduction.store import reduction_of
from fatiguedb.core.attachments import attach
from fatiguedb.core.models import StoredFile, Token, User
from materials.models import Batch, Material, PropertyValue, Source
from testing.models import Calibration, Import, Machine, MachineToken, Series, Specimen, Test, Void
from tests.analysis import strain_records, thermal_records
from tests.analysis.conftest import STAIRCASE
from tests.conftest import bearer, run_queued_fits
from tests.data import load

# A formula, a tag, a line break, a way out of either kind of quotes, and a field of Plotly's.
# Whatever obeys a part of it is given away by the z9.
NAME = "=1+1<script z9>\r\nz9: \" z9=' z9=%{z9}"
HOST = {"SERVER_NAME": "localhost"}


def named(word):
    return f"{NAME} {word}"


def texts(names):
    return {name: named(name[:8].replace("_", "-")) for name in names.split()}


def as_csv(*rows):
    csv.writer(text := StringIO()).writerows(rows)
    return text.getvalue().encode()


class Lab:
    """`records` has a list for each kind, under the start of its routes' names."""

    def __init__(self):
        self.user = User.objects.create_user(named("user"), "a@example.org", "-", role="admin")
        Token.issue(user=self.user, label=named("token"))
        self.browser = Client(**HOST)
        self.browser.force_login(self.user, "django.contrib.auth.backends.ModelBackend")
        self.records = {"user": [self.user]}
        for add in (self._material, self._machine, self._series, self._runs, self._files):
            add()
        self._fits()
        self._calculations()

    def add(self, model, words="", **fields):
        record = model.objects.create(**texts(f"notes {words}") | fields)
        self.records.setdefault(model._meta.model_name, []).append(record)
        return record

    def _material(self):
        self.source = self.add(Source, "name citation licence")
        cited = {"source": self.source}
        self.material = self.add(
            Material, "designation condition", aliases=[named("alias")], family="steel", **cited
        )
        cited["material"] = self.material
        self.batch = self.add(Batch, "label supplier form heat_treatment certificate", **cited)
        values = {"ultimate_strength_mpa": 700, "modulus_mpa": 200_000, "hardness_hb": 200}
        for quantity, value in (values | {"sigma_f_mpa": 1100, "b": -0.09}).items():
            stated = {"quantity": quantity, "value": value, "origin": "literature"}
            last = PropertyValue.objects.create(**texts("method notes"), **stated, **cited)
        self.records["propert"] = [last]

    def _machine(self):
        self.machine = self.add(
            Machine, "name kind", load_model="rotating-beam", parameters={"arm_mm": 100}
        )
        self.machine.watchers.add(self.user)
        dates = {"done_on": date(2020, 1, 1), "due_on": date(2090, 1, 1)}
        self.add(Calibration, "done_by standard certificate", machine=self.machine, **dates)
        self.rig = bearer(MachineToken.issue(machine=self.machine, label=named("token")))

    def series(self, word, **fields):
        fields |= {"name": named(word), "material": self.material, "source": self.source}
        words = "project standard environment failure_criterion caveat"
        return self.add(Series, words, r_ratio=-1, temperature_c=20, **fields)

    def test(self, series, state="finished", **fields):
        specimen = Specimen.objects.create(
            material=self.material,
            batch=self.batch,
            label=named(Specimen.objects.count()),
            diameter_mm=7.62,
            **texts("process joint post_weld_treatment orientation finish notes"),
        )
        self.records["specimen"] = [specimen]
        if state == "finished":
            fields = {"outcome": "failure"} | texts("fracture_location") | fields
        fields |= texts("operator notes") | {"machine": self.machine, "specimen": specimen}
        return Test.objects.create(series=series, state=state, **fields)

    def _series(self):
        self.sn = self.series("S-N")
        # A length of phase 1 that is no count is quoted in the plan of step lengths.
        warming = ("2000", "2200", "3000", "4000", named("length"))
        for stress, cycles, length in zip(
            (400, 400, 350, 300, 300), (4e4, 6e4, 1e5, 4e5, 7e5), warming, strict=True
        ):
            extra = {"phase1_cycles": length}
            self.test(self.sn, stress_amplitude_mpa=stress, cycles=cycles, extra=extra)
        excluded = self.test(self.sn, stress_amplitude_mpa=280, cycles=9000)
        excluded.exclusion_reason, excluded._history_user = named("exclusion"), self.user
        excluded.save_because(named("reason"))
        self.records["test"] = [excluded]
        self.test(self.sn, "planned", stress_amplitude_mpa=320, key="planned")
        stairs = self.series("stairs", protocol="staircase", runout_cycles=10**7)
        for stress, mark in zip(*STAIRCASE, strict=True):
            ending = {"cycles": 10**6} if mark == "X" else {"cycles": 10**7, "outcome": "runout"}
            self.test(stairs, stress_amplitude_mpa=stress, **ending)
        self.strain = self.series("strain", control="strain")
        for index, strain in enumerate((0.003, 0.004, 0.005, 0.007, 0.01, 0.015)):
            self.test(
                self.strain,
                strain_amplitude=strain,
                stress_amplitude_mpa=strain_records.stress_of(strain),
                cycles=round(strain_records.life_of(strain) * (1.1 if index % 2 else 0.9)),
            )

    def run(self, key, series, load, **posts):
        route = f"/api/v1/bench/tests/{key}/"
        begun = self.rig.put(route, {"series": series, "specimen": named(key)} | load, **HOST)
        for reply in (begun, *(self.rig.post(f"{route}{n}/", b, **HOST) for n, b in posts.items())):
            assert reply.status_code < 300, reply.json()
        self.records["test"].append(Test.objects.get(key=key))

    def _runs(self):
        stress = {"stress_amplitude_mpa": 200}
        event = {"event": NAME, "cycles": 1, "note": named("event")}
        self.run("lost", named("unknown"), stress, readings={"cycles": [1, 2]}, events=event)
        lost = self.records["test"][-1]
        Void.objects.create(test=lost, first=0, last=0, reason=named("void"), by=self.user)
        heat = thermal_records.step_record(thermal_records.STEEL, 1, per_step=60)
        self.run(
            "heat",
            self.series("heat", protocol="thermography").name,
            stress,
            readings={name: each.tolist() for name, each in heat.items()},
            finish={"outcome": "runout", "cycles": int(heat["cycles"][-1])},
        )
        strain, stresses = strain_records.loop(0.006)
        self.run(
            "loop",
            self.strain.name,
            {"strain_amplitude": 0.006},
            loops={"cycle": 900, "strain": strain.tolist(), "stress_mpa": stresses.tolist()},
            finish={"outcome": "failure", "cycles": round(strain_records.life_of(0.006))},
        )
        reduction_of(self.records["test"][-1])

    def _files(self):
        header = ["specimen", "stress_amplitude_mpa", "cycles", "outcome", named("column")]
        results = as_csv(header, [named("imported"), 350, 200_000, "failure", named("cell")])
        done = load(results, named("a.csv"), self.user, series=self.sn.name).record
        readings = as_csv(["cycles", named("channel")], [1, 5], [2, 6], [3, 7])
        into = self.test(self.sn, "running", stress_amplitude_mpa=250)
        load(readings, named("b.csv"), self.user, test=into.pk)
        self.records["test"] += [into, done.tests.get()]
        self.records["import"] = [done]
        for data in (results + as_csv([named("bad"), NAME, NAME, NAME, ""]), readings):
            self.add(Import, "name", file=StoredFile.keep([data]), created_by=self.user)
        attachment = attach(self.material, SimpleUploadedFile("a", b"GIF8"), "other", NAME)
        attachment.name = named("a.gif")
        attachment.save()
        self.records["attachment"] = [attachment]

    def _fits(self):
        # Rigs and files made some, and a curve is signed only for one kind of joint.
        Specimen.objects.update(**texts("joint"))
        on_series_changed(set(Series.objects.values_list("pk", flat=True)))
        request_fit(self.user, self.sn, "sn", "basquin")
        run_queued_fits()
        done = Fit.objects.filter(state="done").order_by("pk")
        self.fits = {fit.kind: fit for fit in done.exclude(method="thermography")}
        self.records["fit"] = [*self.fits.values(), done.get(method="thermography")]
        stated = texts("name notes environment")
        withdraw(self.user, old := approve(self.user, self.fits["sn"], stated), named("withdrawn"))
        self.curves = {
            kind: approve(self.user, fit, stated | {"name": named(kind)})
            for kind, fit in self.fits.items()
        }
        self.records["curve"] = self.records["approvedcurve"] = [*self.curves.values(), old]

    def _calculations(self):
        curve = {"curve": f"curve-{self.curves['sn'].pk}"}
        typed = {"curve": {"knee_mpa": 232, "knee_cycles": 1e6, "k": 8}, "loading": "shear"}
        history = as_csv([" ".join(NAME.split())], [-350], [350], [-320])
        header = ["node", "step", "S11 (MPa)", "S12 (MPa)"]
        nodes = as_csv(header, [NAME, 1, 0, 300], [NAME, 2, 0, -300])
        asked = {
            "stress": (curve | {"scale_mpa": 1}, history),
            "strain": ({"constants": f"curve-{self.curves['strain'].pk}", "scale_mpa": 1}, history),
            "multiaxial": (typed, nodes),
        }
        self.records["calculation"] = [
            start(kind, inputs, self.user, StoredFile.keep([data]), named("c.csv"), named(kind))
            for kind, (inputs, data) in asked.items()
        ]
        self.records["multiaxial"] = self.records["calculation"][-1:]

    def exports(self):
        keys = [{"curve": f"curve-{self.curves['sn'].pk}"}, {"curve": f"fit-{self.fits['sn'].pk}"}]
        return [*keys, {"constants": f"curve-{self.curves['strain'].pk}"}]

    def query(self, route):
        """What makes a route show all that it can."""
        questions = {
            "search|look-up|material-list": {"q": "script"},
            "compare": {"material": self.material.pk, "series": [self.sn.pk, self.strain.pk]},
            "material-sheet|api-materials-answer|api-fits-strength": {"cycles": 100_000},
            "fit-detail|approvedcurve-detail|api-curves-strength": {"cycles": 100_000},
            "api-fits-life|api-curves-life": {"stress_amplitude_mpa": 350},
            "solver-export|api-export": self.exports()[0],
            "machine-load-table": {
                "diameter_mm": 8,
                "from_mpa": 100,
                "to_mpa": 300,
                "step_mpa": 50,
            },
            "api-machines-setting": {"diameter_mm": 8, "stress_amplitude_mpa": 300},
            "api-machines-stress": {"diameter_mm": 8, "weight_n": 300},
            "life-stress|life-strain|life-multiaxial": {"material": self.material.pk},
            "import-add": {"material": NAME, "series": NAME},
            "sign-in": {"next": NAME},
        }
        found = next((q for names, q in questions.items() if route in names.split("|")), {})
        return f"?{urlencode(found, doseq=True)}" if found else ""

    def addresses(self, route):
        """The route's address for each record that it could show."""

        parts = route.pattern.regex.groupindex
        kind = route.name.removeprefix("api-")
        records = next((own for start, own in self.records.items() if kind.startswith(start)), [])
        for pk in [each.pk for each in records] or [0] if "pk" in parts else [None]:
            known = {name: pk if name == "pk" else "lost" for name in parts}
            yield reverse(route.name, kwargs=known) + self.query(route.name)
