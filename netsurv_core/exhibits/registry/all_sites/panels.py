"""A figure of small panels, one for each site."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from netsurv_core.exhibits import style
from netsurv_core.exhibits.registry import figures
from netsurv_core.exhibits.style import Trace

_MAX_PANELS = 48


def small_panels(
    panels: Mapping[str, list[Trace]], x_title: str, y_title: str, x_axis: Trace
) -> go.Figure:
    """One panel for each name, with one legend and one pair of axis titles for them all."""
    names = list(panels)[:_MAX_PANELS]
    abreast = 1 if len(names) == 1 else 2 if len(names) <= 4 else 4
    rows = -(-len(names) // abreast)
    title, plot, ticks = 36, {1: 280, 2: 190, 4: 100}[abreast], 26  # heights in pixels
    height = rows * (title + plot + ticks)
    traces, in_legend = [], set()
    layout: dict[str, Any] = {"annotations": []}
    for index, name in enumerate(names):
        row, column = divmod(index, abreast)
        axis = str(index + 1) if index else ""
        gap = 0.07 if abreast > 1 else 0
        left = column * (1 + gap) / abreast
        top = 1 - (row * (title + plot + ticks) + title) / height
        small = {
            "tickfont": {"size": 10 if abreast > 2 else 12},
            "zeroline": False,
            "automargin": False,
        }
        layout[f"xaxis{axis}"] = (
            small
            | x_axis
            | {
                "domain": (left, min(left + (1 + gap) / abreast - gap, 1)),
                **{"anchor": f"y{axis}", "showgrid": False, "ticks": "outside", "tickangle": 0},
            }
        )
        layout[f"yaxis{axis}"] = small | {
            **{"domain": (top - plot / height, top), "anchor": f"x{axis}"},
            **{"tickformat": ".3~%", "nticks": 4 if abreast > 2 else 7},
        }
        heading = figures.heading(style.wrapped(name, 64 // abreast, 2), left, top)
        layout["annotations"].append(heading | {"font": {"size": 11}, "align": "left"})
        for trace in panels[name]:
            legend = {"legendgroup": trace["name"], "showlegend": trace["name"] not in in_legend}
            in_legend.add(trace["name"])
            traces.append(trace | legend | {"xaxis": f"x{axis}", "yaxis": f"y{axis}"})
    paper = {"xref": "paper", "yref": "paper", "showarrow": False}
    layout["annotations"] += [
        paper | {"text": x_title, "x": 0.5, "y": 0, "yanchor": "top"},
        paper
        | {"text": y_title, "x": 0, "y": 0.5, "xanchor": "right"}
        | {"xshift": -38, "textangle": -90, "yanchor": "middle"},
    ]
    margin = {"l": 62, "r": 24, "t": 36, "b": 28}
    return style.figure(traces, height + 64, margin=margin, hovermode="closest", **layout)


def panels_left_out(rows: pd.DataFrame) -> str:
    sites = rows["site"].nunique()
    return (
        f"The figure shows the first {_MAX_PANELS} of {sites} sites." if sites > _MAX_PANELS else ""
    )
