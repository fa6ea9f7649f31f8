"""The conditions in which tests ran, and when two sets of them are alike.

A test's own values count, and its series' nominal ones only fill gaps. A migration calls this
module, so it reads records' fields and none of their methods.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from statistics import median
from typing import Any

from fatiguedb.core.units import unit_of
from materials.property_sets import NEAR_C, ROOM_C
from testing.rigs.load_models import drive_of
from testing.rigs.section import RigError

LABELS = {
    "loading": "kind of stress",
    "load_type": "load type",
    "r_ratio": "R",
    "temperature_c": "temperature",
    "kt": "Kt",
    "environment": "environment",
    "surface": "surface",
    "joint": "joint",
    "post_weld_treatment": "post-weld treatment",
}
# Set values that are this close are one.
SAME_R, SAME_C, SAME_KT = 0.02, 5, 0.05
# A measured mean scatters about its set value. This much of the peak stress is no other R.
PEAK_SCATTER = 0.05
_NOMINAL = ("loading", "load_type", "r_ratio", "temperature_c", "kt", "environment")
_AIR = ("air", "lab air", "laboratory air", "ambient", "ambient air", "room air")
_NO_JOINT = ("none", "parent", "parent metal", "base metal", "unwelded")
# What a test that does not state one of these is taken to have had, beside tests that do.
_USUAL = {"r_ratio": -1, "temperature_c": ROOM_C, "kt": 1, "environment": "air", "joint": "none"}

Values = dict[str, Any]


def same_ratio(one: float, other: float) -> bool:
    """Whether two set values of R are one."""
    return math.isclose(one, other, rel_tol=SAME_R, abs_tol=SAME_R + 1e-9)


def _mean_per_amplitude(r_ratio: float) -> float:
    return -1 if math.isinf(r_ratio) else (1 + r_ratio) / ((1 - r_ratio) or 1e-9)


def _ratio_scatters(one: float, other: float) -> bool:
    means = [_mean_per_amplitude(each) for each in (one, other)]
    # The log of peak over amplitude, which is negative for a compressive mean.
    first, second = (math.copysign(math.log1p(abs(mean)), mean) for mean in means)
    return same_ratio(one, other) or abs(first - second) <= math.log1p(PEAK_SCATTER)


def _same_temperature(one: float, other: float) -> bool:
    at_room = all(abs(each - ROOM_C) <= NEAR_C for each in (one, other))
    return at_room or math.isclose(one, other, rel_tol=0.015, abs_tol=SAME_C)


def _same_kt(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=SAME_KT)


_NEAR: dict[str, Callable[[float, float], bool]] = {
    "r_ratio": _ratio_scatters,
    "temperature_c": _same_temperature,
    "kt": _same_kt,
}


def plain(name: str, words: str) -> str:
    """A condition's words without case or hyphens, so that “As-built” is “as built”."""
    words = " ".join(words.casefold().replace("-", " ").split())
    synonyms = {"environment": _AIR, "joint": _NO_JOINT}.get(name, ())
    return synonyms[0] if words in synonyms else words


def alike(name: str, one: Any, other: Any) -> bool:
    """Whether two values of a condition differ by no more than ordinary scatter."""
    if name in _NEAR:
        return _NEAR[name](one, other)
    return plain(name, one) == plain(name, other)


@dataclass(frozen=True)
class Conditions:
    """What a figure holds for. A number that is None, or words that are "", are not stated.

    `unlike` has the conditions in which its tests differ, each with the values that were seen.
    """

    loading: str = "normal"
    load_type: str = ""
    r_ratio: float | None = None
    temperatures_c: tuple[float, float] | None = None
    kt: float | None = None
    environment: str = ""
    surface: str = ""
    joint: str = ""
    post_weld_treatment: str = ""
    batches: tuple[int, ...] = ()
    unlike: dict[str, list[Any]] = field(default_factory=dict, hash=False)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Conditions":
        fields: Values = {n: tuple(v) if isinstance(v, list) else v for n, v in stored.items()}
        return cls(**fields)

    def as_json(self) -> dict[str, Any]:
        return {n: list(v) if isinstance(v, tuple) else v for n, v in asdict(self).items()}

    @property
    def temperature_c(self) -> float | None:
        """The highest, at which a material is weakest."""
        return self.temperatures_c[1] if self.temperatures_c else None

    @property
    def notched(self) -> bool:
        return (self.kt or 1) > 1

    @property
    def welded(self) -> bool:
        return plain("joint", self.joint) not in ("", "none")

    def assumed(self) -> "Conditions":
        """With smooth, unwelded specimens at room temperature, where nothing else is stated."""
        return replace(
            self,
            temperatures_c=self.temperatures_c or (ROOM_C, ROOM_C),
            kt=self.kt or 1,
            joint=self.joint or "none",
        )

    def differences(self, other: "Conditions") -> list[str]:
        """The labels of the conditions that both state, and that are not alike."""
        return [label for name, label in LABELS.items() if self._differs(name, other)]

    def _differs(self, name: str, other: "Conditions") -> bool:
        if name == "temperature_c":
            if not (self.temperatures_c and other.temperatures_c):
                return False
            lows, highs = zip(self.temperatures_c, other.temperatures_c, strict=True)
            return max(lows) > min(highs) and not alike(name, max(lows), min(highs))
        pair = getattr(self, name), getattr(other, name)
        return all(each not in (None, "") for each in pair) and not alike(name, *pair)

    def __str__(self) -> str:
        return ", ".join(self._phrases())

    def _phrases(self) -> Iterator[str]:
        if self.loading == "shear":
            yield "Shear"
        if self.r_ratio is not None:
            yield f"R = {written('r_ratio', self.r_ratio)}"
        elif "r_ratio" not in self.unlike:
            yield "R not stated"
        if self.temperatures_c and "temperature_c" not in self.unlike:
            low, high = self.temperatures_c
            start = f"{unit_of('_c').number(low)} to " if low < high else ""
            yield start + written("temperature_c", high)
        if self.notched and "kt" not in self.unlike:
            yield f"notched, Kt {self.kt:g}"
        if self.load_type:
            yield written("load_type", self.load_type)
        yield from filter(None, (self.environment, self.surface))
        if self.welded:
            yield self.joint if "joint" in self.joint.casefold() else f"{self.joint} joint"
        if self.post_weld_treatment:
            yield self.post_weld_treatment
        for name in self.unlike:
            yield f"mixed {self.spread_of(name)}"

    @property
    def spreads(self) -> str:
        return " and in ".join(map(self.spread_of, self.unlike))

    def spread_of(self, name: str) -> str:
        """A condition in which the tests differ, with its values: "R (−1 and 0.1)"."""
        *first, last = (written(name, each) for each in self.unlike[name])
        if len(first) > 4:
            return f"{LABELS[name]} ({first[0]} to {last})"
        return f"{LABELS[name]} ({', '.join(first)} and {last})"


def written(name: str, value: Any) -> str:
    if value is None:
        return "not stated"
    if name in _NEAR:
        return "−∞" if value in ("-inf", -math.inf) else unit_of(name).text(value)
    return value.replace("-", " ") if name == "load_type" else value


def ratio_of(amplitude: float | None, mean: float | None) -> float | None:
    if not amplitude or mean is None:
        return None
    return (mean - amplitude) / (mean + amplitude) if mean + amplitude else -math.inf


def own_conditions(test: Any) -> Values:
    """Those that a test or its specimen states. Under strain control, R is the strain's."""
    series, specimen = test.series, test.specimen
    if series.control == "strain":
        r_ratio = ratio_of(test.strain_amplitude, test.strain_mean)
    else:
        r_ratio = ratio_of(test.stress_amplitude_mpa, test.stress_mean_mpa)
    own: Values = {"r_ratio": r_ratio, "temperature_c": test.temperature_c}
    # A machine can carry any fixture, so its load model counts only where it gave the setting.
    if test.setting:
        with suppress(RigError):
            model, parameters = (test.ran_with.get(n, "") for n in ("load_model", "parameters"))
            own["load_type"] = drive_of(model, parameters or {}).action
    if own.get("load_type") == "torsion":
        own["loading"] = "shear"
    if specimen:
        own |= {name: getattr(specimen, name) for name in ("kt", "joint", "post_weld_treatment")}
        own |= {"surface": specimen.finish, "batch": specimen.batch_id}
    return _stated(own)


def row_conditions(values: Mapping[str, Any]) -> Values:
    """Those that a row of a file states."""
    if "strain_amplitude" in values:
        r_ratio = ratio_of(values["strain_amplitude"], values.get("strain_mean"))
    else:
        r_ratio = ratio_of(values.get("stress_amplitude_mpa"), values.get("stress_mean_mpa"))
    own = {name: values.get(name) for name in LABELS} | {"surface": values.get("finish")}
    return _stated(own) | _stated({"r_ratio": r_ratio})


def nominal_conditions(series: Any) -> Values:
    return _stated({name: getattr(series, name) for name in _NOMINAL})


def _stated(values: Values) -> Values:
    return {name: value for name, value in values.items() if value not in (None, "")}


def conditions_of(tests: Iterable[Any], series: Sequence[Any] = ()) -> Conditions:
    """Of these tests; with none, the nominal ones of these `series`."""
    rows = [(own_conditions(test), nominal_conditions(test.series)) for test in tests]
    return shared_conditions(rows or [({}, nominal_conditions(each)) for each in series])


def shared_conditions(rows: Sequence[tuple[Values, Values]]) -> Conditions:
    """Each row is a test's own conditions, and the nominal ones of its series."""
    shared: Values = {}
    unlike = {}
    for name in LABELS:
        levels = _levels(name, rows)
        stated = [each for each in levels if each is not None and each != -math.inf]
        if len(levels) > 1:
            unlike[name] = ["-inf" if each == -math.inf else each for each in levels]
        if stated and name == "temperature_c":
            shared["temperatures_c"] = min(stated), max(stated)
        elif stated and (len(levels) == 1 or name in ("kt", "loading")):
            shared[name] = max(stated)
    batches = sorted({own["batch"] for own, _ in rows if "batch" in own})
    return Conditions(**shared, batches=tuple(batches), unlike=unlike)


def _levels(name: str, rows: Sequence[tuple[Values, Values]]) -> list[Any]:
    """The distinct values of one condition. None stands for tests that state none."""
    values, set_values = [], set()
    for own, nominal in rows:
        value, wanted = own.get(name), nominal.get(name)
        if wanted is not None and (value is None or alike(name, value, wanted)):
            value = wanted
            set_values.add(wanted)
        values.append(value)
    stated = [each for each in values if each is not None]
    if name not in _NEAR:
        levels = sorted({plain(name, each): each for each in reversed(stated)}.values())
    elif name == "r_ratio" and set_values and not same_ratio(min(set_values), max(set_values)):
        levels = sorted(set_values)
    else:
        levels = _clusters(name, stated)
    has_gaps = 0 < len(stated) < len(values)
    if has_gaps and name in _USUAL and not any(alike(name, _USUAL[name], v) for v in levels):
        return [*levels, None]
    return levels


def _clusters(name: str, values: list[float]) -> list[float]:
    """The set values about which these scatter."""
    groups: list[list[float]] = []
    for value in sorted(values):
        middle = (groups[-1][0] + value) / 2 if groups else value
        if groups and alike(name, groups[-1][0], middle) and alike(name, value, middle):
            groups[-1].append(value)
        else:
            groups.append([value])
    return [_set_value(group) for group in groups]


def _set_value(values: list[float]) -> float:
    """The one that most have, or else the roundest number among them."""
    commonest, count = Counter(round(each, 6) for each in values).most_common(1)[0]
    if 2 * count > len(values):
        return commonest + 0.0
    candidates = (round(median(values), digits) + 0.0 for digits in range(-2, 7))
    return next((each for each in candidates if values[0] <= each <= values[-1]), commonest)
