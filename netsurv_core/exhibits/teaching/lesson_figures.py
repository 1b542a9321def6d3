"""The lessons' pictures. Their axes stand still while a control moves."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.teaching.lessons import (
    drift,
    old_age,
)
from netsurv_core.analyses.teaching.lessons.shared import TRUTH
from netsurv_core.exhibits import style
from netsurv_core.exhibits.style import Look, Trace

# Each unweighted method takes a lighter shade of the weighted one that mends it.
EDERER_2 = Look("Ederer II", "#56B4E9", "dot")

_HEIGHT = 420
_BY_CAUSE = replace(style.CAUSE_SPECIFIC, label="By cause of death (cause-specific)")
_BY_TABLE = replace(style.RELATIVE, label="By the life table (relative)")
_SECOND = {"xaxis": "x2", "yaxis": "y2"}
_HOVER: dict[str, Any] = {"hovertemplate": "%{y:.1%}"}


def three_survivals_figure(numbers: pd.DataFrame) -> go.Figure:
    years, alive, end = numbers["years"], numbers["alive"], numbers.iloc[-1]
    spared = 1 - numbers["dead_of_cancer"]
    cancer = Look("Dead of the cancer", style.CAUSE_SPECIFIC.colour)
    other = Look("Dead of other causes", style.MUTED)
    areas = [
        style.line(years, top, look, 0, fill="tonexty", fillcolor=style.faded(look.colour, 0.3))
        | {"customdata": numbers[column], "hovertemplate": "%{customdata:.1%}", "showlegend": False}
        for top, look, column in (
            (spared, other, "dead_of_other_causes"),
            (years * 0 + 1, cancer, "dead_of_cancer"),
        )
    ]
    overall = replace(style.OVERALL, label="Overall survival")
    labels = {
        "dead of the cancer<br>(crude probability)": 1 - end["dead_of_cancer"] / 2,
        "dead of other causes": end["alive"] + end["dead_of_other_causes"] / 2,
        "alive": end["alive"] / 2,
    }
    beside = {"x": 1, "xref": "paper", "xanchor": "left", "xshift": 4, "showarrow": False}
    return _figure(
        [style.line(years, alive, overall, **_HOVER), *areas, _truth(numbers)],
        _axes(numbers, "Share of the women", (0, 1)),
        annotations=[{**beside, "y": height, "text": text} for text, height in labels.items()],
        margin={"l": 60, "r": 130, "t": 36, "b": 48},
    )


def drift_figure(numbers: pd.DataFrame) -> go.Figure:
    estimates = {
        "cause_specific_km": replace(style.KAPLAN_MEIER, label="Kaplan-Meier"),
        "ederer2": EDERER_2,
        "cause_specific": replace(style.CAUSE_SPECIFIC, label="Weighted Kaplan-Meier"),
        "pohar_perme": replace(style.RELATIVE, label="Weighted Ederer II (Pohar-Perme)"),
    }
    shares = {
        "old_share_counted": Look("As followed", style.MUTED, "dashdot"),
        "old_share_weighted": Look("With weights", style.GAP.colour),
    }
    unlisted = {**_SECOND, "showlegend": False}
    true_share = _truth(numbers, "old_share_true", name="If only the cancer killed", **unlisted)
    named = [
        ("old_share_true", "if only the<br>cancer killed", style.TRUTH, "bottom"),
        ("old_share_counted", "as followed", shares["old_share_counted"], "top"),
        ("old_share_weighted", "with weights", shares["old_share_weighted"], "top"),
    ]
    on_second = {"xref": "x2", "yref": "y2", "x": drift.YEARS, "showarrow": False}
    labels = [
        {**on_second, "y": numbers[column].iloc[-1], "text": text, "font": {"color": look.colour}}
        | {"xanchor": "left", "yanchor": anchor}
        for column, text, look, anchor in named
        if column in numbers
    ]
    return _figure(
        [
            _truth(numbers),
            *_lines(numbers, estimates),
            true_share,
            *_lines(numbers, shares, **unlisted),
        ],
        _axes(numbers, "Net survival", (0.5, 1), (0, 0.55))
        | _axes(numbers, f"Share of survivors diagnosed at {drift.OLD}+", (0, 0.6), (0.69, 1), "2"),
        annotations=labels,
        margin={"l": 60, "r": 84, "t": 36, "b": 48},
    )


def certificates_figure(numbers: pd.DataFrame) -> go.Figure:
    looks = {"cause_specific": _BY_CAUSE, "pohar_perme": _BY_TABLE}
    return _figure(
        [_truth(numbers), *_lines(numbers, looks)], _axes(numbers, "Net survival", (0.3, 1))
    )


def life_table_figure(numbers: pd.DataFrame) -> go.Figure:
    def panel(cohort: str, **where: Any) -> list[Trace]:
        looks = {f"cause_specific_{cohort}": _BY_CAUSE, f"pohar_perme_{cohort}": _BY_TABLE}
        return [_truth(numbers, **where), *_lines(numbers, looks, **where)]

    heading = {"x": 0.5, "y": 0.1, "yref": "paper", "showarrow": False, "font": {"size": 15}}
    return _figure(
        [*panel("smokers"), *panel("healthy", showlegend=False, **_SECOND)],
        _axes(numbers, "Net survival", (0.2, 1), (0, 0.46))
        | _axes(numbers, "", (0.2, 1), (0.54, 1), "2"),
        annotations=[
            {**heading, "xref": "x domain", "text": "<b>Smokers</b>"},
            {**heading, "xref": "x2 domain", "text": "<b>Healthy women</b>"},
        ],
    )


def old_age_figure(numbers: pd.DataFrame) -> go.Figure:
    registries = numbers.filter(like="registry_")
    look = Look("One registry's estimate", style.faded(style.RELATIVE.colour, 0.6))
    curves = [
        style.line(numbers["years"], registries[name], look, 1.3, hoverinfo="skip")
        | {"legendgroup": "registries", "showlegend": name == registries.columns[0]}
        for name in registries
    ]
    last = {name: registries[name].last_valid_index() for name in registries}
    ended = {name: row for name, row in last.items() if row < len(numbers) - 1}
    ends = {
        "type": "scatter",
        "mode": "markers",
        "name": "Its last patient dies",
        "x": [numbers["years"][row] for row in ended.values()],
        "y": [registries[name][row] for name, row in ended.items()],
        "marker": {"symbol": "x", "size": 9, "color": style.CAUSE_SPECIFIC.colour},
        "hoverinfo": "skip",
    }
    weight = style.line(numbers["years"], numbers[old_age.WEIGHT], Look("Weight", style.GAP.colour))
    second = _axes(numbers, "Women whom one survivor stands in for", (0, 3.5), (0.74, 1), "2")
    second["yaxis2"] |= {"type": "log", "tickformat": ",", "dtick": 1}
    return _figure(
        [
            _truth(numbers),
            *curves,
            ends,
            weight | _SECOND | {"showlegend": False, "hovertemplate": "%{y:,.1f}"},
        ],
        _axes(numbers, "Net survival (cut off at 250%)", (0, 2.5), (0, 0.61)) | second,
    )


def geneva_figure(numbers: pd.DataFrame) -> go.Figure:
    looks = {
        "cause_specific_official": replace(_BY_CAUSE, label="By official cause", dash="dot"),
        "cause_specific_reviewed": replace(_BY_CAUSE, label="By reviewed cause"),
        "pohar_perme": _BY_TABLE,
    }
    return _figure(
        [_truth(numbers), *_lines(numbers, looks)], _axes(numbers, "Net survival", (0.3, 1))
    )


def _truth(numbers: pd.DataFrame, column: str = TRUTH, **extra: Any) -> Trace:
    """Broad and pale, so that it shows under an estimate that is right."""
    look = Look(style.TRUTH.label, style.faded(style.TRUTH.colour, 0.5))
    return style.line(numbers["years"], numbers[column], look, 8, **_HOVER) | extra


def _lines(numbers: pd.DataFrame, looks: Mapping[str, Look], **extra: Any) -> list[Trace]:
    return [
        style.line(numbers["years"], numbers[column], look, **_HOVER, **extra)
        for column, look in looks.items()
        if column in numbers
    ]


def _axes(
    numbers: pd.DataFrame,
    title: str,
    heights: tuple[float, float],
    across: tuple[float, float] = (0, 1),
    suffix: str = "",
) -> dict[str, dict[str, Any]]:
    years = {"range": (0, numbers["years"].iloc[-1]), "domain": across, "hoverformat": ".1f"}
    shares = {"title": {"text": title, "standoff": 12}, "range": heights}
    return {
        f"xaxis{suffix}": {**style.YEARS_AXIS, **years, "anchor": f"y{suffix}"},
        f"yaxis{suffix}": {**style.PERCENT_AXIS, **shares, "anchor": f"x{suffix}"},
    }


def _figure(traces: list[Trace], axes: dict[str, dict[str, Any]], **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"}
    inert = {"itemclick": False, "itemdoubleclick": False}
    return style.figure(
        traces, _HEIGHT, hovermode="x unified", legend=legend | inert, **axes, **layout
    )
