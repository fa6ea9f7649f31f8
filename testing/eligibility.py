"""Which tests a fit may use: one rule, for stored tests and for a file's rows."""

from collections.abc import Mapping
from typing import Any

# The protocols that find a limit from whether each specimen reached one life.
BY_OUTCOME = ("staircase", "dixon", "probit")
# The protocols under which each test runs at one amplitude, and so has a life.
AT_ONE_AMPLITUDE = ("constant-amplitude", *BY_OUTCOME)
_SHORT = "it stopped before the run-out life"
_HEATING = ("temperature_rise_c", "heating_rate_c_per_cycle")


def why_ineligible(values: Mapping[str, Any]) -> str:
    """Why no fit of any kind uses the test with these values, or "" if one may."""
    if values.get("outcome") == "invalid":
        return "invalid"
    if reason := values.get("exclusion_reason"):
        return f"excluded: {reason}"
    # Thermography is meant to run one specimen again at each step.
    is_step = values.get("protocol") == "thermography" or any(
        values.get(name) is not None for name in _HEATING
    )
    return "a run-out tested again" if values.get("is_retest") and not is_step else ""


def why_no_life(values: Mapping[str, Any]) -> str:
    """Why it is no point on a curve of life against amplitude, or "" if it is one."""
    rising = values.get("protocol") not in (None, *AT_ONE_AMPLITUDE)
    if rising or values.get("steps") or values.get("rate_mpa_per_cycle"):
        return "its amplitude was not constant"
    return "" if values.get("cycles") and values.get("outcome") else "it has no life"


def why_no_outcome(values: Mapping[str, Any], life: float | None) -> str:
    """Why it neither broke nor reached the life at which a limit is sought, or "" if it did."""
    outcome, cycles = values.get("outcome"), values.get("cycles")
    if outcome == "failure":
        return ""
    if cycles is None or not life:
        return "" if outcome == "runout" else _SHORT
    return "" if cycles >= life else f"{_SHORT}, at {cycles:,.0f} of {life:,.0f} cycles"
