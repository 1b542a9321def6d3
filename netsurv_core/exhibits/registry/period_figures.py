"""The person-time that each approach uses, and the back-test of their predictions."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.registry.approaches import Approach
from netsurv_core.analyses.registry.back_test import OUTCOME, same_window
from netsurv_core.exhibits import style
from netsurv_core.exhibits.registry.figures import calendar_axis, heading, points_with_intervals
from netsurv_core.exhibits.style import Look, Trace

_LOOKS = {
    "cohort": Look("Cohort", "#E69F00", "dash"),
    "complete": Look("Complete", "#CC79A7", "dashdot"),
    "period": Look("Period", "#009E73"),
}
_OUTCOME = Look("What the window's patients went on to show", style.MUTED, "dot")

Corner = tuple[float, float]  # calendar time, and years since diagnosis


def lexis_region(approach: Approach, known_until: int, years: int) -> list[Corner]:
    """The corners of the person-time that an approach uses, anticlockwise."""
    first, end = approach.diagnosed[0], approach.diagnosed[1] + 1
    opens = approach.followed[0] if approach.followed else first
    closes = known_until + 1
    corners = [(max(first, opens), 0), (end, 0)]
    # Up the youngest life line, to the top or to the end of the data; then down the oldest.
    corners.append((min(end + years, closes), min(years, closes - end)))
    corners.append((min(end + years, closes), min(years, closes - first)))
    corners.append((min(max(first + years, opens), closes), min(years, closes - first)))
    corners.append((max(first, opens), min(max(opens - first, 0), years)))
    return list(dict.fromkeys(corners))


def lexis_figure(approaches: Mapping[str, Approach], known_until: int, years: int) -> go.Figure:
    """Patients move up the diagonals. The dotted band holds those whose survival is predicted."""
    first = min(approach.diagnosed[0] for approach in approaches.values())
    limits = (first - 0.5, known_until + years + 1.2)
    predicted = same_window(approaches["period"])
    newest = lexis_region(predicted, known_until + years, years)
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    for index, (name, approach) in enumerate(approaches.items()):
        axis, look = str(index + 1) if index else "", _LOOKS[name]
        domain = (index * 0.345, index * 0.345 + 0.31)
        layout[f"xaxis{axis}"] = {**style.YEARS_AXIS, "domain": domain, "range": limits} | {
            "title": {"text": "Calendar year" if index == 1 else ""},
            "tickformat": "d",
            "anchor": "y",
        }
        used = _outline(lexis_region(approach, known_until, years), Look(look.label, look.colour))
        future = _outline(newest, Look(str(predicted), style.MUTED, "dot"))
        now = style.line(
            [known_until + 1] * 2, [0, years], Look("End of the data", style.MUTED), 1.5
        )
        panel = [
            _life_lines(first, known_until, years),
            used | {"fill": "toself", "fillcolor": style.faded(look.colour, 0.4)},
            future | {"showlegend": index == 0},
            now | {"showlegend": index == 0},
        ]
        traces += [{"showlegend": False, **one, "xaxis": f"x{axis}"} for one in panel]
        layout["annotations"].append(heading(look.label, domain[0], 1))
    return style.figure(
        traces,
        270,
        yaxis={**style.YEARS_AXIS, "range": (0, years)},
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": -0.42, "yanchor": "top"},
        margin={"l": 60, "r": 16, "t": 26, "b": 88},
        hovermode=False,
        **layout,
    )


def back_test_figure(tested: pd.DataFrame, title: str) -> go.Figure:
    by_approach = dict(list(tested.groupby("approach")))
    outcome = by_approach[OUTCOME]
    years, reliable = outcome["year"].to_numpy(), outcome["reliable"].to_numpy()
    traces = [points_with_intervals(years, outcome, _OUTCOME, reliable)]
    for name, look in _LOOKS.items():
        estimates = by_approach[name]["estimate"].to_numpy()
        marks: Trace = {"mode": "lines+markers", "marker": {"size": 4}, "hovertemplate": "%{y:.1%}"}
        traces.append(style.line(years, estimates, look, **marks))
    return style.figure(
        traces,
        340,
        xaxis=calendar_axis("Year of the prediction", outcome["year"]),
        yaxis={"title": {"text": title}, "tickformat": ".3~%"},
        hovermode="x unified",
    )


def _outline(corners: list[Corner], look: Look) -> Trace:
    x, y = zip(*corners, corners[0], strict=True)
    return style.line(x, y, look, 1.5)


def _life_lines(first: int, known_until: int, years: int) -> Trace:
    x: list[float | None] = []
    y: list[float | None] = []
    for start in range(first, known_until + 1):
        lived = min(years, known_until + 1 - start)
        x += [start, start + lived, None]
        y += [0, lived, None]
    return style.line(x, y, Look("Life lines", style.faded(style.MUTED, 0.45)), 0.8)
