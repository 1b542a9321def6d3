"""The patients by age, year and length of follow-up, stacked by how their follow-up ended."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.cohort import summary
from netsurv_core.exhibits import style

# From the bottom of a stack to its top.
_COLOURS = {
    summary.CANCER: style.CAUSE_SPECIFIC.colour,
    summary.OTHER: style.MUTED,
    summary.DIED: style.MUTED,
    summary.UNKNOWN: style.KAPLAN_MEIER.colour,
    summary.ALIVE: style.faded("#56B4E9", 0.6),
}
_GUTTER = 0.04


def cohort_figure(bands: pd.DataFrame) -> go.Figure:
    """One panel for each variable of `summary.outcome_bands`."""
    panels = list(bands.groupby("variable", sort=False))
    outcomes = [outcome for outcome in _COLOURS if outcome in bands and bands[outcome].any()]
    traces: list[style.Trace] = []
    layout: dict[str, Any] = {}
    for place, (variable, panel) in enumerate(panels):
        axis = str(place + 1) if place else ""
        left = place * (1 + _GUTTER) / len(panels)
        right = min((place + 1) * (1 + _GUTTER) / len(panels) - _GUTTER, 1)
        layout[f"xaxis{axis}"] = {
            **style.YEARS_AXIS,
            "title": {"text": style.wrapped(variable, 10)},
            "domain": [left, right],
            "anchor": f"y{axis}",
            "tickformat": "d",
            "automargin": True,
            **({"dtick": 1} if len(panel) <= 5 and variable != summary.AGE else {}),
        }
        layout[f"yaxis{axis}"] = {
            "anchor": f"x{axis}",
            # One scale for all, so that no labels stand between the panels on a narrow screen.
            **(
                {"matches": "y", "showticklabels": False}
                if place
                else {"title": {"text": "Patients"}}
            ),
        }
        traces += [_bars(variable, panel, outcome, axis) for outcome in outcomes]
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"}
    return style.figure(traces, 300, barmode="stack", bargap=0.08, legend=legend, **layout)


def _bars(variable: str, panel: pd.DataFrame, outcome: str, axis: str) -> style.Trace:
    start, end = panel["from"].to_numpy(), panel["below"].to_numpy()
    is_year = variable == summary.YEAR
    return {
        "type": "bar",
        "x": start if is_year else (start + end) / 2,
        "y": panel[outcome].to_numpy(),
        "xaxis": f"x{axis}",
        "yaxis": f"y{axis}",
        "name": outcome,
        "legendgroup": outcome,
        "showlegend": not axis,
        "marker": {"color": _COLOURS[outcome], "line": {"width": 0}},
        "customdata": [
            str(low) if is_year else f"{low} to under {high}"
            for low, high in zip(start, end, strict=True)
        ],
        "hovertemplate": f"{variable} %{{customdata}}<br>{outcome}: %{{y:,}}<extra></extra>",
    }
