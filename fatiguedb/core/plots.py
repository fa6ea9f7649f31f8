"""The look that all plots share. A figure is a plain dict, which plotly.js draws."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

Trace = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart; each has its own marker.
STYLES = (
    ("#0072b2", "circle"),
    ("#d55e00", "square"),
    ("#009e73", "diamond"),
    ("#cc79a7", "triangle-up"),
    ("#b07a00", "triangle-down"),
    ("#333333", "pentagon"),
)


# Plotly reads <tags>, &entities;, %{fields} and, given MathJax, $TeX$. Of named entities it knows
# only a few, so quotes stay as they are. A control character would spoil the SVG of a picture.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
    | {mark: f"&#{ord(mark)};" for mark in "{}$"}
    | {chr(code): "\ufffd" for code in (*range(32), 0xFFFE, 0xFFFF)}
)


@dataclass(frozen=True)
class Plot:
    id: str
    title: str
    figure: dict[str, Any]


def style_at(place: int) -> tuple[str, str]:
    """A colour and a marker. When the colours come round again, each has another marker."""
    rounds, colour = divmod(place, len(STYLES))
    return STYLES[colour][0], STYLES[(colour + rounds) % len(STYLES)][1]


def on_request(traces: Iterable[Trace]) -> list[Trace]:
    """These traces, hidden until their entry in the legend is clicked."""
    return [trace | {"visible": "legendonly"} for trace in traces]


def plain(text: object) -> str:
    """A user's text, on one line, for any label but a `heading`. Shorten it before, not after."""
    return " ".join(str(text).split()).translate(_ESCAPES)


def line(name: str, x: Iterable[float], y: Iterable[float], colour: str, **look: Any) -> Trace:
    """A line that only guides the eye, so it has no hover. It has a legend if it has a name."""
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "showlegend": bool(name),
        "x": [float(each) for each in x],
        "y": [float(each) for each in y],
        "line": {"color": colour, **look},
        "hoverinfo": "skip",
    }


def titled(
    name: str, title: str, traces: list[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> Plot:
    layout = {"showlegend": True, "title": heading(title)} | layout
    return Plot(name, title, figure(traces, x, y, **layout))


def heading(text: str) -> dict[str, Any]:
    """A plot's title. It takes no markup, since it is also read out to those who can't see it."""
    return {"text": plain(text), "x": 0.01, "font": {"size": 13}}


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8},
        "automargin": True,
        "showline": True,
        "mirror": True,
        "linecolor": "#a9b4c0",
        "gridcolor": "#e6eaef",
        "zeroline": False,
        "ticks": "outside",
        "tickcolor": "#a9b4c0",
    } | options


def life_axis(title: str = "Life N (cycles)", **options: Any) -> dict[str, Any]:
    minor = {"showgrid": True, "gridcolor": "#f3f5f8", "dtick": "D1"}
    return (
        axis(title, type="log", dtick=1, exponentformat="power", minexponent=0, minor=minor)
        | options
    )


def figure(
    traces: list[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> dict[str, Any]:
    base = {
        "xaxis": x,
        "yaxis": y,
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#1c2733"},
        "margin": {"l": 10, "r": 12, "t": 28, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "hovermode": "closest",
        # Plotly would otherwise cut a name short, even in the middle of an entity.
        "hoverlabel": {"namelength": -1, "bgcolor": "#fff", "font": {"color": "#1c2733"}},
        # Constant, so that new data leaves the reader's zoom alone.
        "uirevision": "reader",
    }
    return {"data": traces, "layout": base | layout}
