"""The trend at each site, with its change a year."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.registry.all_sites.run import RegistryRun
from netsurv_core.base.wording import counted, signed, year_span
from netsurv_core.exhibits import style
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry import figures
from netsurv_core.exhibits.registry.all_sites import words
from netsurv_core.exhibits.registry.all_sites.panels import panels_left_out, small_panels
from netsurv_core.exhibits.style import Look

_ESTIMATE = Look("Estimate", style.RELATIVE.colour)
_FITTED = Look("Fitted line", style.OVERALL.colour)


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
            "Direction": _direction(row),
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
            panels_left_out(fitted),
        ],
        wide=True,
    )


def _direction(row: Mapping[str, Any]) -> str:
    if row["lower"] > 0:
        return "Rising"
    return "Falling" if row["upper"] < 0 else "No clear change"


def _change(row: Mapping[str, Any]) -> str:
    change, lower, upper = (
        signed(100 * row[name], 2) for name in ("change_a_year", "lower", "upper")
    )
    return f"{change} ({lower} to {upper})"


def _trend_sentence(run: RegistryRun, fitted: pd.DataFrame) -> str:
    fastest = fitted.loc[fitted["change_a_year"].idxmax()]
    change = _change(fastest).replace(" (", " points a year (")
    if len(run.sites) == 1:
        return (
            f"From {fastest['first_year']:.0f} to {fastest['last_year']:.0f}, survival changed by "
            f"{change}."
        )
    rising, falling = int((fitted["lower"] > 0).sum()), int((fitted["upper"] < 0).sum())
    said = (
        f"Survival rose by more than chance would explain at {rising or 'none'} of "
        f"{counted(len(fitted), 'site')}, and fell at {falling or 'none'}."
    )
    return (
        f"{said} It rose fastest for {words.in_sentence(run, fastest['site'])}: {change}."
        if fastest["lower"] > 0
        else said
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
        panels[words.site_name(line["site"])] = [
            dots,
            style.line(ends, on_line, _FITTED, 1.6, hoverinfo="skip"),
        ]
    span = (run.trend_points["first_year"].min() - 0.8, run.trend_points["last_year"].max() + 0.8)
    years_axis = {"range": span, "tickformat": "d", "dtick": max(1, 5 * round(np.ptp(span) / 15))}
    return small_panels(panels, "Year of diagnosis", f"{run.years:g}-year net survival", years_axis)
