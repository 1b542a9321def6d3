"""A fitted model's ratios, baseline, clusters, predictions and check of fit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.models.check import Check
from netsurv_core.base.units import Floats
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits import style
from netsurv_core.exhibits.forest import Series, forest
from netsurv_core.exhibits.models.wording import comparison_label, setting_of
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
_BETWEEN_PANELS = 0.08


def look_of(table: pd.DataFrame) -> Look:
    return LOOKS[setting_of(table)]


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
        lower, upper = (table[key].clip(1e-3, 1e3) for key in ("lower", "upper"))
        estimate = table["estimate"].where(table["estimate"].between(1e-3, 1e3))
        series.append(Series(look_of(table), estimate, lower, upper, table["reliable"]))
    labels = list(tables[0].apply(comparison_label, axis=1))
    sections = list(tables[0]["covariate"].map(variable_label))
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


def crude_figure(tables: Sequence[pd.DataFrame]) -> go.Figure:
    parts = {
        "cancer": Look("Dead of the cancer", style.GAP.colour),
        "other_causes": Look("Dead of other causes", style.MUTED),
    }
    panels = {
        setting_of(table): [
            line(
                table["years"],
                table[column],
                look,
                1.2,
                stackgroup="dead",
                fillcolor=style.faded(look.colour, 0.55),
                hovertemplate="%{y:.1%}",
            )
            for column, look in parts.items()
        ]
        for table in tables
    }
    return by_setting(panels, YEARS_AXIS, _percent_axis("Crude probability of death"))


def level_curves(
    tables: Sequence[pd.DataFrame], column: str, title: str, faint: Sequence[pd.DataFrame] = ()
) -> go.Figure:
    """A curve for each level in each setting. `faint` ones are thin, in the same colours."""
    levels = list(tables[0]["level"].unique())
    looks = {level: style.series_look(index, level) for index, level in enumerate(levels)}
    panels: dict[str, list[Trace]] = {setting_of(table): [] for table in tables}
    for table in tables:
        traces = panels[setting_of(table)]
        for level, rows in table[table["reliable"] | (table["years"] < 1)].groupby(
            "level", sort=False
        ):
            look, x = looks[level], rows["years"]
            traces += band(
                x, rows["lower"], rows["upper"], look.colour, 0.12, legendgroup=look.label
            )
            traces.append(line(x, rows["estimate"], look, hovertemplate="%{y:.1%}"))
    for table in faint:
        for level, rows in table[table["reliable"]].groupby("level", sort=False):
            quiet: dict[str, Any] = {"showlegend": False, "hoverinfo": "skip"}
            panels[setting_of(table)].append(
                line(rows["years"], rows["estimate"], looks[level], 0.9, **quiet)
            )
    drawn = by_setting(panels, YEARS_AXIS, _percent_axis(title))
    drawn.layout.legend.title = {"text": style.wrapped(variable_label(column), 30, 1)}
    return drawn


def by_setting(
    panels: Mapping[str, list[Trace]], xaxis: dict[str, Any], yaxis: dict[str, Any]
) -> go.Figure:
    """One panel for each setting, side by side, with one vertical axis and one legend."""
    traces, named = [], set[str]()
    layout: dict[str, Any] = {}
    width = (1 - _BETWEEN_PANELS * (len(panels) - 1)) / len(panels)
    for index, (setting, own) in enumerate(panels.items()):
        suffix, left = str(index + 1) if index else "", index * (width + _BETWEEN_PANELS)
        title = {"text": f"{xaxis['title']['text']}<br><b>{LOOKS[setting].label}</b>"}
        domain = [left, min(left + width, 1.0)]
        layout[f"xaxis{suffix}"] = {
            **xaxis,
            "title": title,
            "domain": domain,
            "anchor": f"y{suffix}",
        }
        hidden = {"title": {"text": ""}, "showticklabels": False, "matches": "y"} if index else {}
        layout[f"yaxis{suffix}"] = {**yaxis, **hidden, "anchor": f"x{suffix}"}
        for trace in own:
            name = trace.get("name", "")
            listed = trace.get("showlegend", True) and name not in named
            named |= {name} if listed else set()
            axes = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
            traces.append({"legendgroup": name, **trace, **axes, "showlegend": listed})
    shapes = [AT_ONE] if yaxis.get("type") == "log" else []
    margin = {"l": 60, "r": 16, "t": 36, "b": 64}
    return figure(traces, _HEIGHT, **layout, shapes=shapes, margin=margin, showlegend=True)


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
    """Smooth model curves over thin non-parametric steps."""
    settings = dict.fromkeys(check.setting for check in checks)
    panels = {
        setting: _check_traces([check for check in checks if check.setting == setting])
        for setting in settings
    }
    seen = [one.observed["estimate"].max() for one in checks if one.observed is not None]
    yaxis = {**_percent_axis("Net survival"), "range": [0, min(max([1.0, *seen]), 1.3) + 0.02]}
    return by_setting(panels, YEARS_AXIS, yaxis)


def _check_traces(checks: Sequence[Check]) -> list[Trace]:
    alone, traces = len(checks) == 1, list[Trace]()
    for index, check in enumerate(checks):
        colour = LOOKS[check.setting].colour if alone else style.series_look(index, "").colour
        name = f"{LOOKS[check.setting].label} model" if alone else style.literal(check.level)
        shared: dict[str, Any] = {"hovertemplate": "%{y:.1%}", "legendgroup": name}
        if (seen := check.observed) is not None:
            look = Look("Non-parametric", style.MUTED if alone else colour)
            if alone:
                traces += band(seen["years"], seen["lower"], seen["upper"], style.MUTED, 0.2)
            steps = line(seen["years"], seen["estimate"], look, 1.1, showlegend=alone, **shared)
            steps["line"]["shape"] = "hv"
            traces.append({**steps, "legendgroup": look.label if alone else name})
        model = check.model
        traces.append(line(model["years"], model["estimate"], Look(name, colour), **shared))
    return traces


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
