"""Figures of survival under each coding, definition and rule, with the differences beside it."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from netsurv_core.analyses.causes.completeness import Completeness
from netsurv_core.analyses.causes.survival import RELATIVE_SURVIVAL, ByCoding, ByDefinition
from netsurv_core.analyses.causes.unknown import RULES, ByRule
from netsurv_core.base.wording import counted
from netsurv_core.exhibits import style
from netsurv_core.exhibits.causes.text import difference_remarks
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
        f"Official minus reviewed at {counted(years, 'year')}, points",
        sections=rows["factor"].tolist(),
        remarks=difference_remarks(rows),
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
    return _side_by_side(traces, "Difference from relative, points", years, True, "Survival")


def completeness_figure(result: Completeness) -> go.Figure:
    estimate, lower, upper = result.missing
    parts = (
        ("Registered", result.registered, style.SERIES_COLOURS[0]),
        ("Missing from the registry", estimate, style.SERIES_COLOURS[2]),
        ("Rightly left out", result.unregistered - estimate, style.MUTED),
    )
    bar = {"type": "bar", "orientation": "h", "y": [0], "width": 0.6, "hoverinfo": "skip"}
    bar |= {"texttemplate": "%{x:,.0f}", "insidetextanchor": "middle", "textposition": "inside"}
    traces: list[Trace] = [
        {**bar, "x": [cases], "name": name, "marker": {"color": style.faded(colour, 0.5)}}
        for name, cases, colour in parts
        if cases is not None
    ]
    limits = np.array([lower, upper]) + (result.registered or 0)
    look = Look("95% interval", style.SERIES_COLOURS[2])
    ends: Trace = {"mode": "lines+markers", "marker": {"symbol": "line-ns-open", "size": 10}}
    traces.append(style.line(limits, [-0.45, -0.45], look, hoverinfo="skip", **ends))
    return style.figure(
        traces,
        190,
        barmode="stack",
        xaxis={"title": {"text": "Cases"}, "ticks": "outside", "tickformat": ","},
        yaxis={"visible": False, "range": (-0.6, 0.35)},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        margin={"l": 8, "r": 16, "t": 36, "b": 48},
    )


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
    shapes, notes = [], []
    if not trusted.all():
        span = {"x0": years[np.argmin(trusted)], "x1": years[-1], "y0": 0, "y1": 1}
        shade = {"fillcolor": style.faded(style.MUTED, 0.14), "line": {"width": 0}}
        shapes = [
            {"type": "rect", "layer": "below", "xref": axis, "yref": "paper", **span, **shade}
            for axis in ("x", "x2")
        ]
        corner = {"x": years[-1], "y": 1, "yref": "paper", "xanchor": "right", "yanchor": "top"}
        notes = [{"text": "<i>unreliable</i>", "showarrow": False, **corner}]
    return style.figure(
        traces,
        350,
        xaxis={**time, "domain": (0, 0.52)},
        xaxis2={**time, "domain": (0.62, 1), "anchor": "y2"},
        yaxis={
            **style.PERCENT_AXIS,
            "title": {"text": survival_title},
            "range": (0, highest + 0.03),
        },
        yaxis2={
            "title": {"text": difference_title, "standoff": 6},
            "anchor": "x2",
            "zeroline": True,
            "zerolinecolor": style.MUTED,
        },
        shapes=shapes,
        annotations=notes,
        hovermode="x unified",
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "tracegroupgap": 0},
    )
