"""The other conditions in which a material has curves, each with a question that asks for it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis.catalogue.curves import CurveEntry
from analysis.catalogue.provenance import Provenance
from analysis.lookup.questions import NAMED, Question, why_unlike
from fatiguedb.core.page_units import link_query
from fatiguedb.core.units import unit_of
from testing.conditions import plain, written

# Of each condition.
MOST_NAMED = 5


@dataclass(frozen=True)
class OtherCondition:
    words: str
    query: str


def own_conditions(provenance: Provenance) -> dict[str, str]:
    """The fields of a question that a curve needs if it is to answer at all."""
    own = provenance.conditions
    return {
        "loading": "shear" if own.loading == "shear" else "",
        "notched": "yes" if own.notched else "",
        "kt": f"{own.kt:g}" if own.notched else "",
    }


def query_for(provenance: Provenance, question: Question, typed: dict[str, str]) -> dict[str, str]:
    """The `typed` question, without whichever of its conditions this curve can't answer in."""
    own = provenance.conditions
    query = typed | own_conditions(provenance)
    its_own = Question(loading=own.loading, kt=own.kt)
    for name in ("r_ratio", "temperature_c", *NAMED):
        if why_unlike(provenance, replace(its_own, **{name: getattr(question, name)})):
            query[name] = ""
    return {name: text for name, text in query.items() if text}


def other_conditions(
    curves: Sequence[CurveEntry],
    shown: Provenance | None,
    question: Question,
    typed: dict[str, str],
) -> list[OtherCondition]:
    """Those of its tests that differ from the `shown` answer's, or else from the question's."""
    if shown:
        said = {(name, order) for name, order, *_ in _conditions_of(shown)}
    else:
        said = {("loading", question.loading), ("joint", plain("joint", question.joint or "none"))}
        said.add(("kt", question.kt or (0 if question.notched else 1)))
    by_name: dict[str, dict[Any, OtherCondition]] = defaultdict(dict)
    # A link keeps as much of the question as any curve allows.
    for curve in sorted(curves, key=lambda each: bool(why_unlike(each.provenance, question))):
        provenance = curve.provenance
        if not curve.fit or curve.conditions.unlike:
            continue
        # Of a curve in shear or with a notch, that is all that is worth saying here.
        is_apart = shown and own_conditions(provenance) != own_conditions(shown)
        for name, order, words, text in _conditions_of(provenance):
            if is_apart and name not in ("loading", "kt"):
                continue
            if (name, order) in said or order in by_name[name]:
                continue
            if name == "temperature_c" and shown and shown.holds_at(order):
                continue
            query = query_for(provenance, question, typed) | {name: text}
            by_name[name][order] = OtherCondition(words, link_query(query))
    others = []
    for name in ("r_ratio", "temperature_c", *NAMED, "loading", "kt"):
        others += [by_name[name][order] for order in sorted(by_name[name])[:MOST_NAMED]]
    return others


def _conditions_of(provenance: Provenance) -> Iterator[tuple[str, Any, str, str]]:
    """For each: its field, a value to sort it by, its words, and what would be typed for it."""
    own = provenance.conditions.assumed()
    if own.r_ratio is not None:
        yield "r_ratio", own.r_ratio, f"R = {written('r_ratio', own.r_ratio)}", f"{own.r_ratio:g}"
    temperature = own.temperature_c or 0
    if provenance.conditions.temperatures_c:
        words = written("temperature_c", temperature)
    else:
        words = "room temperature"
    yield "temperature_c", temperature, words, f"{unit_of('_c').shown(temperature):g}"
    for name in ("load_type", "surface"):
        if value := getattr(own, name):
            yield name, plain(name, value), written(name, value), value
    joint = f"{own.joint.removesuffix(' joint')} joint" if own.welded else "unwelded"
    yield "joint", plain("joint", own.joint), joint, own.joint
    yield "loading", own.loading, f"{own.loading} stress", own_conditions(provenance)["loading"]
    notch = f"notched, Kt {own.kt:g}" if own.notched else "smooth"
    yield "kt", own.kt, notch, own_conditions(provenance)["kt"]
