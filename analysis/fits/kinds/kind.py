"""What a kind of fit is made of."""

import json
from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from analysis.fatigue.grades import EXTENSIONS
from analysis.fatigue.life_curve import LifeCurve
from analysis.fatigue.lives import Interval
from analysis.fatigue.sn.agreement import Agreement
from analysis.fits.design_bars import DISAGREE, mixed_conditions
from analysis.fits.samples import Entry, Sample, conditions_in
from analysis.models import Fit
from fatiguedb.core.limits import Limits
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Caution, Refusal
from testing.formats.results.sheet import ResultRow
from testing.models import Series

Options = Mapping[str, Any]
Json = dict[str, Any]


@dataclass(frozen=True)
class Option:
    """A number within `limits`, or one of `choices`, whose first is the default.

    `fixes` names the figure that it sets by hand, in place of the tests. One that is `given` comes
    from the series' own records, unless it is typed.
    """

    label: str
    methods: tuple[str, ...]
    help: str = ""
    limits: Limits | None = None
    choices: dict[str, str] = field(default_factory=dict)
    fixes: str = ""
    given: bool = False

    def describe(self, name: str, value: Any) -> str:
        if self.choices:
            return f"{self.label.lower()}: {self.choices.get(value, value)}"
        figure = unit_of(name).text(value)
        return f"{self.fixes} fixed at {figure}" if self.fixes else f"{self.label.lower()} {figure}"


@dataclass(frozen=True)
class Solved:
    """`result` is what people read, and `stored_model` what later answers are worked out from.

    `agreement` tests whether pooled series belong together, given each point's series.
    """

    result: Json
    warnings: tuple[Caution, ...]
    agreement: Callable[[list[int]], Agreement]
    stored_model: Any = None


@dataclass(frozen=True)
class FittedLimit:
    """The fatigue limit in a fit's result. One that was `typed` has no interval."""

    method: str
    fatigue_limit_mpa: float | None
    life_cycles: float | None
    interval_mpa: Interval | None
    sd_mpa: float | None = None
    typed: bool = False


@dataclass(frozen=True)
class FitCommand:
    """`fatiguedb fit KIND`. `fit_rows` gives the result as JSON, and as lines of text."""

    help: str
    add_arguments: Callable[[ArgumentParser, "Kind"], None]
    fit_rows: Callable[["Kind", list[ResultRow], Json], tuple[Json, list[str]]]
    needs_lives: bool = True


@dataclass(frozen=True)
class Kind:
    """`name` is that of its package, and what a stored fit is marked with.

    `method_for` gives a series' default method, or None if this kind does not apply to it.
    `given_by` gives the options that a series' own records settle, unless its user does.
    `unpoolable` has the methods that take one series alone, each with the reason.

    One that gives a curve names the `load` that life depends on, and has the `curve_of` a
    stored model. `on_fixed` words the warnings on what was fixed by hand in a finished fit.
    """

    name: str
    label: str
    methods: dict[str, str]
    options: dict[str, Option]
    method_for: Callable[[Series], str | None]
    select: Callable[[list[Entry], str, Options], Sample]
    solve: Callable[[Sample, str, Options], Solved]
    command: FitCommand
    given_by: Callable[[Series], Options] = lambda _: {}
    unpoolable: dict[str, str] = field(default_factory=dict)
    limit: Callable[[Json, Options], FittedLimit | None] = lambda *_: None
    on_fixed: Callable[[Fit], list[Caution]] = lambda _: []
    load: str = ""
    curve_of: Callable[[Any], LifeCurve] | None = None
    extensions: tuple[str, ...] = tuple(EXTENSIONS)

    def sample(self, entries: list[Entry], method: str, options: Options) -> Sample:
        """The points that it takes, with their conditions and, if they are pooled, their series."""
        sample = self.select(entries, method, options)
        series = {each.test.pk: each.test.series_id for each in entries if each.test}
        if len(set(series.values())) > 1:
            sample.points = [p | {"series_id": series[p["test"]]} for p in sample.points]
        sample.conditions = conditions_in(sample, entries)
        sample.warnings += mixed_conditions(sample.conditions)
        return sample

    def fit(self, sample: Sample, method: str, options: Options) -> Json:
        """The fields of a finished Fit, as the database will give them back."""
        solved, series = self.solve(sample, method, options), sample.column("series_id")
        # Series in unlike conditions differ whatever a test that ignores those would say.
        is_testable = len(set(series)) > 1 and not sample.conditions.unlike
        agreement = solved.agreement(series) if is_testable else None
        warnings = [*solved.warnings, *sample.warnings]
        if agreement and agreement.agree is False:
            warnings.insert(0, DISAGREE)
        fields = {
            "result": solved.result | {"agreement": agreement and asdict(agreement)},
            "stored_model": solved.stored_model,
            "warnings": [asdict(each) for each in warnings],
        }
        return json.loads(json.dumps(fields, allow_nan=False))

    def curve(self, stored_model: Any) -> LifeCurve:
        if not self.curve_of:
            raise Refusal(f"A {self.label.lower()} has no curve of life against load.")
        return self.curve_of(stored_model)

    def is_fixed_by_hand(self, options: Options) -> bool:
        return any(option.fixes and name in options for name, option in self.options.items())

    def chosen(self, options: Options, series: Series) -> Json:
        """These options, less those that the series' own records would give anyway."""
        given = self.given_by(series)
        return {name: value for name, value in options.items() if given.get(name) != value}
