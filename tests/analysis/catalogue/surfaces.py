"""Every place that shows a figure: for each route, the requests that would show a lab's one."""

from dataclasses import dataclass, field

from django.urls import reverse

from analysis.export.solvers import FORMATS
from analysis.fatigue.life_curve import STRAIN, STRESS
from analysis.models import ApprovedCurve


@dataclass(frozen=True)
class Visit:
    """One that `lists` shows only what the catalogue holds. One that `asks` puts a question."""

    route: str
    args: tuple = ()
    query: dict = field(default_factory=dict)
    body: dict | None = None
    lists: bool = False
    asks: bool = False
    # For one that shows only the most trusted, which an invalidated curve may no longer be.
    leads: bool = False
    # For a reply that has the labels of marks, and not their codes.
    in_words: bool = False

    @property
    def address(self):
        return reverse(self.route, args=self.args)


def visits(lab):
    yield from of_the_material(lab)
    yield from of_the_record(lab)
    if lab.kind.load == STRESS:
        yield from of_searches(lab)
    if lab.kind.load:
        yield from of_exports(lab)
        yield from of_calculators(lab)


def question(lab):
    return {"cycles": lab.campaign.far_cycles if lab.far else lab.campaign.cycles}


def of_the_material(lab):
    material, load = (lab.material.pk,), lab.kind.load
    for route in ("material-detail", "material-report", "material-sheet"):
        yield Visit(route, material, lists=True)
    if load == STRAIN or lab.kind.limit(lab.fit.result, lab.fit.options):
        for route in ("material-limits", "api-materials-limits"):
            yield Visit(route, material, lists=True)
    if load == STRESS:
        yield Visit("api-materials-curves", material, lists=True)
        for route in ("material-sheet", "api-materials-answer"):
            yield Visit(route, material, question(lab), lists=True, asks=True)
    if load:
        chosen = {"material": lab.material.pk} | question(lab)
        yield Visit("compare", query=chosen, lists=True, leads=True, asks=load == STRESS)
    if load == STRAIN:
        for route in ("material-strain", "api-materials-strain"):
            yield Visit(route, material, lists=True)


def of_searches(lab):
    query = {"life_cycles": lab.campaign.cycles, "archived": "also"}
    yield Visit("api-materials-list", query=query | {"r_ratio": -1}, lists=True, leads=True)
    yield Visit("look-up", query=query, lists=True, leads=True)
    yield Visit("look-up", query=query | {"format": "csv"}, lists=True, leads=True, in_words=True)
    yield Visit(
        "look-up-chart", query=query | {"x": "modulus_mpa"}, lists=True, leads=True, in_words=True
    )


def of_the_record(lab):
    is_signed = isinstance(lab.record, ApprovedCurve)
    record, series = (lab.record.pk,), (lab.series.pk,)
    page, api = ("approvedcurve", "api-curves") if is_signed else ("fit", "api-fits")
    yield Visit(f"{page}-detail", record)
    yield Visit(f"{api}-detail", record)
    yield Visit(f"{api}-list")
    yield Visit("series-detail", series, lists=True)
    yield Visit("series-report", series, lists=not is_signed)
    if is_signed:
        yield Visit("approvedcurve-list")
        yield Visit("approvedcurve-list", query={"format": "csv"}, in_words=True)
        yield Visit("fit-detail", (lab.fit.pk,))
    else:
        yield Visit("series-curves", series, lists=True)
        yield Visit("material-curves", (lab.material.pk,), lists=True)
        yield Visit("api-series-detail", series, lists=True)
        yield Visit("api-series-list", lists=True)
        yield Visit("fit-compare", record, {"with": lab.request().pk})
    if not is_signed and lab.kind.load:
        chosen = {"series": lab.series.pk} | question(lab)
        yield Visit("compare", query=chosen, lists=True, asks=lab.kind.load == STRESS)
    if lab.kind.load:
        load = {lab.kind.load: lab.campaign.far_load if lab.far else lab.campaign.load}
        yield Visit(f"{page}-detail", record, question(lab), asks=True)
        yield Visit(f"{api}-strength", record, question(lab), asks=True)
        yield Visit(f"{api}-life", record, load, asks=True)
        yield Visit(f"{api}-curve", record)


def of_exports(lab):
    asks = lab.kind.load == STRESS
    for solver in FORMATS:
        query = {"curve" if asks else "constants": lab.key, "solver": solver}
        yield Visit("solver-export", query=query, asks=asks)
        yield Visit("api-export", query=query, asks=asks)
        yield Visit("api-export", query=query | {"download": "true"}, asks=asks)


def of_calculators(lab):
    for name, inputs in lab.calculator_inputs().items():
        saved = (lab.calculations[name].pk,)
        yield Visit(f"life-{name}", query={"curve": lab.key})
        yield Visit(f"api-life-{name}", body=inputs, asks=True)
        yield Visit("calculation-detail", saved, asks=True)
        yield Visit("api-calculations-detail", saved, asks=True)
        if name == "multiaxial":
            yield Visit("multiaxial-nodes", saved, asks=True, in_words=True)
    yield Visit("calculation-list", asks=True)
    yield Visit("calculation-list", query={"format": "csv"}, asks=True, in_words=True)
    yield Visit("api-calculations-list", asks=True)


# The other routes of `analysis`, each with the reason why it shows no figure from the catalogue.
WITHOUT_FIGURES = {
    "home|search|library(-load|-remove)?|fit-list|validation": "names and counts",
    "api-materials-(detail|history|archive|restore)": "the material's own record",
    "api-series-(history|archive|restore)": "the series' own record",
    "series-fit|fit-approve|approvedcurve-withdraw|api-curves-withdraw": "a change",
    "calculation-(save|archive|restore)|api-calculations-save": "a change",
    "calculation-file|multiaxial-example": "a file of loads",
    "(api-materials|material)-(estimate|steps)": "worked out from what is typed, for planning",
    "series-next(-queue)?|api-series-next": "advice to the lab",
    "(test|api-tests)-(reduction|thermal)": "one test's own record",
}
