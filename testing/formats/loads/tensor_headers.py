"""Which columns of an FE program's export hold the node, the step and the stress components."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from fatiguedb.core.sheets.problems import Answer, BadFile
from fatiguedb.core.sheets.spellings import SpeltUnit
from testing.formats.choices import Choices, position
from testing.formats.headers import split_unit
from testing.formats.loads.table import Heading, ask, means, said_of
from testing.formats.readings.header import NAME_THE_HEADER
from testing.formats.readings.meanings import IGNORE

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
# What the user may say of a column, each with its label.
MEANINGS = {"node": "Node", "step": "Step", "time": "Time"} | {
    f"s{name}": f"S{name.upper()}" for name in COMPONENTS
}
# The value of the setting `group` that takes every tensor of a row.
ALL_GROUPS = "all"
# Besides all six: bending with torsion, plane stress, and plane strain or axial symmetry.
_PART_SETS = ({"xx", "xy"}, {"xx", "yy", "xy"}, {"xx", "yy", "zz", "xy"})
_STRESS = r"(?:s|sig|sigma|σ|t|tau|τ|stress|normal|shear|component)"
_COMPONENT = re.compile(rf"(?:solid)?({_STRESS}*)([xyz]{{1,2}}|[123]{{2}})(?:axis)?({_STRESS}*)")
_NO_STRESS = re.compile(r"strain|eps|ε|dehnung|force|moment|disp|coord|\b(e|le|pe|ee|ep\w\w)\b")
_FACE = r"top|bottom|bot|mid|middle|upper|lower|inner|outer|spos|sneg|pos|neg|z[12]"
_NUMBERED = r"(?:id|label|number|num|no|nr|index|name)?"
# Of the names for a place, the first that is found is used.
_PLACES = ("node|nid|grid|gridpoint|knoten|nodo", "point|location", "element|elem|eid", "id")
# From the coarsest to the finest. Together they order the steps.
_COUNTS = ("step|loadstep|timestep|loadcase|subcase|case|set", "substep|frame|increment|inc")
_CLOCKS = ("time|t|totaltime|steptime|zeit", "angle|crankangle|phase")
_EXPECTED = "Name the columns node, step (or time), SXX, SYY, SZZ, SXY, SYZ and SZX, or S11 to S23."

# The column of each component.
Tensor = dict[str, int]


@dataclass(frozen=True)
class TensorColumns:
    """Places in the row. `tensors` are those that are read, by name, and `units` go by place."""

    nodes: list[int]
    counts: list[int]
    clocks: list[int]
    tensors: dict[str, Tensor]
    units: dict[int, SpeltUnit | None]
    # The name of the tensor that each of the columns that are not read belongs to.
    unread: dict[int, str]

    @property
    def keys(self) -> list[int]:
        return [*self.counts, *self.clocks]


def _word(header: str) -> str:
    words = re.sub(r"[(\[].*?[)\]]|@.*", "", split_unit(header)[0])
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", words).casefold())


def _component(word: str) -> str | None:
    """A lone X is a coordinate, S1 a principal stress, and E11 a strain."""
    match = _COMPONENT.fullmatch(word)
    if not match or not (match[1] or match[3] or match[2] in (*COMPONENTS, "xz")):
        return None
    axes = match[2].translate(str.maketrans("123", "xyz"))
    if len(axes) == 1 and "t" in (match[1], match[3]):  # TX is a translation.
        return None
    return next(name for name in COMPONENTS if set(name) == set(axes))


@lru_cache(maxsize=4096)
def component_of(header: str) -> tuple[str, str] | None:
    """The component, and the header's other words, which name its tensor: "top" in S11_top."""
    text = unicodedata.normalize("NFKC", split_unit(header)[0]).casefold()
    text = re.sub(rf"(?<=[xyz123])(?=(?:{_FACE})\b)", " ", text)
    words = re.findall(r"[^\W_]+", text)[:12]
    spans = [(at, end) for at in range(len(words)) for end in range(at + 1, len(words) + 1)]
    for at, end in sorted(spans, key=lambda span: span[0] - span[1]):
        if name := _component("".join(words[at:end])):
            others = " ".join([*words[:at], *words[end:]])
            return None if _NO_STRESS.search(others) else (name, others)
    return None


def understood(headers: Sequence[str]) -> int:
    """Nothing, without two components. One that is plainly named counts twice."""
    components = [each for each in map(component_of, headers) if each]
    if len(components) < 2:
        return 0
    known = _named(list(map(_word, headers)), (*_PLACES, *_COUNTS, *_CLOCKS))
    return len(known) + sum(1 if others else 2 for _, others in components)


def has_nodes(headers: Sequence[str]) -> bool:
    return bool(_named(list(map(_word, headers)), _PLACES[:3]))


def _named(words: list[str], patterns: tuple[str, ...]) -> list[int]:
    return [
        at
        for pattern in patterns
        for at, word in enumerate(words)
        if re.fullmatch(f"(?:{pattern}){_NUMBERED}", word)
    ]


def tensor_columns(heading: Heading, choices: Choices) -> TensorColumns:
    heading.check_names(choices)
    said = {
        at: meaning
        for at in range(len(heading.headers))
        if (meaning := said_of(heading, at, choices))
    }
    headers = [said.get(at, header) for at, header in enumerate(heading.headers)]
    words = list(map(_word, headers))
    for at, meaning in said.items():
        known = _named([words[at]], (*_PLACES, *_COUNTS, *_CLOCKS)) or component_of(meaning)
        if not known and meaning != IGNORE:
            raise BadFile(f"“{meaning}” is no meaning here. Use: {', '.join(MEANINGS)}, {IGNORE}.")

    every = _tensors(headers)
    tensors = _chosen(every, heading, choices.settings.get("group"))
    units = {
        at: split_unit(said.get(at, ""))[1] or _unit_in(heading, at, at in said)
        for tensor in tensors.values()
        for at in tensor.values()
    }
    counts, clocks = _named(words, _COUNTS), _named(words, _CLOCKS)[:1]
    if not counts and not clocks:
        raise BadFile(f"There is no column of steps or times. {_EXPECTED}")
    places = _named(words, _PLACES)
    # Columns that the user adds tell apart the rows of one node, such as a shell's faces.
    nodes = sorted({*[at for at in places if at not in said][:1], *set(places) & set(said)})
    unread = {at: name for name, each in every.items() for at in each.values() if at not in units}
    return TensorColumns(nodes, counts, clocks, tensors, units, unread)


def _tensors(headers: list[str]) -> dict[str, Tensor]:
    """All that a row holds, by their other words, or else by the column where each starts."""
    by_words: dict[str, list[Tensor]] = {}
    for at, header in enumerate(headers):
        if component := component_of(header):
            name, others = component
            alike = by_words.setdefault(others, [])
            if not (tensor := next((each for each in alike if name not in each), None)):
                alike.append(tensor := {})
            tensor[name] = at
    # Words that differ from column to column, as in "SXX axial" and "SXY twist", name no tensor.
    pieces = [tensor for alike in by_words.values() for tensor in alike]
    merged = {name: at for tensor in pieces for name, at in tensor.items()}
    if merged and len(merged) == sum(map(len, pieces)):
        return {"": merged}
    tensors = {}
    for others, alike in by_words.items():
        for tensor in alike:
            named = others and len(alike) == 1
            tensors[others if named else position(min(tensor.values()))] = tensor
    return tensors


def _chosen(tensors: dict[str, Tensor], heading: Heading, group: str | None) -> dict[str, Tensor]:
    if not tensors:
        raise ask(
            f"No stress components were found among the headers. {_EXPECTED}", NAME_THE_HEADER
        )
    whole = {name: each for name, each in tensors.items() if _is_whole(each)}
    if group in whole:
        return {str(group): whole[str(group)]}
    largest = max(whole.values() or tensors.values(), key=len)
    for name, tensor in tensors.items():
        if name in whole or tensor is largest:
            continue
        component, at = next((item for item in tensor.items() if item[0] in largest), ("", 0))
        if component:
            raise ask(
                f"“{heading.name(largest[component])}” is also the {component} stress.",
                means(at, IGNORE, "Leave this one out"),
                means(largest[component], IGNORE, "Leave the other out"),
                column=heading.name(at),
            )
    if not whole:
        missing = ", ".join(f"S{name.upper()}" for name in COMPONENTS if name not in largest)
        raise BadFile(f"There is no column for {missing}. Add it, with zeros if it is zero.")
    if group == ALL_GROUPS or (len(whole) == 1 and not group):
        return whole
    answers = [
        Answer("set", "group", name, f"Only {', '.join(heading.name(at) for at in each.values())}")
        for name, each in whole.items()
    ]
    cause = f"Each row holds {len(whole)} stress tensors, as of a shell's faces."
    raise ask(
        f"There is no tensor “{group}”." if group else cause,
        Answer("set", "group", ALL_GROUPS, "Assess each of them, and give the worst"),
        *answers,
    )


def _is_whole(tensor: Tensor) -> bool:
    return len(tensor) == len(COMPONENTS) or set(tensor) in _PART_SETS


def _unit_in(heading: Heading, at: int, is_chosen: bool) -> SpeltUnit | None:
    words, spelt = split_unit(heading.headers[at])
    bracket = re.search(rf"[(\[](?!avg|average|(?:{_FACE})\b)[^)\]]+[)\]]", words, re.IGNORECASE)
    if (spelt.dimension != "stress") if spelt else (bracket and not is_chosen):
        name = (component_of(heading.headers[at]) or ("xx",))[0]
        answers = [means(at, f"s{name} [{unit}]", f"It is in {unit}") for unit in ("MPa", "ksi")]
        raise ask("its unit is not a known unit of stress.", *answers, column=heading.name(at))
    return spelt
