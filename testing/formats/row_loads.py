"""A row's amplitudes and means, from however its sheet states the load."""

import math
from typing import Any

from testing.formats.endings import RowError
from testing.formats.meanings import ALL, PARTS, SUFFIXES, load_name
from testing.rigs.cycle import mean_at
from testing.rigs.section import DIMENSIONS, CrossSection, RigError

_NAMES = {q: {part: load_name(q, part) for part in (*PARTS, "")} for q in SUFFIXES}


def work_out_loads(values: dict[str, Any], headers: dict[str, str]) -> None:
    """Leave only amplitudes and means in `values`. `headers` are by meaning. Raises RowError."""
    for quantity in ("strain", "stress", "force"):
        stated = {
            part: values.pop(name) for part, name in _NAMES[quantity].items() if name in values
        }
        if not stated or (quantity == "force" and "stress_amplitude_mpa" in values):
            continue
        header = headers[_NAMES[quantity][next(iter(stated))]]
        # Beside a strain, a stress is the response, and R is not its ratio.
        r_ratio = (
            None if quantity != "strain" and "strain_amplitude" in values else values.get("r_ratio")
        )
        try:
            amplitude, mean = _cycle(stated, r_ratio)
            area = _area(values) if quantity == "force" and amplitude else 1
        except (RigError, ValueError) as error:
            raise RowError(str(error), header) from None
        target = _NAMES["strain" if quantity == "strain" else "stress"]
        for name, value in ((target["amplitude"], amplitude), (target["mean"], mean)):
            if value is not None:
                if fault := ALL[name].limits.fault(value / area):
                    raise RowError(
                        f"the {ALL[name].label.lower()} that this gives {fault}.", header
                    )
                values[name] = value / area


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
            raise ValueError(
                "a maximum needs R or a minimum; --set r_ratio=… gives R for all rows."
            )
        return None, mean
    if mean is None and high is not None:
        mean = high - amplitude
    elif mean is None and low is not None:
        mean = low + amplitude
    return amplitude, mean_at(amplitude, r_ratio) if mean is None else mean


def _area(values: dict[str, Any]) -> float:
    section = CrossSection(*map(values.get, DIMENSIONS))
    if "area_mm2" not in values and section == CrossSection():
        raise ValueError("a force needs a section; --set diameter_mm=… or area_mm2=… gives one.")
    return values.get("area_mm2") or section.load_per_mpa("axial")
