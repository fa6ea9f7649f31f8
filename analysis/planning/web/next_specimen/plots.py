"""A limit series' tests in the order run, over the limit's interval as it stood after each."""

from analysis.fatigue.life_curve import STRESS
from analysis.planning.next_specimen.plan import Plan
from fatiguedb.core.numbers import counted
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, figure, heading, plain
from fatiguedb.core.units import unit_of
from testing.models import Test

_BLUE, _ORANGE = STYLES[0][0], STYLES[1][0]
_MARKERS: dict[str, tuple[str, Trace]] = {
    "failure": ("Failure", {"color": _BLUE, "line": {"color": "#fff", "width": 0.7}}),
    "runout": ("Run-out", {"color": "#fff", "line": {"color": _BLUE, "width": 1.8}}),
}


def progress_plot(plan: Plan, tests: dict[int, Test]) -> Plot:
    """`tests` has each point's test, by its id."""
    unit, count = unit_of(STRESS), len(plan.sample.points)
    traces = [*_interval(plan), *_points(plan, tests)]
    if plan.test and (level := plan.test.stress_amplitude_mpa):
        star = {"symbol": "star", "size": 15, "color": _ORANGE}
        traces.append(_trace("Next", [count + 1], [level], mode="markers", marker=star))
        traces[-1] |= {"hovertext": [f"Next: {unit.text(level)}"], "hoverinfo": "text"}
    simulated = plan.series.simulated or any(test.simulated for test in tests.values())
    title = "The limit after each specimen"
    if simulated:
        title += " (simulated)"
    ticks = {"dtick": 1 if count < 10 else 2} if count < 24 else {}
    x = axis("Specimen, in the order run", range=[-0.3, count + 1.5], **ticks)
    y = axis(
        unit.label(f"{'Shear stress' if plan.series.loading == 'shear' else 'Stress'} amplitude")
    )
    return Plot("progress", title, figure(traces, x, y, showlegend=True, title=heading(title)))


def _trace(name: str, x: list[int], stress_mpa: list[float], **look: object) -> Trace:
    y = [unit_of(STRESS).shown(stress) for stress in stress_mpa]
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, **look}


def _interval(plan: Plan) -> list[Trace]:
    unit, order = unit_of(STRESS), list(range(len(plan.beliefs)))
    lows, highs = ([belief.interval_mpa[end] for belief in plan.beliefs] for end in (0, 1))
    medians = [belief.fatigue_limit_mpa for belief in plan.beliefs]
    hover = [
        f"{f'After specimen {n}' if n else 'The guess'}: {unit.text(medians[n])}<br>"
        f"95 %: {unit.number(lows[n])} to {unit.text(highs[n])}"
        for n in order
    ]
    band = {"fill": "toself", "fillcolor": "rgba(0,114,178,0.14)", "line": {"width": 0}}
    line = {"color": "#55616e", "width": 1.5}
    return [
        _trace("95 % interval", order + order[::-1], highs + lows[::-1], hoverinfo="skip", **band),
        _trace("Limit", order, medians, line=line, hovertext=hover, hoverinfo="text"),
    ]


def _points(plan: Plan, tests: dict[int, Test]) -> list[Trace]:
    traces, unit = [], unit_of(STRESS)
    for outcome, (name, marker) in _MARKERS.items():
        own = {n: p for n, p in enumerate(plan.sample.points, 1) if p["outcome"] == outcome}
        hover = [
            f"<b>{plain(tests[point['test']])}</b><br>{name} at {unit.text(point[STRESS])}"
            + (f", {counted(point['cycles'], 'cycle')}" if point["cycles"] else "")
            for point in own.values()
        ]
        trace = _trace(
            name,
            list(own),
            [point[STRESS] for point in own.values()],
            mode="markers",
            marker={"size": 10, **marker},
            customdata=[tests[point["test"]].get_absolute_url() for point in own.values()],
            hovertext=hover,
            hoverinfo="text",
        )
        if own:
            traces.append(trace)
    return traces
