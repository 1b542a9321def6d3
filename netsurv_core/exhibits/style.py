"""One look for every figure: Okabe and Ito's colours, each backed by a line style."""

import html
import textwrap
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

Trace = dict[str, Any]


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    dash: str = "solid"

    def line(self, width: float = 2.4) -> dict[str, Any]:
        return {"color": self.colour, "dash": self.dash, "width": width}


CAUSE_SPECIFIC = Look("Cause-specific", "#D55E00")
RELATIVE = Look("Relative", "#1A80C4", "6px,3px")
OVERALL = Look("Overall", "#808080", "dot")
KAPLAN_MEIER = Look("Unweighted Kaplan-Meier", "#E69F00", "dashdot")
GAP = Look("Gap", "#B5649A")
TRUTH = Look("True net survival", "#009E73", "longdash")
MUTED = "#8A8A8A"
# For groups, scenarios and other series that are not a setting.
SERIES_COLOURS = ("#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8A8A8A", "#7E62C9", "#A6761D")
SERIES_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")

YEARS_AXIS = {"title": {"text": "Years since diagnosis"}, "showgrid": False, "ticks": "outside"}
PERCENT_AXIS = {"tickformat": ".0%"}


def series_look(index: int, label: str) -> Look:
    return Look(
        literal(label),
        SERIES_COLOURS[index % len(SERIES_COLOURS)],
        SERIES_DASHES[index % len(SERIES_DASHES)],
    )


def literal(text: object) -> str:
    """A user's text, safe from Plotly's HTML subset, its %{} templates and its $maths$."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def wrapped(text: object, characters: int, lines: int = 3) -> str:
    """A user's text as `literal` gives it, broken into lines that fit above a panel."""
    pieces = textwrap.wrap(str(text), characters, max_lines=lines, placeholder=" …")
    return "<br>".join(map(literal, pieces))


def faded(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[start : start + 2], 16) for start in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def line(x: Any, y: Any, look: Look, width: float = 2.4, **extra: Any) -> Trace:
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": look.label}
    return {**trace, "line": look.line(width), **extra}


def band(
    x: Any, lower: Any, upper: Any, colour: str, opacity: float = 0.15, **extra: Any
) -> list[Trace]:
    """A shaded interval, as the two traces that Plotly fills between."""
    edge = {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
        **extra,
    }
    fill = {"fill": "tonexty", "fillcolor": faded(colour, opacity)}
    return [{**edge, "y": lower}, {**edge, "y": upper, **fill}]


def figure(traces: list[Trace], height: int = 420, **layout: Any) -> go.Figure:
    """A figure from plain dictionaries, spelled out in full (no `title_text` shorthand).

    Plotly's validation would take longer than the statistics, so the tests run it instead.
    """
    defaults = {
        "height": height,
        "margin": {"l": 60, "r": 16, "t": 36, "b": 48},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "font": {"size": 13},
        "template": {},
        "dragmode": False,  # so that a swipe over a figure scrolls the page
    }
    return go.Figure({"data": traces, "layout": {**defaults, **layout}}, _validate=False)
