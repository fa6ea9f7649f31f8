"""An S-N model declares all that its callers need."""

from dataclasses import replace

import pytest

from analysis.fatigue.lives import Estimate, Lives
from analysis.fatigue.sn import knee
from analysis.fatigue.sn.choice import fit_sn
from analysis.fatigue.sn.model import Parameter
from analysis.fatigue.sn.models import SN_MODELS, method_labels, methods_fixing
from analysis.fatigue.sn.storage import pack, unpack
from analysis.fatigue.sn.summary import equation_of, model_of, summarise
from analysis.fits.constants import constants_of
from tests.analysis.fatigue.sn.series import case, simulated


def result_of(tests, model):
    return summarise(fit_sn(*tests, model), Lives.of(*tests))


@pytest.mark.parametrize("name", SN_MODELS)
def test_a_model_describes_every_constant_that_it_gives(name):
    fit, model = fit_sn(*simulated(1), name), SN_MODELS[name]
    assert set(fit.constants()) - {"slope"} <= set(model.parameters)
    assert set(model.key_figures) <= set(model.parameters)
    result = summarise(fit, Lives.of(*simulated(1)))
    assert model_of(result) is model
    assert equation_of(result).startswith("log10 N = ")


def test_a_model_whose_limit_is_not_seen_is_its_line():
    result = result_of(case("base"), "knee")
    assert (result["model"], model_of(result).label) == ("knee", "Basquin line")


def test_each_model_says_what_can_be_fixed():
    assert methods_fixing("k") == ("auto", "basquin", "knee")
    assert methods_fixing("limit_mpa") == ("auto", "knee", "random-limit")


def test_a_new_model_needs_only_its_declaration(monkeypatch):
    failure_model = replace(knee.KNEE, name="invented")

    def fit(*arguments):
        likeliest, finish = knee.fit_knee(*arguments)
        return replace(likeliest, failure_model=failure_model), lambda: replace(
            finish(), failure_model=failure_model
        )

    model = replace(
        knee.MODEL,
        name="invented",
        label="Invented",
        parameters={"bend": Parameter("β", "Bend", "Invented")},
        failure_model=failure_model,
        fit=fit,
        constants=lambda _: {"bend": Estimate(2, (1, 3))},
    )
    monkeypatch.setitem(SN_MODELS, model.name, model)
    tests = case("bracketed")
    assert method_labels()["invented"] == "Invented"
    assert "invented" in {each.model for each in fit_sn(*tests).candidates}
    assert unpack(pack(fit_sn(*tests, "invented"))).limited.failure_model is failure_model
    bend = constants_of(result_of(tests, "invented"))["bend"]
    assert (bend.symbol, bend.number) == ("β", 2)
