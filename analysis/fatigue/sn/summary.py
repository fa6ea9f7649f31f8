"""An S-N fit as plain JSON values: what the API sends and the command prints."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from analysis.fatigue.lives import SAME_LEVEL, Lives
from analysis.fatigue.sn import basquin
from analysis.fatigue.sn.choice import SNFit
from analysis.fatigue.sn.e739 import e739_table, stress_on_life
from analysis.fatigue.sn.model import SNModel
from analysis.fatigue.sn.models import SN_MODELS

# Every result has these keys, whatever its model.
_CONSTANTS = (
    *("intercept", "slope", "sigma", "fatigue_limit_mpa", "knee_cycles"),
    *("limit_sigma", "ts_limit", "k", "b", "sigma_f_mpa", "tn", "ts"),
)
_LINE = ("intercept", "slope", "sigma")
# A result keeps these constants under "random_limit", by their plain names.
_CURVED = {f"curve_{name}": name for name in _LINE}


def summarise(fit: SNFit, lives: Lives) -> dict[str, Any]:
    """An S-N fit's result, as JSON values.

    A constant that the model lacks, or that the tests do not locate, is None.
    """
    constants = fit.constants()
    values = {name: estimate.value for name, estimate in constants.items()}
    curved: dict[str, float | None] = {
        name: values[key] for key, name in _CURVED.items() if key in values
    }
    if curved:
        curved |= {name: values.get(name) for name in ("fatigue_limit_mpa", "limit_sigma")}
    finite = fit.finite_line if fit.limited or fit.competing_models else None
    broken = lives.where(lives.failed)
    regresses = np.ptp(broken.log_stress) >= SAME_LEVEL and np.ptp(broken.log_cycles) > 0
    return {
        "model": fit.model,
        "distribution": fit.curve.distribution.name,
        "failures": fit.line.failures,
        "runouts": fit.line.runouts,
        "log_likelihood": fit.curve.log_likelihood,
        **{name: values.get(name) for name in _CONSTANTS},
        **{name: value for name, value in values.items() if name not in _CURVED},
        "fixed_by_hand": _fixed_keys(fit, values),
        "fatigue_limit_bracket_mpa": fit.limited.bracket_mpa if fit.limited else None,
        "random_limit": curved or None,
        "intervals": {name: estimate.interval for name, estimate in constants.items()},
        "finite_life_line": {name: getattr(finite, name) for name in _LINE} if finite else None,
        "stress_range_mpa": fit.stress_range_mpa,
        "cycles_range": fit.cycles_range,
        "candidates": [asdict(each) for each in fit.candidates],
        "why": fit.why,
        "e739": asdict(e739_table(lives)) if regresses else None,
        "stress_on_life": asdict(stress_on_life(lives)) if regresses else None,
    }


def _fixed_keys(fit: SNFit, values: Mapping[str, float]) -> list[str]:
    keys = list(basquin.SLOPE_KEYS) if fit.line.slope_is_fixed else []
    if fit.limited and fit.limited.fixed_limit_mpa:
        keys.append("fatigue_limit_mpa")
    return [key for key in keys if key in values]


def with_fixed_marked(result: dict[str, Any]) -> dict[str, Any]:
    """A stored S-N result, with its typed constants named in "fixed_by_hand" and no intervals.

    A result that lacks that key gave each of them an interval of no width.
    """
    if "fixed_by_hand" in result:
        return result
    intervals = result["intervals"]
    fixed = [
        key
        for key in (*basquin.SLOPE_KEYS, "fatigue_limit_mpa")
        if intervals.get(key) and math.isclose(*intervals[key], rel_tol=1e-9)
    ]
    return result | {"fixed_by_hand": fixed, "intervals": intervals | dict.fromkeys(fixed)}


def model_of(result: Mapping[str, Any]) -> SNModel:
    """The model of a result's curve. One whose limit the tests do not show is its line."""
    return SN_MODELS[result["model"]] if result["finite_life_line"] else basquin.MODEL


def constants_in(result: Mapping[str, Any]) -> dict[str, Any]:
    """A result's constants, under the keys of its model's `parameters`."""
    curved = result.get("random_limit") or {}
    values = {key: curved.get(name) for key, name in _CURVED.items()} | dict(result)
    keys = (*model_of(result).parameters, "slope")
    return {key: values[key] for key in keys if values.get(key) is not None}


def equation_of(result: Mapping[str, Any]) -> str:
    return model_of(result).equation(constants_in(result))
