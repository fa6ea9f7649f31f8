"""How a kind of fit is shown, which its package keeps as `DISPLAY` in its `web` module."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from analysis.catalogue.provenance import Provenance
from analysis.fits.constants import Constant, constants_of
from analysis.models import Fit
from fatiguedb.core.numbers import counted
from fatiguedb.core.plots import Plot, Trace

Result = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Display:
    """How a kind of fit is shown.

    `title` and `counts` sum up a result, and `lacking` heads the reason why there is none.

    `opens` is the text of a link to a fit's page.

    `key_figures` are the constants that matter most, of which a fit shows the first that it has.
    `more` is the context of `template`, the part of a fit's page that is its kind's own. `plots`
    are those that are not of life against load, under a given name, and `overlay` is what it adds
    to the one that is. `method_template` is the paragraph on its method, which reports print too.
    """

    title: Callable[[Result], str]
    counts: Callable[[Result], str]
    lacking: str
    opens: str
    key_figures: Callable[[Result], tuple[str, ...]]
    template: str
    method_template: str
    more: Callable[[Fit], dict[str, Any]]
    plots: Callable[[Provenance, str], list[Plot]] = lambda *_: []
    overlay: Callable[[Provenance], list[Trace]] = lambda _: []
    most_figures: int = 4

    def summary(self, fit: Fit) -> dict[str, Any]:
        result = fit.result or {}
        constants = constants_of(result)
        figures: list[Constant] = [
            constants[key] for key in self.key_figures(result) if key in constants
        ]
        return {
            "title": self.title(result),
            "counts": self.counts(result),
            "figures": figures[: self.most_figures],
            "constants": list(constants.values()),
        }


def display_of(kind: str) -> Display:
    """A kind's display, imported by name so that the code which runs a fit imports no page's."""
    return import_module(f"analysis.fits.kinds.{kind}.web").DISPLAY


def failures_and_runouts(result: Result) -> str:
    failures, runouts = result["failures"], result["runouts"]
    return f"{counted(failures, 'failure')}, {counted(runouts, 'run-out')}"
