"""Each site's trend and each site's funnel plot, as small panels."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.registry.all_sites.comparisons import Z_998
from netsurv_core.analyses.registry.all_sites.run import RegistryRun
from netsurv_core.base.units import Z_95
from netsurv_core.base.wording import NO_VALUE, counted, percent, signed, year_span
from netsurv_core.exhibits import style
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry import figures, phrases
from netsurv_core.exhibits.registry.all_sites import words
from netsurv_core.exhibits.style import Look, Trace

_ESTIMATE = Look("Estimate", style.RELATIVE.colour)
_FITTED = Look("Fitted line", style.CAUSE_SPECIFIC.colour)
_POOLED = Look("All areas", style.MUTED)
_LIMITS = {
    Z_95: Look("95% limits", style.MUTED, "4px,3px"),
    Z_998: Look("99.8% limits", style.MUTED, "1px,2px"),
}
_MAX_PANELS = 48


def trend_exhibit(run: RegistryRun) -> Exhibit:
    trends = run.trends
    fitted = trends[trends["change_a_year"].notna()]
    heading = ("all-sites-trend", f"The trend in {words.measure(run)}", words.assumptions(run))
    needs = (
        "A trend needs reliable estimates for two or more years, or runs of years, whose patients "
        f"could all be followed for {counted(run.years, 'year')}."
    )
    if fitted.empty:
        return Exhibit(*heading, f"No trend can be estimated. {needs}")
    printed = pd.DataFrame(
        {
            "Site": words.site_name(row["site"]),
            "Diagnosed": year_span(int(row["first_year"]), int(row["last_year"])),
            "Change a year, points": _change(row),
            "Direction": "Rising"
            if row["lower"] > 0
            else "Falling"
            if row["upper"] < 0
            else "No clear change",
        }
        for row in fitted.to_dict("records")
    )
    lacking = "; ".join(trends["site"][trends["change_a_year"].isna()])
    return Exhibit(
        *heading,
        _trend_sentence(run, fitted),
        draw=partial(_trend_figure, run, fitted),
        printed=printed,
        numbers={
            "Trend by site": trends.assign(reliable=trends["change_a_year"].notna()),
            "Trend points": run.trend_points,
        },
        caption="Both sexes together. Bars and brackets are 95% intervals. Each panel has its own "
        "scale. A point is a year of diagnosis, or a run of years where patients are few. An open "
        "point is unreliable, and is not used for the line. Earlier diagnosis raises survival even "
        "if no life is prolonged.",
        remarks=[
            f"There is no trend for: {lacking}. {needs}" if lacking else "",
            _panels_left_out(fitted),
        ],
        wide=True,
    )


def funnel_exhibit(run: RegistryRun) -> Exhibit:
    areas = run.funnel
    heading = ("all-sites-funnel", f"{words.measure(run)} by area", words.assumptions(run))
    if areas.empty:
        return Exhibit(
            *heading, "The areas cannot be compared: no site has two with a reliable estimate."
        )
    outside = areas[areas["outside_95"]]
    # With many sites, chance alone would fill a page at the inner limits.
    many = len(outside) > 12
    listed = (outside[outside["outside_998"]] if many else outside).sort_values("z")
    printed = pd.DataFrame(
        {
            "Area": row["area"],
            "Site": words.site_name(row["site"]),
            "Estimate": phrases.quoted(row),
            "All areas": percent(row["pooled"]),
            "Position": f"{'Above' if row['z'] > 0 else 'Below'} the "
            f"{'99.8%' if row['outside_998'] else '95%'} limit",
        }
        for row in listed.to_dict("records")
    )
    possible = len(run.sites) * (len(run.sites[0].levels[2]) - 1)
    undrawn = (
        f"{possible - len(areas):,} of the {possible:,} combinations of site and area are not "
        "drawn: they have no reliable estimate, or no other area to compare with, or the area is "
        "missing."
    )
    return Exhibit(
        *heading,
        _funnel_sentence(areas),
        draw=partial(_funnel_figure, run, areas),
        printed=printed,
        numbers={"Funnel plot": areas},
        caption=f"Both sexes, diagnosed in {words.diagnosed(run)}. Each point is an area, and each "
        "panel has its own scale. Larger areas are more precise, and lie to the right. The table "
        f"lists the areas outside the {'99.8%' if many else '95%'} limits. Such an area may differ "
        "in its patients' stage, in its registration or in its background mortality, and not only "
        "in its care.",
        remarks=[undrawn if possible > len(areas) else "", _panels_left_out(areas)],
        wide=True,
    )


def _change(row: Mapping[str, Any]) -> str:
    if np.isnan(row["change_a_year"]):
        return NO_VALUE
    change, lower, upper = (
        signed(100 * row[name], 2) for name in ("change_a_year", "lower", "upper")
    )
    return f"{change} ({lower} to {upper})"


def _trend_sentence(run: RegistryRun, fitted: pd.DataFrame) -> str:
    fastest = fitted.loc[fitted["change_a_year"].idxmax()]
    change = _change(fastest).replace(" (", " points a year (")
    if len(run.sites) == 1:
        return f"The {words.measure(run)} changed by {change}."
    rising, falling = int((fitted["lower"] > 0).sum()), int((fitted["upper"] < 0).sum())
    said = (
        f"Of {counted(len(fitted), 'site')} with a trend, survival rose at {rising or 'none'} and "
        f"fell at {falling or 'none'} by more than chance would explain."
    )
    return (
        f"{said} It rose fastest for {fastest['site']}: {change}." if fastest["lower"] > 0 else said
    )


def _funnel_sentence(areas: pd.DataFrame) -> str:
    inner, outer = int(areas["outside_95"].sum()), areas[areas["outside_998"]]
    what = "areas" if areas["site"].nunique() == 1 else "estimates by site and area"
    said = (
        f"Of {len(areas):,} {what}, {counted(inner, 'lies', 'lie')} outside the 95% limits, where "
        f"chance alone would put about {0.05 * len(areas):.1f}, and {len(outer):,} outside the "
        f"99.8% limits, against {0.002 * len(areas):.2g} by chance."
    )
    for side, beyond in (("below", outer[outer["z"] < 0]), ("above", outer[outer["z"] > 0])):
        sites = beyond["area"].value_counts()
        if len(sites) and sites.iloc[0] > 1:
            said += f" {sites.index[0]} is {side} the outer limit at {sites.iloc[0]} sites."
    return said


def _panels_left_out(rows: pd.DataFrame) -> str:
    sites = rows["site"].nunique()
    return (
        f"The figure shows the first {_MAX_PANELS} of {sites} sites." if sites > _MAX_PANELS else ""
    )


def _trend_figure(run: RegistryRun, fitted: pd.DataFrame) -> go.Figure:
    panels = {}
    for line in fitted.to_dict("records"):
        points = run.trend_points[run.trend_points["site"] == line["site"]]
        years = points["middle_year"].to_numpy()
        dots = figures.points_with_intervals(
            years, points, _ESTIMATE, points["reliable"].to_numpy()
        )
        dots |= {"mode": "markers", "marker": dots["marker"] | {"size": 5}}
        ends = np.array([line["first_year"], line["last_year"]])
        on_line = line["centre_estimate"] + line["change_a_year"] * (ends - line["centre_year"])
        panels[line["site"]] = [dots, style.line(ends, on_line, _FITTED, 1.6, hoverinfo="skip")]
    span = (run.trend_points["first_year"].min() - 0.8, run.trend_points["last_year"].max() + 0.8)
    years_axis = {"range": span, "tickformat": "d", "dtick": max(1, 5 * round(np.ptp(span) / 15))}
    return _small_panels(run, panels, "Year of diagnosis", years_axis)


def _funnel_figure(run: RegistryRun, areas: pd.DataFrame) -> go.Figure:
    panels = {}
    alone = areas["site"].nunique() == 1
    for site, own in areas.groupby("site", sort=False):
        precision = np.geomspace(0.85 * own["precision"].min(), 1.08 * own["precision"].max(), 30)
        pooled = np.full(len(precision), own["pooled"].iloc[0])
        traces = [style.line(precision, pooled, _POOLED, 1, hoverinfo="skip")]
        for z, look in _LIMITS.items():
            for sign in (1, -1):
                limit = pooled * np.exp(sign * z / np.sqrt(precision))
                traces.append(style.line(precision, limit, look, 1, hoverinfo="skip"))
        kinds = (
            ("Within the limits", ~own["outside_95"], style.RELATIVE.colour, "circle"),
            ("Outside 95%", own["outside_95"] & ~own["outside_998"], "#E69F00", "square"),
            ("Outside 99.8%", own["outside_998"], style.CAUSE_SPECIFIC.colour, "diamond"),
        )
        for position, (name, which, colour, symbol) in enumerate(kinds):
            if not which.any():
                continue
            labelled = position == 2 or (alone and position == 1)
            traces.append(
                {
                    **{"type": "scatter", "name": name, "x": own["precision"][which].to_numpy()},
                    "y": own["estimate"][which].to_numpy(),
                    "mode": "markers+text" if labelled else "markers",
                    "text": [style.literal(area) for area in own["area"][which]],
                    **{
                        "textposition": "middle right",
                        "textfont": {"size": 10},
                        "cliponaxis": False,
                    },
                    "marker": {
                        "color": colour,
                        "symbol": symbol,
                        "size": (7 if alone else 4) + 1.5 * position,
                    },
                    "hovertemplate": "%{text}: %{y:.1%}<extra></extra>",
                }
            )
        panels[site] = traces
    return _small_panels(
        run, panels, "Precision", {"nticks": 8 if alone else 3, "tickformat": "~s"}
    )


def _small_panels(
    run: RegistryRun, panels: Mapping[str, list[Trace]], x_title: str, x_axis: Trace
) -> go.Figure:
    """One panel for each site, with one legend and one pair of axis titles for them all."""
    names = list(panels)[:_MAX_PANELS]
    abreast = 1 if len(names) == 1 else 2 if len(names) <= 4 else 4
    rows = -(-len(names) // abreast)
    title, plot, ticks = 36, {1: 280, 2: 190, 4: 100}[abreast], 26  # heights in pixels
    height = rows * (title + plot + ticks)
    traces, in_legend = [], set()
    layout: dict[str, Any] = {"annotations": []}
    for index, name in enumerate(names):
        row, column = divmod(index, abreast)
        axis = str(index + 1) if index else ""
        gap = 0.07 if abreast > 1 else 0
        left = column * (1 + gap) / abreast
        top = 1 - (row * (title + plot + ticks) + title) / height
        small = {
            "tickfont": {"size": 10 if abreast > 2 else 12},
            "zeroline": False,
            "automargin": False,
        }
        layout[f"xaxis{axis}"] = (
            small
            | x_axis
            | {
                "domain": (left, min(left + (1 + gap) / abreast - gap, 1)),
                **{"anchor": f"y{axis}", "showgrid": False, "ticks": "outside", "tickangle": 0},
            }
        )
        layout[f"yaxis{axis}"] = small | {
            **{"domain": (top - plot / height, top), "anchor": f"x{axis}"},
            **{"tickformat": ".3~%", "nticks": 4 if abreast > 2 else 7},
        }
        heading = figures.heading(style.wrapped(words.site_name(name), 64 // abreast, 2), left, top)
        layout["annotations"].append(heading | {"font": {"size": 11}, "align": "left"})
        for trace in panels[name]:
            legend = {"legendgroup": trace["name"], "showlegend": trace["name"] not in in_legend}
            in_legend.add(trace["name"])
            traces.append(trace | legend | {"xaxis": f"x{axis}", "yaxis": f"y{axis}"})
    paper = {"xref": "paper", "yref": "paper", "showarrow": False}
    layout["annotations"] += [
        paper | {"text": x_title, "x": 0.5, "y": 0, "yanchor": "top"},
        paper
        | {"text": f"{run.years:g}-year net survival", "x": 0, "y": 0.5, "xanchor": "right"}
        | {"xshift": -38, "textangle": -90, "yanchor": "middle"},
    ]
    margin = {"l": 62, "r": 24, "t": 36, "b": 28}
    return style.figure(traces, height + 64, margin=margin, hovermode="closest", **layout)
