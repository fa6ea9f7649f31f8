"""Which columns of an FE program's export hold the node, the step and the stress components."""

import re
import unicodedata
from dataclasses import dataclass

from fatiguedb.core.sheets.problems import BadFile, Problem
from fatiguedb.core.sheets.spellings import SpeltUnit
from testing.formats.headers import split_unit

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
# Besides all six: bending with torsion, plane stress, and plane strain or axial symmetry.
_PART_SETS = ({"xx", "xy"}, {"xx", "yy", "xy"}, {"xx", "yy", "zz", "xy"})
_STRESS = r"(?:s|sig|sigma|σ|t|tau|τ|stress|normal|shear|component)"
_COMPONENT = re.compile(rf"(?:solid)?({_STRESS}*)([xyz]{{1,2}}|[123]{{2}})(?:axis)?({_STRESS}*)")
_NUMBERED = r"(?:id|label|number|num|no|nr|index)?"
# Of the names for a place, the first that is found is used.
_PLACES = ("node|nid|grid|gridpoint|knoten|nodo", "point|location", "element|elem|eid", "id")
# From the coarsest to the finest. Together they order the steps.
_COUNTS = ("step|loadstep|timestep|loadcase|subcase|case|set", "substep|frame|increment|inc")
_CLOCKS = ("time|t|totaltime|steptime|zeit", "angle|crankangle|phase")
_EXPECTED = "Name the columns node, step (or time), SXX, SYY, SZZ, SXY, SYZ and SZX, or S11 to S23."


@dataclass(frozen=True)
class TensorColumns:
    """Places in the row. `stresses` and `units` go by component."""

    node: int | None
    counts: list[int]
    clocks: list[int]
    stresses: dict[str, int]
    units: dict[str, SpeltUnit | None]


def _word(header: str) -> str:
    words = re.sub(r"[(\[].*?[)\]]|@.*", "", split_unit(header)[0])
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", words).casefold())


def component_of(header: str) -> str | None:
    """A lone X is a coordinate, S1 a principal stress, and E11 a strain."""
    match = _COMPONENT.fullmatch(_word(header))
    if not match or not (match[1] or match[3] or match[2] in (*COMPONENTS, "xz")):
        return None
    axes = match[2].translate(str.maketrans("123", "xyz"))
    if len(axes) == 1 and "t" in (match[1], match[3]):  # TX is a translation.
        return None
    return next(name for name in COMPONENTS if set(name) == set(axes))


def tensor_columns(headers: list[str]) -> TensorColumns:
    stresses: dict[str, int] = {}
    units = {}
    for at, header in enumerate(headers):
        if not (name := component_of(header)):
            continue
        if name in stresses:
            cause = f"“{headers[stresses[name]]}” is also the {name} stress. Keep one of them."
            raise BadFile([Problem(cause, column=header)])
        stresses[name], units[name] = at, _unit_in(header)
    if not stresses:
        raise BadFile(f"No stress components were found among the headers. {_EXPECTED}")
    if len(stresses) < 6 and set(stresses) not in _PART_SETS:
        missing = ", ".join(f"S{name.upper()}" for name in COMPONENTS if name not in stresses)
        raise BadFile(f"There is no column for {missing}. Add it, with zeros if it is zero.")
    words = list(map(_word, headers))

    def named(patterns: tuple[str, ...]) -> list[int]:
        return [
            at
            for pattern in patterns
            for at, word in enumerate(words)
            if re.fullmatch(f"(?:{pattern}){_NUMBERED}", word)
        ]

    counts, clocks = named(_COUNTS), named(_CLOCKS)[:1]
    if not counts and not clocks:
        raise BadFile(f"There is no column of steps or times. {_EXPECTED}")
    return TensorColumns(next(iter(named(_PLACES)), None), counts, clocks, stresses, units)


def _unit_in(header: str) -> SpeltUnit | None:
    words, spelt = split_unit(header)
    unknown = not spelt and re.search(r"[(\[](?!avg|average)[^)\]]+[)\]]", words, re.IGNORECASE)
    if unknown or (spelt and spelt.dimension != "stress"):
        raise BadFile([Problem("its unit is not a known unit of stress.", column=header)])
    return spelt
