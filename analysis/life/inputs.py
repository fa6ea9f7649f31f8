"""How a calculator declares its inputs. Its form and its API route are both built from that."""

from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from typing import Any

from fatiguedb.core.limits import FINITE, Limits


class InputType(Enum):
    """What an input holds, and so which field it gets on the page and in the API."""

    NUMBER = auto()
    # A fraction, which the page takes in percent, as NAME_percent.
    SHARE = auto()
    CHOICE = auto()
    FLAG = auto()
    # A stored curve's key, or typed `parts`. On the page, `source` chooses between them.
    CURVE = auto()
    # A list of levels, each with the `parts`.
    SPECTRUM = auto()
    # One of the file's channels.
    CHANNEL = auto()
    # Only the page has these. A switch is a choice that does nothing but show other inputs.
    SWITCH = auto()
    MATERIAL = auto()
    FILE = auto()
    # A pasted history, which is kept as a file.
    TEXT = auto()
    # Only the API has these: the page takes them as a file.
    HISTORY = auto()
    TENSORS = auto()
    # What the user says of a file, by name. The page asks beside the file's first rows.
    ANSWERS = auto()


@dataclass(frozen=True, eq=False)
class Input:
    """One input of a calculator. Its `name` is its key in the inputs, and ends in its unit.

    `when` is a choice's name, and then those of its values for which the page shows this input.
    A `required` input must be filled in wherever it is shown. The API has no switches, so it
    insists only on those without a `when`, and leaves the others to the calculation.
    """

    name: str
    label: str
    type: InputType
    help: str = ""
    _: KW_ONLY
    limits: Limits = FINITE
    # Whether the page takes only a whole number. The API takes any.
    whole: bool = False
    # Each value with its label. That of "" is the page's word for leaving it out.
    choices: dict[str, str] = field(default_factory=dict)
    parts: "Parts | None" = None
    default: Any = None
    required: bool = False
    when: tuple[str, ...] = ()
    on_page: bool = True
    # In place of `help`, where the API has something else to say.
    api_help: str = ""


@dataclass(frozen=True)
class Parts:
    """The numbers of a typed curve, or of a spectrum's level. `name` is the API schema's."""

    name: str
    inputs: tuple[Input, ...]
    help: str = ""
    ignore_others: bool = False


@dataclass(frozen=True)
class Section:
    """Inputs under one title. A `folded` section starts closed, unless it holds something."""

    title: str
    inputs: tuple[Input, ...]
    folded: bool = False


# Values of `when`, for an input that goes with one source of a curve.
STORED = ("source", "stored")
TYPED = ("source", "typed")


def number(name: str, label: str, limits: Limits, help: str = "", **options: Any) -> Input:
    return Input(name, label, InputType.NUMBER, help, limits=limits, **options)


def choice(name: str, label: str, choices: dict[str, str], help: str = "", **options: Any) -> Input:
    """The first of the choices is the default."""
    default = next(iter(choices)) or None
    return Input(name, label, InputType.CHOICE, help, choices=choices, default=default, **options)


def switch(name: str, label: str, choices: dict[str, str]) -> Input:
    return Input(name, label, InputType.SWITCH, choices=choices)
