"""Observed against fitted rates, mortality ratios by age, and two life tables side by side."""

from textwrap import shorten
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.life_tables.comparability import Comparability
from netsurv_core.analyses.life_tables.from_cohort import HealthyEffect
from netsurv_core.analyses.life_tables.two_tables import TwoTables
from netsurv_core.exhibits import style

_HEIGHT = 330
_AXIS = {"showgrid": False, "ticks": "outside", "zeroline": False}
_AGE_AXIS = {**_AXIS, "title": {"text": "Age"}}
_RATE_HOVER = "%{y:,.3~r} per 1,000"
_DOTS = "2px,3px"


def fitted_figure(rates: pd.DataFrame) -> go.Figure:
    """From `observed_and_fitted`. A log scale cannot show no deaths, so that is a tick."""
    floor = _positive(rates[["observed_per_1000", "fitted_per_1000"]]).min() / 1.6
    traces = []
    for index, (group, part) in enumerate(rates.groupby("group", sort=False)):
        look = _look(index, group)
        none = (part["deaths"] == 0).to_numpy()
        observed = {
            "type": "scatter",
            "mode": "markers",
            "x": part["age"].to_numpy(),
            "y": np.where(none, floor, part["observed_per_1000"]),
            "marker": {
                "color": look.colour,
                "size": 6,
                "opacity": 0.7,
                "symbol": np.where(none, "line-ns-open", "circle-open").tolist(),
            },
            "customdata": part[["ages", "deaths", "person_years"]].to_numpy().tolist(),
            "hovertemplate": "Age %{customdata[0]}: %{customdata[1]:,} deaths in "
            "%{customdata[2]:,.0f} person-years<extra></extra>",
            "legendgroup": look.label,
            "showlegend": False,
        }
        fitted = _rate_line(part["age"], part["fitted_per_1000"], look, legendgroup=look.label)
        traces += [observed, fitted]
    return style.figure(traces, _HEIGHT, showlegend=True, xaxis=_AGE_AXIS, yaxis=_rate_axis(traces))


def healthy_figure(found: HealthyEffect) -> go.Figure:
    """On a plain scale, so that the shading is the area between the curves."""
    traces = []
    for index, (sex, part) in enumerate(found.curves.groupby("sex", sort=False)):
        look, ages = _look(index, sex), part["age"].to_numpy()
        own, population = 1000 * part["cohort"].to_numpy(), 1000 * part["population"].to_numpy()
        traces += [
            *style.band(ages, own, population, look.colour),
            _rate_line(ages, own, style.Look(f"{look.label}, cohort", look.colour)),
            _rate_line(
                ages, population, style.Look(f"{look.label}, population", look.colour, _DOTS)
            ),
        ]
    rates = {"title": {"text": "Deaths per 1,000 a year"}, "rangemode": "tozero"}
    return style.figure(traces, _HEIGHT, hovermode="x unified", xaxis=_AGE_AXIS, yaxis=rates)


def ratio_figure(found: Comparability) -> go.Figure:
    """On a plain scale, which can show a band with no deaths. Very wide limits run off the top."""
    bands, overall = found.by_age[found.by_age["expected"] > 0], found.overall
    ratio, lower, upper = (bands[name].to_numpy() for name in ("ratio", "lower", "upper"))
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": [style.literal(name) for name in bands["age"]],
        "y": ratio,
        "error_y": {"array": upper - ratio, "arrayminus": ratio - lower, "width": 0},
        "marker": {"color": style.CAUSE_SPECIFIC.colour, "size": 9},
        "customdata": bands[["observed", "expected"]].to_numpy().tolist(),
        "hovertemplate": "%{y:.2f}: %{customdata[0]:,.1f} deaths, %{customdata[1]:,.1f} expected"
        "<extra></extra>",
        "name": "The cohort, with 95% intervals",
    }
    table = style.Look("The life table", style.RELATIVE.colour, style.RELATIVE.dash)
    everyone = style.Look(f"All ages: {overall.ratio:.2f}", style.CAUSE_SPECIFIC.colour, _DOTS)
    across = {"xaxis": "x2", "hoverinfo": "skip"}
    lines = [
        style.line([0, 1], [level, level], look, 1.6, **across)
        for level, look in ((1, table), (overall.ratio, everyone))
    ]
    top = 1.08 * max(min(upper.max(), 2 * max(overall.ratio, 1)), ratio.max(), 1.5)
    return style.figure(
        [points, *lines],
        _HEIGHT,
        xaxis={**_AXIS, "title": {"text": "Age reached"}, "type": "category"},
        xaxis2={"overlaying": "x", "range": [0, 1], "visible": False, "fixedrange": True},
        yaxis={"title": {"text": "Observed over expected deaths"}, "range": [-0.03 * top, top]},
    )


def two_rates_figure(found: TwoTables) -> go.Figure:
    traces, groups = [], found.rates.groupby("group", sort=False)
    for index, (group, part) in enumerate(groups):
        look = _look(index, group)
        colour = look.colour if groups.ngroups > 1 else style.RELATIVE.colour
        first = style.Look(f"{look.label}, first table", style.MUTED, _DOTS)
        traces += [
            _rate_line(part["age"], 1000 * part["first"], first, showlegend=False),
            _rate_line(part["age"], 1000 * part["second"], style.Look(look.label, colour)),
        ]
    return style.figure(
        traces, _HEIGHT, hovermode="x unified", xaxis=_AGE_AXIS, yaxis=_rate_axis(traces)
    )


def two_ratio_figure(found: TwoTables) -> go.Figure:
    """The second table's rates over the first's, which shows what a log scale hides."""
    traces, groups = [], found.rates[found.rates["first"] > 0].groupby("group", sort=False)
    for index, (group, part) in enumerate(groups):
        look = _look(index, group)
        look = look if groups.ngroups > 1 else style.Look(look.label, style.RELATIVE.colour)
        ratio = (part["second"] / part["first"]).to_numpy()
        traces.append(style.line(part["age"].to_numpy(), ratio, look, 2, hovertemplate="%{y:.2f}"))
    same = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    return style.figure(
        traces,
        _HEIGHT,
        showlegend=True,
        hovermode="x unified",
        shapes=[{**same, "line": {"color": style.MUTED, "dash": _DOTS}}],
        xaxis=_AGE_AXIS,
        yaxis={"title": {"text": "Second table's rate over the first's"}},
    )


def two_survivals_figure(found: TwoTables) -> go.Figure:
    """Each curve turns faint where it becomes unreliable."""
    traces, survival = [], found.survival()
    looks = zip(found.names, (style.MUTED, style.RELATIVE.colour), (_DOTS, "solid"), strict=True)
    for name, colour, dash in looks:
        part = survival[survival["life_table"] == name]
        look, years = (
            style.Look(style.literal(shorten(name, 48, placeholder="…")), colour, dash),
            part["years"].to_numpy(),
        )
        estimate = part["estimate"].to_numpy()
        trusted = np.where(part["reliable"], estimate, np.nan)
        traces += [
            style.line(years, estimate, look, 1, opacity=0.5, showlegend=False, hoverinfo="skip"),
            style.line(years, trusted, look, hovertemplate="%{y:.1%}<extra></extra>"),
        ]
    top = max(1.0, survival["estimate"][survival["reliable"].to_numpy()].max())
    return style.figure(
        traces,
        _HEIGHT,
        hovermode="x unified",
        xaxis={**style.YEARS_AXIS, "hoverformat": ".1f"},
        yaxis={**style.PERCENT_AXIS, "title": {"text": "Net survival"}, "range": [0, 1.03 * top]},
    )


def _look(index: int, group: object) -> style.Look:
    name = str(group)
    return style.series_look(index, name[:1].upper() + name[1:])


def _rate_line(ages: Any, rates: Any, look: style.Look, **extra: Any) -> style.Trace:
    return style.line(
        np.asarray(ages), np.asarray(rates), look, 2, hovertemplate=_RATE_HOVER, **extra
    )


def _positive(values: Any) -> np.ndarray:
    """Those that a log scale can show, or else 1."""
    flat = np.ravel(values)
    return flat[flat > 0] if (flat > 0).any() else np.ones(1)


def _rate_axis(traces: list[style.Trace]) -> dict[str, Any]:
    decades = np.ptp(np.log10(_positive(np.concatenate([[0], *(trace["y"] for trace in traces)]))))
    return {
        "title": {"text": "Deaths per 1,000 a year (log scale)"},
        "type": "log",
        "dtick": 1 if decades > 2 else "D2",
        "tickformat": ",~r",
    }
