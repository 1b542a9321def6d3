"""The gap as a colour: over both sliders, and over the certificates' error rates."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from netsurv_core.analyses.sensitivity.corrections import Corrections
from netsurv_core.analyses.sensitivity.error_rates import ErrorRateMap
from netsurv_core.analyses.sensitivity.landscape import Landscape
from netsurv_core.base.units import Floats
from netsurv_core.exhibits import style
from netsurv_core.exhibits.style import Look, Trace

# The setting that is higher lends its colour. Opaque, so that the marks show in a dark theme too.
_COLOURS = [[0, style.RELATIVE.colour], [0.5, "#F7F7F5"], [1, style.CAUSE_SPECIFIC.colour]]
_NO_GAP = Look("No gap", "#8E3B72")
_REVIEW = Look("The review", style.TRUTH.colour, "dash")
_VEIL = "rgba(150,150,150,0.72)"
_CLEAR = "rgba(0,0,0,0)"
_CHOSEN = {"symbol": "circle", "size": 13, "color": "#222", "line": {"color": "white", "width": 2}}


def landscape_figure(found: Landscape, reallocate: float, inflate: float) -> go.Figure:
    """With the sliders' position marked, and a point in every cell for a click to choose."""
    surface = found.map
    grid = {"x": surface.reallocate, "y": surface.inflate}
    trusted = np.outer(found.reliable["inflate"], found.reliable["reallocate"])
    # The gap in widths of its interval's side that faces zero: within ±1, that includes zero.
    with np.errstate(all="ignore"):
        facing_zero = np.where(surface.gap > 0, surface.lower, surface.upper)
        score = surface.gap / np.abs(surface.gap - facing_zero)
    # Plotly shades where a constraint is broken: here, where the score is not outside the limits.
    chance = {"type": "constraint", "operation": "][", "value": [-1, 1]}
    zero = {"type": "constraint", "operation": "=", "value": 0}
    contour = {"type": "contour", **grid, "hoverinfo": "skip", "showlegend": True}
    traces = [
        _heat(grid, surface.gap, surface.gap[trusted] if trusted.any() else surface.gap),
        {
            **contour,
            "z": surface.gap,
            "name": _NO_GAP.label,
            "contours": zero,
            "line": _NO_GAP.line(),
        },
    ]
    if np.isfinite(score).any():
        traces.append(
            {
                **contour,
                "z": np.where(np.isfinite(score), score, np.nan),
                "name": "Compatible with no gap",
                "contours": chance,
                "fillcolor": style.faded(_NO_GAP.colour, 0.16),
                "line": {"color": _NO_GAP.colour, "width": 1, "dash": "dot"},
            }
        )
    traces += _veil(grid, ~trusted, "Unreliable", 0.55)
    if np.isfinite(found.review):
        ends = surface.inflate[[0, -1]]
        traces.append(style.line([found.review] * 2, ends, _REVIEW, 2, hoverinfo="skip"))
    traces += [_mark(reallocate, inflate, "As supposed", _CHOSEN), _targets(found)]
    return style.figure(
        traces,
        480,
        xaxis=_axis("Reallocation of deaths to cancer", surface.reallocate),
        yaxis=_axis("Inflation of the life table", surface.inflate),
        hovermode="closest",
    )


def _targets(found: Landscape) -> Trace:
    """A heat map's cells cannot be selected, so invisible markers take the clicks."""
    cells = found.map.to_frame()
    gaps = cells[["gap", "gap_lower", "gap_upper"]].to_numpy()
    interval = " (%{customdata[1]:+.1f} to %{customdata[2]:+.1f})"
    return {
        "type": "scatter",
        "mode": "markers",
        "x": cells["reallocate"].to_numpy(),
        "y": cells["inflate"].to_numpy(),
        "customdata": (100 * gaps).round(1),
        "marker": {"color": _CLEAR, "size": 4},
        "showlegend": False,
        "hoverlabel": {"bgcolor": "white", "font": {"color": "#222"}},
        "hovertemplate": "Reallocation %{x}, inflation %{y}<br>Gap %{customdata[0]:+.1f} points"
        + (interval if np.isfinite(gaps[:, 1]).any() else "")
        + "<extra></extra>",
    }


def error_rate_figure(surface: ErrorRateMap, found: Corrections) -> go.Figure:
    grid = {"x": surface.rates, "y": surface.rates}
    plausible = surface.gap[surface.plausible]
    hover = "Missed %{x}, blamed %{y}<br>Gap %{z:+.1f} points<extra></extra>"
    heat = _heat(grid, surface.gap, plausible if len(plausible) else np.ones(1))
    traces = [
        {**heat, "hoverinfo": "all", "hovertemplate": hover, "hoverongaps": False},
        *_veil(grid, np.isfinite(surface.gap) & ~surface.plausible, "Implausible", 1.0),
        style.line(surface.line[0], surface.line[1], _NO_GAP, hoverinfo="skip"),
        _mark(found.rates.false_negative, found.rates.false_positive, "The rates assumed", _CHOSEN),
    ]
    if found.review_rates:
        diamond = {**_CHOSEN, "symbol": "diamond", "color": _REVIEW.colour}
        traces.append(_mark(*found.review_rates, _REVIEW.label, diamond))
    return style.figure(
        traces,
        400,
        xaxis=_axis("Cancer deaths missed", surface.rates),
        yaxis=_axis("Other deaths blamed on the cancer", surface.rates),
    )


def _heat(grid: Trace, gap: Floats, setting_the_scale: Floats) -> Trace:
    reach = max(100 * float(np.abs(setting_the_scale).max()), 1.0)
    return {
        "type": "heatmap",
        **grid,
        "z": 100 * gap,
        "zmin": -reach,
        "zmax": reach,
        "colorscale": _COLOURS,
        "colorbar": {"title": {"text": "Gap, points", "side": "right"}, "thickness": 12},
        "hoverinfo": "skip",
    }


def _veil(grid: Trace, hidden: np.ndarray, label: str, opacity: float) -> list[Trace]:
    """Grey over some cells, with a swatch for the legend."""
    if not hidden.any():
        return []
    cells = {"type": "heatmap", **grid, "z": np.where(hidden, 1.0, np.nan), "opacity": opacity}
    grey = {"colorscale": [[0, _VEIL], [1, _VEIL]], "showscale": False, "hoverinfo": "skip"}
    swatch = {"symbol": "square", "size": 13, "color": _VEIL}
    return [{**cells, **grey}, {**_mark(0, 0, label, swatch), "x": [None], "y": [None]}]


def _mark(x: float, y: float, label: str, marker: dict[str, Any]) -> Trace:
    place = {"type": "scatter", "mode": "markers", "x": [x], "y": [y], "cliponaxis": False}
    undimmed = {"unselected": {"marker": {"opacity": 1}}}
    return {**place, "name": label, "marker": marker, "hoverinfo": "skip", **undimmed}


def _axis(title: str, values: Floats) -> dict[str, Any]:
    half_cell = (values[1] - values[0]) / 2
    return {
        "title": {"text": title},
        "range": [values[0] - half_cell, values[-1] + half_cell],
        "ticksuffix": "%",
        "hoverformat": ".1f",
        "ticks": "outside",
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
