"""Figures of survival under each coding, definition and rule, with the differences beside it."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from netsurv_core.analyses.causes.survival import RELATIVE_SURVIVAL, ByCoding, ByDefinition
from netsurv_core.analyses.causes.unknown import ByRule
from netsurv_core.base.wording import counted
from netsurv_core.exhibits import style
from netsurv_core.exhibits.causes.text import RULES
from netsurv_core.exhibits.forest import Series, forest
from netsurv_core.exhibits.style import Look, Trace

_CODINGS = {
    "official": Look("Official cause", style.CAUSE_SPECIFIC.colour),
    "reviewed": Look("Reviewed cause", style.SERIES_COLOURS[0], "dashdot"),
}
_DIFFERENCE = Look("Difference", style.GAP.colour)
# No blue, which is relative survival's.
_OTHER_COLOURS = [style.SERIES_COLOURS[index] for index in (0, 5, 2, 1, 4, 6)]
_OTHER_DASHES = ("dot", "dashdot", "longdash", "longdashdot")
_RIGHT: Trace = {"xaxis": "x2", "yaxis": "y2"}


def coding_figure(result: ByCoding) -> go.Figure:
    table = result.over_time
    years = table["years"].to_numpy()
    traces = []
    for name, look in _CODINGS.items():
        traces += _band(years, table[f"{name}_lower"], table[f"{name}_upper"], look)
        traces.append(_survival(years, table[name], look))
    lower, upper = 100 * table["difference_lower"], 100 * table["difference_upper"]
    traces += _band(years, lower, upper, _DIFFERENCE, **_RIGHT)
    traces.append(_difference(years, 100 * table["difference"], _DIFFERENCE))
    return _side_by_side(traces, "Official minus reviewed, points", years, table["reliable"])


def subgroup_difference_figure(rows: pd.DataFrame, years: float) -> go.Figure:
    points = 100 * rows[["difference", "difference_lower", "difference_upper"]].to_numpy(float).T
    return forest(
        rows["level"].tolist(),
        [Series(_DIFFERENCE, points[0], points[1], points[2], rows["reliable"])],
        f"Difference at {counted(years, 'year')}, points",
        sections=rows["factor"].tolist(),
        reference=0,
        number_format="+.1f",
    )


def definition_figure(result: ByDefinition, in_use: str) -> go.Figure:
    curves = dict(list(result.curves.groupby("definition", sort=False)))
    relative = curves.pop(RELATIVE_SURVIVAL)
    years, reference = relative["years"].to_numpy(), relative["estimate"].to_numpy()
    traces = _band(years, relative["lower"], relative["upper"], style.RELATIVE)
    for index, (name, table) in enumerate(curves.items()):
        look, estimate = _look(index, name, name == in_use), table["estimate"].to_numpy()
        traces.append(_survival(years, estimate, look))
        traces.append(_difference(years, 100 * (estimate - reference), look))
    traces.append(_survival(years, reference, style.RELATIVE))
    return _side_by_side(traces, "Gap to relative survival, points", years, relative["reliable"])


def rule_figure(result: ByRule) -> go.Figure:
    years = np.append(result.analysis.conditional, result.survival["years"])
    traces = []
    for index, rule in enumerate(result.rules):
        look = _look(index, RULES[rule], rule == result.analysis.unknown_rule)
        traces.append(_survival(years, np.append(1, result.survival[rule]), look))
        traces.append(_difference(years, np.append(0, result.differences[rule]), look))
    ederer = Look("Relative (Ederer I)", style.RELATIVE.colour, style.RELATIVE.dash)
    traces.append(_survival(years, np.append(1, result.survival["relative_ederer1"]), ederer))
    reliable = np.append(True, result.survival["reliable"])
    return _side_by_side(traces, "Difference from Ederer I, points", years, reliable, "Survival")


def _look(index: int, name: str, in_use: bool) -> Look:
    """The one in use is the cause-specific curve of the other pages, and looks like it."""
    if in_use:
        return Look(f"{style.literal(name)}, in use", style.CAUSE_SPECIFIC.colour)
    colour = _OTHER_COLOURS[index % len(_OTHER_COLOURS)]
    return Look(style.literal(name), colour, _OTHER_DASHES[index % len(_OTHER_DASHES)])


def _survival(years: ArrayLike, estimate: ArrayLike, look: Look) -> Trace:
    extra = {"hovertemplate": "%{y:.1%}", "legendgroup": look.label}
    return style.line(years, np.asarray(estimate), look, 2, **extra)


def _difference(years: ArrayLike, points: ArrayLike, look: Look) -> Trace:
    extra = {"hovertemplate": "%{y:+.1f} points", "legendgroup": look.label, "showlegend": False}
    return style.line(years, np.asarray(points), look, 2, **extra, **_RIGHT)


def _band(
    years: np.ndarray, lower: pd.Series, upper: pd.Series, look: Look, **axes: str
) -> list[Trace]:
    low, high = lower.to_numpy(), upper.to_numpy()
    known = np.isfinite(low) & np.isfinite(high)
    low, high = np.clip([low[known], high[known]], -1e3, 1e3)
    return style.band(years[known], low, high, look.colour, 0.15, **axes)


def _side_by_side(
    traces: list[Trace],
    difference_title: str,
    years: np.ndarray,
    reliable: ArrayLike,
    survival_title: str = "Net survival",
) -> go.Figure:
    """Survival on the left and differences on the right, shaded where they are unreliable."""
    trusted = np.broadcast_to(np.asarray(reliable, dtype=bool), years.shape)
    time = {**style.YEARS_AXIS, "range": (years[0], years[-1]), "hoverformat": ".1f"}
    highest = max(
        np.nanmax(trace["y"][trusted], initial=1)
        for trace in traces
        if "name" in trace and "yaxis" not in trace
    )
    # Too few deaths can mark the start of a curve, and too few patients its end.
    edges = np.flatnonzero(np.diff(np.r_[True, trusted, True])).reshape(-1, 2)
    shade = {"type": "rect", "layer": "below", "yref": "paper", "y0": 0, "y1": 1}
    shade |= {"fillcolor": style.faded(style.MUTED, 0.14), "line": {"width": 0}}
    shapes = [
        {**shade, "xref": axis, "x0": years[max(first - 1, 0)], "x1": years[after - 1]}
        for first, after in edges
        for axis in ("x", "x2")
    ]
    notes = []
    if not trusted[-1]:
        corner = {"x": years[-1], "y": 1, "yref": "paper", "xanchor": "right", "yanchor": "top"}
        notes = [{"text": "<i>unreliable</i>", "showarrow": False, **corner}]
    return style.figure(
        traces,
        350,
        xaxis={**time, "domain": (0, 0.54)},
        xaxis2={**time, "domain": (0.6, 1), "anchor": "y2", "title": {"text": "Years"}},
        yaxis={
            **style.PERCENT_AXIS,
            "title": {"text": survival_title},
            "range": (0, highest + 0.03),
        },
        yaxis2={
            "title": {"text": difference_title, "standoff": 6},
            "anchor": "x2",
            "side": "right",  # on a phone there is no room for it between the panels
            "zeroline": True,
            "zerolinecolor": style.MUTED,
        },
        margin={"l": 60, "r": 56, "t": 36, "b": 48},
        shapes=shapes,
        annotations=notes,
        hovermode="x unified",
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "tracegroupgap": 0},
    )
