"""A fitted model's ratios, baseline, clusters, predictions and check of fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.models.check import Check
from netsurv_core.base.units import Floats
from netsurv_core.exhibits import style
from netsurv_core.exhibits.forest import Series, forest
from netsurv_core.exhibits.models.wording import comparison_label
from netsurv_core.exhibits.style import PERCENT_AXIS, YEARS_AXIS, Look, Trace, band, figure, line

LOOKS = {
    "relative": style.RELATIVE,
    "cause-specific": style.CAUSE_SPECIFIC,
    "overall": style.OVERALL,
}
RATIO_TITLE = "Excess hazard ratio"
AT_ONE = {
    "type": "line",
    "layer": "below",
    "xref": "paper",
    "x0": 0,
    "x1": 1,
    "y0": 1,
    "y1": 1,
    "line": {"color": style.MUTED, "width": 1},
}
_RATIO_LIMITS = (0.01, 100.0)  # of an axis; a limit beyond them runs off the figure
_NAMED_CLUSTERS = 60
_HEIGHT = 360


def look_of(table: pd.DataFrame) -> Look:
    return LOOKS[table["setting"].iloc[0]]


def ratio_axis(values: Floats) -> dict[str, Any]:
    """A log axis with round ticks that shows 1 and these ratios, as far as they are sensible."""
    shown = np.clip(np.append(values[~np.isnan(values)], [0.8, 1.25]), *_RATIO_LIMITS)
    ends = np.log10([shown.min(), shown.max()])
    digits = (1, 1.5, 2, 3, 5, 7) if ends[1] - ends[0] < 1.2 else (1, 2, 5)
    ticks = [digit * 10.0**power for power in range(-2, 3) for digit in digits]
    return {
        "title": {"text": RATIO_TITLE},
        "type": "log",
        "range": [ends[0] - 0.04, ends[1] + 0.04],
        "tickvals": ticks,
        "ticktext": [f"{tick:g}" for tick in ticks],
    }


def value_axis(title: str) -> dict[str, Any]:
    return {**YEARS_AXIS, "title": {"text": style.literal(title)}}


def ratio_forest(tables: Sequence[pd.DataFrame]) -> go.Figure:
    series = []
    for table in tables:
        # A ratio with so wide an interval says nothing, and must not squeeze the others.
        reliable = table["upper"] < 1000 * table["lower"]
        lower, upper = (table[key].clip(1e-3, 1e3) for key in ("lower", "upper"))
        estimate = table["estimate"].where(table["estimate"].between(1e-3, 1e3))
        series.append(Series(look_of(table), estimate, lower, upper, reliable))
    labels = list(tables[0].apply(comparison_label, axis=1))
    sections = list(tables[0]["covariate"])
    return forest(labels, series, RATIO_TITLE, sections=sections, reference=1.0, log=True)


def ratio_curves(tables: Sequence[pd.DataFrame], column: str, title: str) -> go.Figure:
    """Against `column`: years, or a covariate's values."""
    limits = np.concatenate([table[["lower", "upper"]].to_numpy().ravel() for table in tables])
    bounded = [
        table.assign(**{key: table[key].clip(1e-6, 1e6) for key in ("estimate", "lower", "upper")})
        for table in tables
    ]
    layout = {"xaxis": value_axis(title), "yaxis": ratio_axis(limits), "shapes": [AT_ONE]}
    return _banded(bounded, column, ".2f", layout)


def baseline_figure(tables: Sequence[pd.DataFrame]) -> go.Figure:
    top = 1000 * max(min(one["upper"].max(), 2 * one["estimate"].max()) for one in tables)
    scaled = [
        table.assign(
            **{
                key: (1000 * table[key]).clip(upper=10 * top)
                for key in ("estimate", "lower", "upper")
            }
        )
        for table in tables
    ]
    yaxis = {"title": {"text": "Excess deaths per 1,000 person-years"}, "range": [0, 1.05 * top]}
    return _banded(scaled, "years", ".1f", {"xaxis": YEARS_AXIS, "yaxis": yaxis})


def survival_figure(tables: Sequence[pd.DataFrame]) -> go.Figure:
    layout = {"xaxis": YEARS_AXIS, "yaxis": _percent_axis("Net survival"), "height": 330}
    return _banded(tables, "years", ".1%", layout)


def crude_figure(table: pd.DataFrame) -> go.Figure:
    look = look_of(table)
    parts = {
        "cancer": ("Dead of the cancer", look.colour),
        "other_causes": ("Of other causes", style.MUTED),
    }
    traces = [
        line(
            table["years"],
            table[column],
            Look(label, colour),
            1.2,
            stackgroup="dead",
            fillcolor=style.faded(colour, 0.55),
            hovertemplate="%{y:.1%}",
        )
        for column, (label, colour) in parts.items()
    ]
    yaxis = _percent_axis(f"Crude probability, {look.label.lower()}")
    return figure(traces, 300, xaxis=YEARS_AXIS, yaxis=yaxis, hovermode="x unified")


def cluster_figure(tables: Sequence[pd.DataFrame], column: str) -> go.Figure:
    """The clusters from the lowest ratio to the highest, as the first table orders them."""
    place = {name: rank for rank, name in enumerate(tables[0]["cluster"])}
    traces = []
    for index, table in enumerate(tables):
        ranks = [place.setdefault(name, len(place)) for name in table["cluster"]]
        colour, estimate = look_of(table).colour, table["estimate"]
        bars = {"array": table["upper"] - estimate, "arrayminus": estimate - table["lower"]}
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": look_of(table).label,
                "x": np.array(ranks) + 0.25 * (index - (len(tables) - 1) / 2),
                "y": estimate,
                "text": [style.literal(name) for name in table["cluster"]],
                "marker": {"color": colour, "symbol": ("circle", "square")[index % 2]},
                "error_y": {**bars, "color": colour, "thickness": 1.2, "width": 0},
                "hovertemplate": "%{text}: %{y:.2f}<extra></extra>",
            }
        )
    named = list(place) if len(place) <= _NAMED_CLUSTERS else []
    ticks = {"tickvals": list(range(len(named))), "ticktext": [*map(style.literal, named)]}
    xaxis = {**value_axis(column), **ticks, "zeroline": False, "automargin": True}
    limits = np.concatenate([table[["lower", "upper"]].to_numpy().ravel() for table in tables])
    yaxis = ratio_axis(limits)
    return figure(traces, _HEIGHT, xaxis=xaxis, yaxis=yaxis, shapes=[AT_ONE], showlegend=True)


def check_figure(checks: Sequence[Check]) -> go.Figure:
    """One setting: smooth model curves over thin non-parametric steps."""
    alone, traces = len(checks) == 1, list[Trace]()
    for index, check in enumerate(checks):
        colour = LOOKS[check.setting].colour if alone else style.series_look(index, "").colour
        name = "Model" if alone else style.literal(check.level)
        shared: dict[str, Any] = {"hovertemplate": "%{y:.1%}", "legendgroup": name}
        if (seen := check.observed) is not None:
            look = Look(check.method, style.MUTED if alone else colour)
            if alone:
                traces += band(seen["years"], seen["lower"], seen["upper"], style.MUTED, 0.2)
            steps = line(seen["years"], seen["estimate"], look, 1.1, showlegend=alone, **shared)
            steps["line"]["shape"] = "hv"
            traces.append({**steps, "legendgroup": check.method if alone else name})
        model = check.model
        traces.append(line(model["years"], model["estimate"], Look(name, colour), **shared))
    seen_tops = [one.observed["estimate"].max() for one in checks if one.observed is not None]
    yaxis = _percent_axis(f"Net survival, {checks[0].setting}")
    yaxis["range"] = [0, min(max([1.0, *seen_tops]), 1.3) + 0.02]
    return figure(traces, _HEIGHT, xaxis=YEARS_AXIS, yaxis=yaxis, showlegend=True)


def _percent_axis(title: str) -> dict[str, Any]:
    return {**PERCENT_AXIS, "title": {"text": title}, "range": [0, 1.02]}


def _banded(
    tables: Sequence[pd.DataFrame], column: str, number_format: str, layout: dict[str, Any]
) -> go.Figure:
    traces = []
    for table in tables:
        x, look = table[column], look_of(table)
        traces += band(x, table["lower"], table["upper"], look.colour, legendgroup=look.label)
        hover: dict[str, Any] = {
            "hovertemplate": f"%{{y:{number_format}}}",
            "legendgroup": look.label,
        }
        traces.append(line(x, table["estimate"], look, **hover))
    return figure(traces, **{"height": _HEIGHT, **layout}, hovermode="x unified", showlegend=True)
