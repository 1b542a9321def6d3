"""The Geneva scenarios over time, and the tipping points by horizon."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.sensitivity.geneva import BASELINE, Geneva, Scenario
from netsurv_core.analyses.sensitivity.tipping import RANGES, Slider
from netsurv_core.base.units import Floats
from netsurv_core.base.wording import signed
from netsurv_core.exhibits import style
from netsurv_core.exhibits.forest import HOLLOW
from netsurv_core.exhibits.style import Look, Trace

Lines = Literal["both", "smoothed", "raw"]

# Shades of the colour of the setting that each family changes.
_LOOKS = {
    BASELINE: Look(BASELINE, style.GAP.colour),
    "A1": Look("A1", "#56B4E9", "dot"),
    "A2": Look("A2", style.RELATIVE.colour, style.RELATIVE.dash),
    "B1": Look("B1", "#E6A700", "dot"),
    "B2": Look("B2", "#E58200", "dashdot"),
    "B3": Look("B3", style.CAUSE_SPECIFIC.colour, "dash"),
    "B4": Look("B4", "#B23A14", "longdash"),
}
_TIPPING: dict[Slider, tuple[str, Look]] = {
    "reallocate": ("Reallocation", style.CAUSE_SPECIFIC),
    "inflate": ("Inflation", style.RELATIVE),
}
_PANELS = (("", (0.0, 0.44)), ("2", (0.56, 1.0)))
_ZERO_LINE = {"zeroline": True, "zerolinecolor": style.MUTED, "zerolinewidth": 1}
_MARGIN = {"l": 60, "r": 16, "t": 56, "b": 48}
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "top", "yref": "container"}


def geneva_figure(geneva: Geneva, lines: Lines = "both") -> go.Figure:
    """The life-table scenarios on the left and the reallocations on the right, on one scale."""
    titles = {"A": "A: wrong life table", "B": "B: wrong causes"}
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for (axis, domain), (family, title) in zip(_PANELS, titles.items(), strict=True):
        members = [one for name, one in geneva.scenarios.items() if name[:-1] == family]
        shown = [geneva.scenarios[BASELINE], *members]
        for one in shown:
            in_legend = one.name != BASELINE or not axis
            traces += _scenario(
                geneva, one, lines, {"xaxis": f"x{axis}", "yaxis": f"y{axis}"}, in_legend
            )
        span = [geneva.years[0], geneva.years[-1]]
        _place_panel(layout, axis, domain, title, span, {"range": _gap_range(geneva)})
        doubtful = ~shown[0].enough_at_risk
        if doubtful.any():
            _shade_unreliable(layout, axis, geneva.years[np.argmax(doubtful)], geneva.years[-1])
    layout["yaxis"]["title"] = {"text": "Gap, points"}
    layout["yaxis2"]["matches"] = "y"
    legend = {**_LEGEND, "traceorder": "normal"}
    return style.figure(traces, 370, margin=_MARGIN, legend=legend, hovermode="x unified", **layout)


def _scenario(
    geneva: Geneva, one: Scenario, lines: Lines, axes: Trace, in_legend: bool
) -> list[Trace]:
    """Bold while enough are at risk; the raw curve goes on faintly after that."""
    look, years = replace(_LOOKS[one.name], label=_legend_label(one)), geneva.years
    common = {**axes, "legendgroup": one.name}
    hover: Trace = {"hovertemplate": "%{y:+.1f} points"}
    drawn = []
    if one.band is not None:
        edges = [
            geneva.smoothed(edge, one.enough_at_risk) if lines == "smoothed" else edge
            for edge in one.band
        ]
        lower, upper = (100 * edge[one.enough_at_risk] for edge in edges)
        drawn += style.band(years[one.enough_at_risk], lower, upper, look.colour, 0.16, **common)
    faint = one.gap if lines == "both" else np.where(one.enough_at_risk, np.nan, one.gap)
    thin = {"opacity": 0.55, "showlegend": False, "hoverinfo": "skip", **common}
    drawn.append(style.line(years, 100 * faint, Look(look.label, look.colour), 1, **thin))
    bold = np.where(one.enough_at_risk, one.gap, np.nan)
    if lines != "raw":
        bold = geneva.smoothed(one.gap, one.enough_at_risk)
    return [*drawn, style.line(years, 100 * bold, look, showlegend=in_legend, **hover, **common)]


def _legend_label(one: Scenario) -> str:
    if one.reallocate is not None:
        return f"{one.name}: {one.reallocate:g}% moved"
    return {"A1": "A1: rates by group", "A2": "A2: highest rates"}.get(one.name, one.name)


def _gap_range(geneva: Geneva) -> list[float]:
    """Room for the reliable stretches, so that a wild tail cannot flatten them."""
    values = [np.array([-0.01, 0.01])]
    for one in geneva.scenarios.values():
        shown = one.enough_at_risk if one.enough_at_risk[1:].any() else np.isfinite(one.gap)
        values.append((one.gap if one.band is None else one.band)[..., shown].ravel())
    low, high = 100 * np.concatenate(values).min(), 100 * np.concatenate(values).max()
    return [low - 0.06 * (high - low), high + 0.06 * (high - low)]


def tipping_figure(course: pd.DataFrame) -> go.Figure:
    """An interval that passes its slider's range ends in an arrowhead."""
    years = course["years"].to_numpy()
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for (axis, domain), (slider, (title, look)) in zip(_PANELS, _TIPPING.items(), strict=True):
        axes = {"xaxis": f"x{axis}", "yaxis": f"y{axis}", "showlegend": False}
        low, high = RANGES[slider]
        limits = course[[f"{slider}_lower", f"{slider}_upper"]].to_numpy()
        traces += _intervals(years, limits, (low, high), look, axes)
        traces.append(_points(course, slider, look, axes))
        marks = [slider, "review_reallocate"] if slider == "reallocate" else [slider]
        shown = np.clip([-5, 5, *limits.ravel(), *course[marks].to_numpy().ravel()], low, high)
        scale = {"range": [np.nanmin(shown) - 4, np.nanmax(shown) + 4], "ticksuffix": "%"}
        _place_panel(layout, axis, domain, title, [0, 1.05 * years[-1]], scale)
    layout["yaxis"]["title"] = {"text": "Error that closes the gap"}
    if course["review_reallocate"].notna().any():
        look = Look("What the review implies", style.TRUTH.colour, "dash")
        hover = "The review: %{y:+.1f}%<extra></extra>"
        review = course["review_reallocate"].to_numpy()
        traces.append(
            style.line(
                years,
                review,
                look,
                2,
                hovertemplate=hover,
                mode="lines+markers",
                marker={"symbol": "diamond", "size": 6},
            )
        )
    return style.figure(traces, 350, margin=_MARGIN, legend=_LEGEND, showlegend=True, **layout)


def _intervals(
    years: Floats, limits: Floats, ends: tuple[float, float], look: Look, axes: Trace
) -> list[Trace]:
    broken = np.column_stack([np.clip(limits, *ends), np.full(len(years), np.nan)]).ravel()
    whiskers = Look(look.label, look.colour)
    drawn = [style.line(np.repeat(years, 3), broken, whiskers, 1.6, hoverinfo="skip", **axes)]
    for end, beyond, symbol in zip(ends, (-np.inf, np.inf), ("down", "up"), strict=True):
        times = years[(limits == beyond).any(axis=1)]
        marker = {"symbol": f"triangle-{symbol}", "color": look.colour, "size": 8}
        arrows = {"type": "scatter", "mode": "markers", "x": times, "y": np.full(len(times), end)}
        hover = f"The interval goes beyond {signed(end, 0)}%<extra></extra>"
        drawn.append({**arrows, "marker": marker, "hovertemplate": hover, **axes})
    return drawn


def _points(course: pd.DataFrame, slider: Slider, look: Look, axes: Trace) -> Trace:
    fill = [look.colour if solid else HOLLOW for solid in course[f"{slider}_reliable"]]
    return style.line(
        course["years"].to_numpy(),
        course[slider].to_numpy(),
        look,
        1,
        mode="lines+markers",
        marker={"size": 9, "color": fill, "line": {"color": look.colour, "width": 1.8}},
        hovertemplate="%{x} years: %{y:+.1f}%<extra></extra>",
        **axes,
    )


def _place_panel(
    layout: dict[str, Any],
    axis: str,
    domain: tuple[float, float],
    title: str,
    years: list[float],
    vertical: dict[str, Any],
) -> None:
    across = {"domain": domain, "anchor": f"y{axis}", "range": years, "hoverformat": ".1f"}
    layout[f"xaxis{axis}"] = {**style.YEARS_AXIS, **across, "zeroline": False}
    layout[f"yaxis{axis}"] = {"anchor": f"x{axis}", **_ZERO_LINE, **vertical}
    corner = {"x": domain[0], "y": 1, "xref": "paper", "yref": "paper"}
    anchors = {"xanchor": "left", "yanchor": "bottom"}
    layout["annotations"].append(
        {"text": f"<b>{title}</b>", "showarrow": False, **corner, **anchors}
    )


def _shade_unreliable(layout: dict[str, Any], axis: str, start: float, end: float) -> None:
    axes = {"xref": f"x{axis}", "yref": "paper"}
    shade = {"fillcolor": style.faded(style.MUTED, 0.14), "line": {"width": 0}, "layer": "below"}
    layout["shapes"].append(
        {"type": "rect", "x0": start, "x1": end, "y0": 0, "y1": 1, **axes, **shade}
    )
    corner = {"x": end, "y": 1, "xanchor": "right", "yanchor": "top", **axes}
    layout["annotations"].append({"text": "<i>unreliable</i>", "showarrow": False, **corner})
