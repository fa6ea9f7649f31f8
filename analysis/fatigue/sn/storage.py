"""A fitted S-N model as JSON, so that a stored fit gives the same answers for ever.

The fields of the three classes are the format: a new one needs a default, and one that is
renamed keeps its key, in `_STORED_KEYS`.
"""

from base64 import b64decode, b64encode
from dataclasses import fields
from typing import Any

import numpy as np

from analysis.fatigue.distributions import DISTRIBUTIONS
from analysis.fatigue.sn.basquin import BasquinFit
from analysis.fatigue.sn.choice import SNFit
from analysis.fatigue.sn.limited import LimitedFit
from analysis.fatigue.sn.models import limit_models

_CLASSES: dict[str, Any] = {"fit": SNFit, "line": BasquinFit, "limited": LimitedFit}
_TAGS = {kind: tag for tag, kind in _CLASSES.items()}
_STORED_KEYS = {"competing_models": "guards", "failure_model": "law", "posterior_samples": "draws"}
_FIELD_NAMES = {key: name for name, key in _STORED_KEYS.items()}
_NAMED = ("distribution", "law")
# A fit's summary holds these, and no answer depends on them.
_WORDS = ("warnings", "candidates", "why")


def pack(value: Any, name: str = "") -> Any:
    if type(value) in _TAGS:
        stored = {"is": _TAGS[type(value)]}
        for field in fields(value):
            if field.name not in _WORDS:
                key = _STORED_KEYS.get(field.name, field.name)
                stored[key] = pack(getattr(value, field.name), key)
        return stored
    if name in _NAMED:
        return value.name
    if isinstance(value, np.ndarray):
        kind = "<f4" if name == "draws" else "<f8"
        data = b64encode(value.astype(kind).tobytes()).decode()
        return {"is": "array", "type": kind, "shape": list(value.shape), "data": data}
    if isinstance(value, tuple):
        return [pack(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def unpack(value: Any, name: str = "") -> Any:
    if name == "distribution":
        return DISTRIBUTIONS[value]
    if name == "law":
        return limit_models()[value].failure_model
    if isinstance(value, list):
        return tuple(map(unpack, value))
    if not isinstance(value, dict):
        return value
    if value["is"] == "array":
        flat = np.frombuffer(b64decode(value["data"]), value["type"])
        return flat.astype(np.float64).reshape(value["shape"])
    keys: list[str] = [key for key in value if key != "is"]
    arguments = {_FIELD_NAMES.get(key, key): unpack(value[key], key) for key in keys}
    return _CLASSES[value["is"]](**arguments)
