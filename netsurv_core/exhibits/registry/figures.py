"""Curves side by side, interval-specific relative survival, and trends."""

from collections.abc import Iterable, Mapping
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
    traces = reliable_band(curves["pohar-perme"], years, style.RELATIVE.colour)
    for name, found in curves.items():
        traces += curve_lines(found, years, METHOD_LOOKS[name])
    return style.figure(
        traces,
        _HEIGHT,
        xaxis={**style.YEARS_AXIS, "range": (0, years[-1]), "hoverformat": ".1f"},
        yaxis=survival_axis("Survival", curves.values(), years),
        hovermode="x unified",
    )


def reliable_band(found: Curve, years: Floats, colour: str) -> list[Trace]:
    points = found.points(years)
    trusted = points["reliable"] & np.isfinite(points["lower"])
    return style.band(years[trusted], points["lower"][trusted], points["upper"][trusted], colour)


def curve_lines(found: Curve, years: Floats, look: Look) -> list[Trace]:
    """A curve is bold up to the last time at which it is reliable, and faint afterwards."""
    points = found.points(years)
    values, end = points["estimate"], int(np.flatnonzero(points["reliable"]).max(initial=-1)) + 1
    shared: Trace = {"hovertemplate": _HOVER, "legendgroup": look.label}
    traces = [style.line(years[:end], values[:end], look, **shared)]
    if np.isfinite(values[end:]).any():
        rest, faint = slice(max(end - 1, 0), None), {"opacity": 0.5, "showlegend": end == 0}
        traces.append(style.line(years[rest], values[rest], look, 1.1, **faint, **shared))
    return traces


def survival_axis(title: str, curves: Iterable[Curve], years: Floats) -> Trace:
    """From zero to 100%, or higher if a reliable estimate is."""
    points = [found.points(years) for found in curves]
    top = max(float(one["estimate"][one["reliable"]].max(initial=1.0)) for one in points)
    return {**style.PERCENT_AXIS, "title": {"text": title}, "range": (0, top + 0.03)}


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
        look = look if alone else group_look(index, label)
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


def heading(text: str, x: float, y: float) -> Trace:
    """A bold title whose lower left corner is at this place on the paper."""
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "showarrow": False}
    return place | {"text": f"<b>{text}</b>", "xanchor": "left", "yanchor": "bottom"}


def series_left_out(groups: int) -> str:
    if groups <= MAX_SERIES:
        return ""
    return f"The figure shows the first {MAX_SERIES} of {groups:,} groups."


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


def group_look(index: int, label: str) -> Look:
    """Shorter dashes than a smooth line would take, since these curves are ragged."""
    return replace(style.series_look(index, label), dash=_DASHES[index % len(_DASHES)])
