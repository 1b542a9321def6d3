"""The exhibit of deaths by age at diagnosis, time since diagnosis and cause."""

from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.causes.deaths import ALL, deaths_by_age_and_time
from netsurv_core.base.wording import NO_VALUE, counted, percent
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.estimators.curve import MIN_DEATHS
from netsurv_core.exhibits import style
from netsurv_core.exhibits.causes import assumptions
from netsurv_core.exhibits.exhibit import Exhibit

# Each cause's name, colour and hatching.
_LOOKS = {
    "cancer": ("The cancer", style.CAUSE_SPECIFIC.colour, ""),
    "other": ("Other causes", style.MUTED, "/"),
    "unknown": ("Unknown cause", style.SERIES_COLOURS[3], "."),
}


def deaths_exhibit(group: Group, analysis: Analysis) -> Exhibit:
    table = deaths_by_age_and_time(group.cohort, analysis)
    return Exhibit(
        "deaths",
        "Deaths by age, follow-up and cause",
        assumptions.of_counts(group, analysis, analysis.cause),
        _sentence(table),
        draw=partial(_figure, table),
        printed=_printed(table),
        numbers={"Deaths by age and time": table},
        caption="Columns are years of follow-up. Percentages are of the deaths with a known "
        "cause. Where most deaths are from other causes, a small share of them miscoded, or a "
        "small error in the life table, moves net survival most.",
        remarks=assumptions.unused_settings(analysis, counts_deaths=True),
        wide=True,
    )


def _sentence(table: pd.DataFrame) -> str:
    everyone = table[table["age_at_diagnosis"] == ALL]
    total, bands = everyone.iloc[-1], everyone.iloc[:-1]
    opening = (
        f"Of {counted(total['deaths'], 'death')}, the cancer is recorded for {total['cancer']:,}."
    )
    bands = bands[bands["cancer"] + bands["other"] >= MIN_DEATHS]
    if len(bands) < 2:
        return opening
    first, last = (
        f"{percent(row['cancer_share'], 0)} in {_years(row['year_of_follow_up'])}"
        for row in (bands.iloc[0], bands.iloc[-1])
    )
    return f"{opening} Its share of the known causes is {first} of follow-up and {last}."


def _years(band: str) -> str:
    return f"year {band}" if band.isdigit() else f"years {band}"


def _printed(table: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for age, part in table.groupby("age_at_diagnosis", sort=False):
        known = part["cancer"] + part["other"]
        patients = counted(part["patients"].iloc[0], "patient")
        heading = f"{'All ages' if age == ALL else age} ({patients})"
        for cause, (name, _, _) in _LOOKS.items():
            if cause == "unknown" and not table["unknown"].any():
                continue
            cells = [f"{count:,}" if count else NO_VALUE for count in part[cause]]
            if cause == "cancer":
                cells = [
                    f"{count:,} ({percent(count / total, 0)})" if total else NO_VALUE
                    for count, total in zip(part[cause], known, strict=True)
                ]
            rows.append([heading if cause == "cancer" else "", name, *cells])
    bands = ["All" if band == ALL else band for band in table["year_of_follow_up"].unique()]
    return pd.DataFrame(rows, columns=["Age at diagnosis", "Cause", *bands])


def _figure(table: pd.DataFrame) -> go.Figure:
    """Stacked bars over follow-up, in a panel for each age group."""
    cells = table[table["year_of_follow_up"] != ALL]
    panels = dict(list(cells.groupby("age_at_diagnosis", sort=False)))
    if len(panels) > 1:
        del panels[ALL]
    traces, titles = [], []
    layout: dict[str, Any] = {"yaxis": {"title": {"text": "Deaths"}, "rangemode": "tozero"}}
    for index, (age, part) in enumerate(panels.items()):
        number, left, right = index + 1, index / len(panels), (index + 0.94) / len(panels)
        layout[f"xaxis{number if index else ''}"] = {
            "type": "category",
            "domain": (left, right),
            "anchor": "y",
            "title": {"text": "Year of follow-up" if index == len(panels) // 2 else ""},
        }
        place = {"x": (left + right) / 2, "y": 1, "xref": "paper", "yref": "paper"}
        place |= {"xanchor": "center"}
        title = "All ages" if age == ALL else f"Age<br>{age}"
        titles.append({"text": f"<b>{title}</b>", "yanchor": "bottom", "showarrow": False, **place})
        traces += [
            {
                "type": "bar",
                "x": list(part["year_of_follow_up"]),
                "y": part[cause].to_numpy(),
                "xaxis": f"x{number if index else ''}",
                "name": name,
                "legendgroup": name,
                "showlegend": index == 0,
                "marker": {"color": style.faded(colour, 0.7), "pattern": {"shape": hatching}},
            }
            for cause, (name, colour, hatching) in _LOOKS.items()
            if cells[cause].any()
        ]
    return style.figure(
        traces,
        340,
        barmode="stack",
        annotations=titles,
        legend={"orientation": "h", "x": 0, "y": 1.18, "yanchor": "bottom", "traceorder": "normal"},
        margin={"l": 60, "r": 8, "t": 72, "b": 56},
        **layout,
    )
