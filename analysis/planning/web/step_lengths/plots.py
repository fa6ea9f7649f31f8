"""The length of phase 1 against stress, with the steps planned from it."""

from analysis.planning.step_lengths import StepPlan
from fatiguedb.core.plots import STYLES, Plot, Trace, axis, figure, heading, plain
from fatiguedb.core.units import unit_of


def lengths_plot(plan: StepPlan) -> Plot:
    line, used, unit = plan.line, plan.lengths.used, unit_of("_mpa")
    hover = f"%{{y:,.3r}} cycles at %{{x:.3r}} {unit.symbol}<extra></extra>"

    def on_line(name: str, stresses: list[float], **look: object) -> Trace:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": [unit.shown(stress) for stress in stresses],
            "y": [line.cycles_at(stress) for stress in stresses],
            "hovertemplate": hover,
        } | look

    planned = [step.stress_amplitude_mpa for step in plan.steps if step.cycles]
    tested, stroke = [line.lowest_mpa, line.highest_mpa], {"color": STYLES[0][0], "width": 2}
    whole = [min(planned + tested), max(planned + tested)]
    traces = [on_line("Line", tested, line=stroke)]
    if any(step.extrapolated and step.cycles for step in plan.steps):
        traces.append(on_line("Extrapolated", whole, line=stroke | {"dash": "dash"}))
    squares = {"color": STYLES[1][0], "symbol": "square-open", "size": 9, "line": {"width": 1.5}}
    traces.append(on_line("Planned steps", planned, mode="markers", marker=squares))
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": "Tests",
            "x": [unit.shown(each.test.stress_amplitude_mpa or 0) for each in used],
            "y": [each.cycles for each in used],
            "error_y": {"array": [each.error_cycles for each in used], "thickness": 1, "width": 0},
            "marker": {"color": STYLES[0][0], "size": 8},
            "text": [plain(each.test) for each in used],
            "customdata": [each.test.get_absolute_url() for each in used],
            "hovertemplate": "%{text}<br>" + hover,
        }
    )
    title = "Length of phase 1"
    if plan.lengths.simulated:
        title += ", simulated"
    x = axis(unit.label("Shear stress amplitude" if plan.lengths.shear else "Stress amplitude"))
    y = axis("Cycles", rangemode="tozero")
    return Plot("lengths", title, figure(traces, x, y, showlegend=True, title=heading(title)))
