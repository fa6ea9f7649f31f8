"""What a user says about a file, to settle what the file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fatiguedb.core import limits
from fatiguedb.core.numbers import parse_typed
from fatiguedb.core.sheets.problems import BadFile

# What `--set NAME=VALUE` can give: a number within limits, one of some words, or any text.
SETTINGS: dict[str, limits.Limits | tuple[str, ...] | None] = {
    "kind": ("results", "readings"),
    "sheet": None,
    "decimal": ("point", "comma"),
    "dates": ("dmy", "mdy"),
    "outcome": ("failure",),
    "runout_cycles": limits.Limits(0, limits.CYCLES.high),
    "r_ratio": limits.FINITE,
    "diameter_mm": limits.SIZE,
    "area_mm2": limits.POSITIVE,
    "frequency_hz": limits.FREQUENCY,
    "time_step_s": limits.POSITIVE,
}


@dataclass(frozen=True)
class Choices:
    """A user's answers about a file. `columns` maps a header to a meaning, read as a header is."""

    columns: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    skip_bad_rows: bool = False
    # A staircase can be worked out from stresses and outcomes alone.
    needs_lives: bool = True

    def __post_init__(self) -> None:
        for name, text in self.settings.items():
            if name not in SETTINGS:
                raise BadFile(f"“{name}” can't be set. These can: {', '.join(SETTINGS)}.")
            allowed = SETTINGS[name]
            if isinstance(allowed, tuple) and text not in allowed:
                raise BadFile(f"{name} must be {' or '.join(allowed)}.")
            if isinstance(allowed, limits.Limits):
                try:
                    fault = allowed.fault(self.number(name) or 0)
                except ValueError as error:
                    raise BadFile(f"{name}: {error}") from None
                if fault:
                    raise BadFile(f"{name} {fault}.")

    def number(self, name: str) -> float | None:
        text = self.settings.get(name)
        return None if text is None else parse_typed(text, whole=name == "runout_cycles")

    @property
    def decimal(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.settings.get("decimal", ""))

    def meaning_of(self, header: str) -> str | None:
        wanted = _loosely(header)
        return next((m for name, m in self.columns.items() if _loosely(name) == wanted), None)

    def unmatched(self, headers: list[str]) -> list[str]:
        present = set(map(_loosely, headers))
        return [name for name in self.columns if _loosely(name) not in present]


def _loosely(header: str) -> str:
    return "".join(header.casefold().split())


def column_option(header: str, meaning: str) -> str:
    return f'--column "{header}={meaning}"'
