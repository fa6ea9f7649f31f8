"""A row's amplitudes and means, from however its sheet states the load."""

import math
from dataclasses import asdict
from typing import Any

from fatiguedb.core.sheets.problems import Answer, Unclear
from testing.formats.choices import Choices
from testing.formats.meanings import ALL, PARTS, SUFFIXES, load_name
from testing.formats.results.endings import RowError
from testing.rigs.cycle import mean_at
from testing.rigs.section import DIMENSIONS, CrossSection, RigError

_NAMES = {q: {part: load_name(q, part) for part in (*PARTS, "")} for q in SUFFIXES}
_R = Answer("set", "r_ratio", label="R")
_COMPRESSIVE = Answer("set", "peak", "compressive", "The peak is compressive")
_SECTIONS = (
    Answer("set", "diameter_mm", label="Diameter"),
    Answer("set", "area_mm2", label="Area"),
)


def work_out_loads(values: dict[str, Any], headers: dict[str, str], choices: Choices) -> list[str]:
    """Leave only amplitudes and means in `values`. `headers` are by meaning. Raises RowError.

    A force that gave the stress is left as `applied_force`, with the section that was used.
    Returns the meanings that it could make no use of, such as a minimum with no maximum.
    """
    unused = []
    for name, share in (("plastic_strain_range", 0.5), ("plastic_strain_amplitude", 1)):
        if name in values:
            values["half_life_plastic_strain_amplitude"] = share * values.pop(name)
    for quantity in ("strain", "stress", "force"):
        stated = {
            part: values.pop(name) for part, name in _NAMES[quantity].items() if name in values
        }
        is_outdone = quantity == "force" and "stress_amplitude_mpa" in values
        if is_outdone or set(stated) <= ({"min", "mean"} if quantity == "force" else {"min"}):
            unused += [_NAMES[quantity][part] for part in stated]
            continue
        header = headers[_NAMES[quantity][next(iter(stated))]]
        # Beside a strain, a stress is the response, and R is not its ratio.
        is_response = quantity != "strain" and "strain_amplitude" in values
        r_ratio = None if is_response else values.get("r_ratio")
        if r_ratio is None and set(stated) == {"max"} and not (is_response or "series" in values):
            r_ratio = choices.series_r_ratio
        try:
            amplitude, mean = _cycle(_signed(stated, r_ratio, choices), r_ratio)
            area = _area(values) if quantity == "force" and amplitude else 1
        except (RigError, ValueError) as error:
            raise RowError(str(error), header, *getattr(error, "answers", ())) from None
        target = _NAMES["strain" if quantity == "strain" else "stress"]
        for name, value in ((target["amplitude"], amplitude), (target["mean"], mean)):
            if value is not None:
                if fault := ALL[name].limits.fault(value / area):
                    raise RowError(
                        f"the {ALL[name].label.lower()} that this gives {fault}.", header
                    )
                values[name] = value / area
        if quantity == "force" and amplitude:
            values["applied_force"] = {
                "amplitude_n": amplitude,
                "mean_n": mean,
                "area_mm2": area,
                "section": asdict(CrossSection(*map(values.get, DIMENSIONS))),
            }
    return unused


def _signed(stated: dict[str, float], r_ratio: float | None, choices: Choices) -> dict[str, float]:
    """Above R = 1 the whole cycle is compressive, and a sheet's "maximum" is often its peak."""
    if "max" not in stated or {"min", "mean"} & set(stated) or r_ratio is None or r_ratio <= 1:
        return stated
    if "peak" in choices.settings:
        return stated | {"max": -abs(stated["max"]) / r_ratio}
    if stated["max"] > 0:
        raise Unclear(
            f"at R = {r_ratio:g} the cycle is all in compression, so its maximum can't be "
            "positive. Is this the size of the compressive peak?",
            _COMPRESSIVE,
        )
    return stated


def _cycle(stated: dict[str, float], r_ratio: float | None) -> tuple[float | None, float | None]:
    high, low, mean = stated.get("max"), stated.get("min"), stated.get("mean")
    if high is not None and low is None and mean is None and r_ratio is not None:
        implied = high * (1 - r_ratio) / 2
    elif high is not None and (low is not None or mean is not None):
        implied = (high - low) / 2 if low is not None else high - (mean or 0)
    else:
        implied = None
    given = stated.get("amplitude") or stated.get("range", 0) / 2
    if given and implied is not None and not math.isclose(given, implied, rel_tol=0.05):
        raise ValueError(
            f"the amplitude, {given:g}, and the maximum, which gives {implied:g}, disagree."
        )
    amplitude = given or (stated.get("") if implied is None else implied)
    if amplitude is None:
        if high is not None:
            raise Unclear("a maximum needs R or a minimum.", _R)
        return None, mean
    if mean is None and high is not None:
        mean = high - amplitude
    elif mean is None and low is not None:
        mean = low + amplitude
    return amplitude, mean_at(amplitude, r_ratio) if mean is None else mean


def _area(values: dict[str, Any]) -> float:
    section = CrossSection(*map(values.get, DIMENSIONS))
    if "area_mm2" not in values and section == CrossSection():
        raise Unclear("a force needs a section.", *_SECTIONS)
    return values.get("area_mm2") or section.load_per_mpa("axial")
