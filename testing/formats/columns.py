"""What the columns of a results file mean."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fatiguedb.core import limits
from fatiguedb.core.sheets.problems import BadFile, Problem

# The meanings that hold a number, with the values each can take.
NUMBERS = {
    "stress_amplitude_mpa": limits.STRESS,
    "stress_mean_mpa": limits.MEAN_STRESS,
    "strain_amplitude": limits.STRAIN,
    "strain_mean": limits.MEAN_STRAIN,
    "cycles": limits.CYCLES,
    "fracture_stress_mpa": limits.STRESS,
    "rate_mpa_per_cycle": limits.POSITIVE,
    "temperature_rise_c": limits.FINITE,
    "heating_rate_c_per_cycle": limits.FINITE,
    "frequency_hz": limits.FREQUENCY,
    "temperature_c": limits.TEMPERATURE,
    "r_ratio": limits.FINITE,
    "kt": limits.KT,
}
# The meanings that hold text, with the longest each can be.
TEXTS = {"specimen": 90, "series": 200, "material": 100, "condition": 200, "notes": 10_000}
MEANINGS = (*NUMBERS, *TEXTS, "outcome")
# `--column HEADER=other` keeps a column with the test, whatever its header suggests.
OTHER = "other"
LOADS = ("stress_amplitude_mpa", "strain_amplitude", "rate_mpa_per_cycle")


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    meaning: str


def header_key(header: str) -> str:
    """A header without its case and punctuation: "Stress amplitude (MPa)" is the plain name."""
    return re.sub(r"[^\w%]|_", "", header.casefold())


_PLAIN = {header_key(meaning): meaning for meaning in MEANINGS}


def name_columns(headers: Sequence[str], chosen: Mapping[str, str]) -> list[Column]:
    """Each header's meaning: the one the user has `chosen`, else its plain name's, else OTHER."""
    known = _PLAIN | {header_key(header): meaning for header, meaning in chosen.items()}
    return [
        Column(index, header, known.get(header_key(header), OTHER))
        for index, header in enumerate(headers)
    ]


def check_columns(columns: Sequence[Column], chosen: Mapping[str, str], row: int) -> None:
    """Refuse a header row that lacks a needed column, or gives one twice."""
    present = {header_key(column.header) for column in columns}
    meanings = [column.meaning for column in columns]
    causes = []
    for header, meaning in chosen.items():
        if header_key(header) not in present:
            causes.append(f"there is no column “{header}”.")
        if meaning not in (*MEANINGS, OTHER):
            causes.append(f"“{meaning}” is no meaning. Use one of: {', '.join(MEANINGS)}, other.")
    for meaning in MEANINGS:
        if meanings.count(meaning) > 1:
            causes.append(f"two columns both give {meaning}. Rename or remove one.")
    for needed in (LOADS[:2] if LOADS[2] not in meanings else LOADS, ("cycles",), ("outcome",)):
        if not set(needed) & set(meanings):
            causes.append(
                f"there is no column {' or '.join(needed)}. Rename the one that holds it, "
                f'or on the command line give --column "HEADER={needed[0]}".'
            )
    if causes:
        raise BadFile([Problem(cause, row) for cause in causes])
