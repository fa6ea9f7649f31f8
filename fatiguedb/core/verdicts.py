"""How any part of the product qualifies an answer, or declines to give one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caution:
    """A warning that goes with an answer: a stable code, and what it means in plain words."""

    code: str
    message: str


class Refusal(Exception):
    """No answer is given, and the message tells the user why and what to do."""
