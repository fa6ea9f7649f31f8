"""What a calculator is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fatiguedb.core.models import VISITOR, Reader
from fatiguedb.core.sheets.account import Account
from fatiguedb.core.verdicts import Caution, Refusal
from testing.formats.choices import Choices
from testing.formats.loads.table import LOAD_SETTINGS

Inputs = dict[str, Any]


class BadInput(Refusal):
    """A refusal that names the input which would mend it."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(cause)
        self.field = field


@dataclass(frozen=True)
class CalculationRequest:
    """`inputs` are as the API takes them. `path` is the uploaded file's.

    A long run tells `progress` the share that is done. Keys name what its `user` may see.
    What became of each part of its table of loads is added to `account`.
    """

    inputs: Inputs
    path: Path | None = None
    progress: Callable[[float], None] = lambda _: None
    user: Reader = VISITOR
    account: Account = field(default_factory=Account)

    @property
    def choices(self) -> Choices:
        """What the user has said of the file."""
        if other := set(self.inputs.get("set", ())) - set(LOAD_SETTINGS):
            cause = f"“{min(other)}” can't be set. These can: {', '.join(LOAD_SETTINGS)}."
            raise BadInput("set", cause)
        return Choices(self.inputs.get("column", {}), self.inputs.get("set", {}))


@dataclass(frozen=True)
class CalculationResult:
    """`result` is plain JSON, and holds all that its page shows."""

    result: dict[str, Any]
    warnings: list[Caution]
