"""A forest plot: labelled rows, each with an estimate and its limits from one or more series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from netsurv_core.base.units import Bools, Floats
from netsurv_core.exhibits.style import MUTED, Look, Trace, figure, literal

HOLLOW = "rgba(0,0,0,0)"  # not white, which stands out in a dark theme
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star")
_LOG_TICKS = [digit * 10.0**power for power in range(-4, 5) for digit in (1, 2, 5)]


@dataclass(frozen=True, eq=False)
class Series:
    """One value a row. NaN draws nothing, and an infinite limit runs to the edge of the plot."""

    look: Look
    estimate: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    reliable: ArrayLike = True  # the other rows get hollow markers


def forest(
    labels: Sequence[str],
    series: Sequence[Series],
    axis_title: str,
    *,
    sections: Sequence[str] | None = None,
    remarks: Sequence[str] | None = None,
    reference: float | None = None,
    log: bool = False,
    number_format: str = ".2f",
    side_by_side: bool = True,
) -> go.Figure:
    """Rows run from the top down. Labels, sections and remarks may be users' text.

    `sections` gives each row's heading, or "" for none; a heading is drawn where it changes.
    `remarks` are written to the right of the rows. `number_format` is d3's, such as ".1%".
    Series that never share a row need not be `side_by_side`, and then have no legend.
    """
    heights, ticks = _rows(labels, sections or [""] * len(labels))
    ends = _axis_ends(series, reference, log)
    abreast = max(len(series), 1) if side_by_side else 1
    offsets = (np.arange(len(series)) % abreast - (abreast - 1) / 2) * 0.7 / abreast
    traces = []
    for index, (one, offset) in enumerate(zip(series, offsets, strict=True)):
        traces.append(_whiskers(one, heights + offset, ends))
        traces.append(_markers(one, heights + offset, labels, index, number_format))
    rows = {"range": [len(ticks) - 0.4, -0.6], "zeroline": False, "showgrid": False}
    rows |= {"automargin": True, "fixedrange": True}
    layout: dict[str, Any] = {
        "xaxis": _value_axis(axis_title, ends, log, number_format),
        "yaxis": {**rows, "tickvals": list(range(len(ticks))), "ticktext": ticks},
        "showlegend": abreast > 1,
        "margin": {"l": 16, "r": 16, "t": 36 if abreast > 1 else 8, "b": 48},
        "hovermode": "closest",
    }
    if reference is not None:
        across = {"x0": reference, "x1": reference, "yref": "paper", "y0": 0, "y1": 1}
        pen = {"color": MUTED, "width": 1.5, "dash": "4px,3px"}
        layout["shapes"] = [{"type": "line", "layer": "below", "line": pen, **across}]
    if remarks is not None:
        beside = {"tickvals": heights, "ticktext": [literal(remark) for remark in remarks]}
        layout["yaxis2"] = {**rows, **beside, "overlaying": "y", "side": "right"}
        # Plotly draws an axis only if a trace uses it.
        traces.append(
            {"type": "scatter", "x": [None], "y": [0], "yaxis": "y2", "showlegend": False}
        )
    return figure(traces, 100 + len(ticks) * (13 + 9 * abreast), **layout)


def _rows(labels: Sequence[str], sections: Sequence[str]) -> tuple[Floats, list[str]]:
    """Each row's position, and the text of every line, headings included."""
    heights, ticks, current = [], [], ""
    for label, section in zip(labels, sections, strict=True):
        if section != current:
            ticks.append(f"<b>{literal(section)}</b>")
            current = section
        heights.append(len(ticks))
        ticks.append(literal(label))
    return np.array(heights, dtype=float), ticks


def _values(series: Series) -> Floats:
    """The estimates, the lower limits and the upper limits."""
    return np.array([series.estimate, series.lower, series.upper], dtype=float)


def _reliable(series: Series) -> Bools:
    return np.broadcast_to(np.asarray(series.reliable, dtype=bool), np.shape(series.estimate))


def _axis_ends(series: Sequence[Series], reference: float | None, log: bool) -> Floats:
    """Room for every estimate, but an unreliable row's limits may not squeeze the others."""
    shown = [np.array([np.nan if reference is None else reference])]
    for one in series:
        values, reliable = _values(one), _reliable(one)
        shown += [values[0], values[1:, reliable | ~reliable.any()].ravel()]
    with np.errstate(all="ignore"):
        scaled = np.log(np.concatenate(shown)) if log else np.concatenate(shown)
    scaled = scaled[np.isfinite(scaled)]
    low, high = (scaled.min(), scaled.max()) if len(scaled) else (0.0, 0.0)
    margin = 0.06 * (high - low) or 0.5
    ends = np.array([low - margin, high + margin])
    return np.exp(ends) if log else ends


def _value_axis(title: str, ends: Floats, log: bool, number_format: str) -> dict[str, Any]:
    axis = {"title": {"text": literal(title)}, "zeroline": False, "ticks": "outside"}
    if not log:
        percent = {"tickformat": ".3~%"} if number_format.endswith("%") else {}
        return {**axis, "range": list(ends), "showgrid": True, **percent}
    ticks = [tick for tick in _LOG_TICKS if ends[0] <= tick <= ends[1]]
    ticks = ticks if len(ticks) <= 10 else [tick for tick in _LOG_TICKS[::3] if tick in ticks]
    named = {"tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
    axis |= {"type": "log", "range": list(np.log10(ends)), "showgrid": True}
    return {**axis, **(named if len(ticks) >= 3 else {})}


def _whiskers(series: Series, heights: Floats, ends: Floats) -> Trace:
    """A limit past the end of the axis is cut there, with an arrowhead."""
    limits = np.column_stack([*_values(series)[1:], np.full(len(heights), np.nan)]).ravel()
    arrows = {
        "symbol": ["triangle-left" if limit < ends[0] else "triangle-right" for limit in limits],
        "size": 9 * ((limits < ends[0]) | (limits > ends[1])),
        "color": series.look.colour,
        "opacity": 1,
        "line": {"width": 0},
    }
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "marker": arrows,
        "cliponaxis": False,
        "x": np.clip(limits, *ends),
        "y": np.repeat(heights, 3),
        "line": {"color": series.look.colour, "width": 1.8},
        "legendgroup": series.look.label,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _markers(
    series: Series, heights: Floats, labels: Sequence[str], index: int, number_format: str
) -> Trace:
    values, colour = _values(series), series.look.colour
    estimate, lower, upper = (
        f"%{{{name}:{number_format}}}" for name in ("x", "customdata[0]", "customdata[1]")
    )
    return {
        "type": "scatter",
        "mode": "markers",
        "name": series.look.label,
        "legendgroup": series.look.label,
        "x": values[0],
        "y": heights,
        "text": [literal(label) for label in labels],
        "customdata": values[1:].T,
        "marker": {
            "symbol": _SYMBOLS[index % len(_SYMBOLS)],
            "size": 9,
            "color": [colour if solid else HOLLOW for solid in _reliable(series)],
            "line": {"color": colour, "width": 1.8},
        },
        "hovertemplate": f"%{{text}}: {estimate} ({lower} to {upper})<extra></extra>",
    }
