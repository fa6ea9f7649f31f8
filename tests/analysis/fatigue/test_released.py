"""What a notebook imports, and what a database stores, stay as they were released.

The files in released/ were written by the code of commit c3f9b29, and are never made again.
"""

import inspect
import json
from dataclasses import replace
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
from pytest import approx

from analysis.fatigue.grades import ReliabilityLevel
from analysis.fatigue.sn import storage as sn_storage
from analysis.fatigue.sn.curve import StressLifeCurve
from analysis.fatigue.strain import storage as strain_storage
from analysis.fatigue.strain.curve import StrainLifeCurve

RELEASED = Path(__file__).parent / "released"
# Fields of the stored classes, whose released names are now aliases.
RENAMED_FIELDS = {
    "SNFit": {"guards": "competing_models"},
    "LimitedFit": {"law": "failure_model", "draws": "posterior_samples"},
}
# Each stored model's R90C90 life at a load, as the release gave it.
DESIGN_LIVES = {
    "sn-weibull-line": (380, 43479.4943),
    "sn-competing-line": (380, 3993.19265),
    "sn-competing-limits": (380, 109079.719),
    "strain-two-lines": (0.005, 3441.19937),
    "strain-direct": (0.005, 2966.51568),
}


def stored_text(name):
    return (RELEASED / f"{name}.json").read_text("utf-8").rstrip("\n")


def takes(function, released_names):
    """Whether it begins with these parameters, and any that follow are optional."""
    parameters = [
        each for each in inspect.signature(function).parameters.values() if each.name != "self"
    ]
    kept, added = parameters[: len(released_names)], parameters[len(released_names) :]
    return (
        len(kept) == len(released_names)
        and all(name in ("_", now.name) for name, now in zip(released_names, kept, strict=True))
        and all(each.default is not each.empty for each in added)
    )


def test_every_released_name_imports_and_takes_the_same_parameters():
    """A line is `module:name`, with a callable's parameters in brackets. `_` is an unnamed one."""
    changed = []
    for line in (RELEASED / "names.txt").read_text("utf-8").splitlines():
        path, is_callable, parameters = line.removesuffix(")").partition("(")
        module, name = path.split(":")
        value = reduce(getattr, name.split("."), import_module(f"analysis.fatigue.{module}"))
        renamed = RENAMED_FIELDS.get(name, {})
        expected = [renamed.get(each, each) for each in parameters.replace(",", "").split()]
        if is_callable and not takes(value, expected):
            changed.append(line)
    assert changed == []


def test_a_renamed_field_is_still_read_and_given_by_its_released_name():
    fit = sn_storage.unpack(json.loads(stored_text("sn-competing-limits")))
    for instance in (fit, fit.limited):
        for released, field in RENAMED_FIELDS[type(instance).__name__].items():
            assert getattr(instance, released) is getattr(instance, field)
            other = object()
            assert getattr(replace(instance, **{released: other}), field) is other


@pytest.mark.parametrize("name", DESIGN_LIVES)
def test_a_released_model_unpacks_and_packs_back_byte_for_byte(name):
    storage = sn_storage if name.startswith("sn") else strain_storage
    text = stored_text(name)
    assert json.dumps(storage.pack(storage.unpack(json.loads(text)))) == text


@pytest.mark.parametrize("name", DESIGN_LIVES)
def test_a_released_model_gives_the_design_life_that_it_gave(name):
    kind = StressLifeCurve if name.startswith("sn") else StrainLifeCurve
    curve = kind.from_stored(json.loads(stored_text(name)))
    load, cycles = DESIGN_LIVES[name]
    assert curve.life_at(load, ReliabilityLevel(0.9, 0.9)).design == approx(cycles, rel=1e-7)
