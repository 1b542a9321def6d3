"""Curves side by side, interval-specific relative survival, and trends."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.base.units import Floats
from netsurv_core.estimators.curve import Curve
from netsurv_core.exhibits import style
from netsurv_core.exhibits.style import Look, Trace

MAX_SERIES = 12
METHOD_LOOKS = {
    "pohar-perme": Look("Pohar-Perme", style.RELATIVE.colour, style.RELATIVE.dash),
    "ederer2": Look("Ederer II", "#009E73"),
    "ederer1": Look("Ederer I", "#7E62C9", "dot"),
    "hakulinen": Look("Hakulinen", "#A6761D", "dashdot"),
    "cause-specific": style.CAUSE_SPECIFIC,
}
_DASHES = ("solid", "7px,3px", "2px,2px", "7px,2px,2px,2px", "12px,3px")
_HEIGHT = 380
_HOVER = "%{y:.1%}"


def estimators_figure(curves: Mapping[str, Curve], years: Floats) -> go.Figure:
    """Only Pohar-Perme has its interval drawn: five bands would hide the curves."""
    net = curves["pohar-perme"].points(years)
    trusted = net["reliable"] & np.isfinite(net["lower"])
    edges = (years[trusted], net["lower"][trusted], net["upper"][trusted])
    band = style.band(*edges, style.RELATIVE.colour)
    looks = [METHOD_LOOKS[name] for name in curves]
    return _curves_figure(list(curves.values()), looks, years, "Survival", band)


def groups_figure(curves: Mapping[str, Curve], years: Floats) -> go.Figure:
    labels = list(curves)[:MAX_SERIES]
    looks = [_group_look(index, label) for index, label in enumerate(labels)]
    return _curves_figure([curves[label] for label in labels], looks, years, "Net survival", [])


def interval_figure(table: pd.DataFrame) -> go.Figure:
    """Where the points settle on the line at 100%, the survivors die no faster than others."""
    rows = table[table["interval_relative"].notna()]
    columns = {"estimate": "", "lower": "_lower", "upper": "_upper"}
    points = pd.DataFrame({key: rows[f"interval_relative{end}"] for key, end in columns.items()})
    middle = ((rows["start"] + rows["end"]) / 2).to_numpy()
    look = Look("Relative survival", style.RELATIVE.colour)
    trace = points_with_intervals(middle, points, look, solid=rows["reliable"].to_numpy())
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    name = {"text": "As the population", "xref": "paper", "x": 0, "y": 1, "showarrow": False}
    return style.figure(
        [trace],
        _HEIGHT - 40,
        xaxis={**style.YEARS_AXIS, "range": (table["start"].iloc[0], table["end"].iloc[-1])},
        yaxis={"title": {"text": "Relative survival within the interval"}, "tickformat": ".3~%"},
        shapes=[{**level, "line": {"color": style.MUTED, "dash": "dot", "width": 1.5}}],
        annotations=[{**name, "xanchor": "left", "yanchor": "bottom"}],
        showlegend=False,
    )


def trend_figure(trend: pd.DataFrame, method: str, title: str) -> go.Figure:
    """A window sits at its middle year. An open point is unreliable."""
    groups = list(trend.groupby("group", sort=False))[:MAX_SERIES]
    traces = []
    for index, (label, rows) in enumerate(groups):
        alone = len(groups) == 1
        look = Look("Estimate", METHOD_LOOKS[method].colour)
        look = look if alone else _group_look(index, label)
        middle = ((rows["first_year"] + rows["last_year"]) / 2).to_numpy()
        traces.append(points_with_intervals(middle, rows, look, rows["reliable"].to_numpy()))
    return style.figure(
        traces,
        _HEIGHT,
        xaxis=calendar_axis("Year of diagnosis, at the middle of its window", trend["first_year"]),
        yaxis={"title": {"text": title}, "tickformat": ".3~%"},
        showlegend=len(groups) > 1,
        hovermode="x unified",
    )


def calendar_axis(title: str, years: pd.Series) -> Trace:
    steps = {"dtick": 1} if years.nunique() < 12 else {}
    return {**style.YEARS_AXIS, "title": {"text": title}, "tickformat": "d", **steps}


def points_with_intervals(x: Floats, rows: pd.DataFrame, look: Look, solid: np.ndarray) -> Trace:
    """Points that are not `solid` are drawn open, and without bars that would swamp the axis."""
    estimate = rows["estimate"].to_numpy()
    above, below = (
        np.where(solid, np.abs(rows[limit].to_numpy() - estimate), np.nan)
        for limit in ("upper", "lower")
    )
    bars = {"array": above, "arrayminus": below, "width": 0, "color": style.faded(look.colour, 0.5)}
    symbols = ["circle" if one else "circle-open" for one in solid]
    marker = {"size": 8 if len(x) < 50 else 4, "symbol": symbols, "color": look.colour}
    drawn = {"mode": "lines+markers", "marker": marker, "error_y": bars, "hovertemplate": _HOVER}
    return style.line(x, estimate, look, 1.6, **drawn)


def _group_look(index: int, label: str) -> Look:
    """Shorter dashes than a smooth line would take, since these curves are ragged."""
    return replace(style.series_look(index, label), dash=_DASHES[index % len(_DASHES)])


def _curves_figure(
    curves: list[Curve], looks: list[Look], years: Floats, title: str, beneath: list[Trace]
) -> go.Figure:
    """Each curve is bold while it is reliable and faint afterwards."""
    traces, top = list(beneath), 1.0
    for found, look in zip(curves, looks, strict=True):
        points = found.points(years)
        values, end = points["estimate"], int(points["reliable"].sum())
        top = float(np.nanmax([top, *values[:end]]))
        shared: Trace = {"hovertemplate": _HOVER, "legendgroup": look.label}
        traces.append(style.line(years[:end], values[:end], look, **shared))
        if np.isfinite(values[end:]).any():
            rest, faint = slice(max(end - 1, 0), None), {"opacity": 0.5, "showlegend": end == 0}
            traces.append(style.line(years[rest], values[rest], look, 1.1, **faint, **shared))
    return style.figure(
        traces,
        _HEIGHT,
        xaxis={**style.YEARS_AXIS, "range": (0, years[-1]), "hoverformat": ".1f"},
        yaxis={**style.PERCENT_AXIS, "title": {"text": title}, "range": (0, top + 0.03)},
        hovermode="x unified",
    )
