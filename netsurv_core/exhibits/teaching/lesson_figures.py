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

_HEIGHT = 400
_BY_CAUSE = replace(style.CAUSE_SPECIFIC, label="By cause of death (cause-specific)")
_BY_TABLE = replace(style.RELATIVE, label="By the life table (relative)")
_TWO_SCALES = {"l": 60, "r": 60, "t": 36, "b": 48}  # the margins for an axis on either side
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
        ("old_share_true", "if only the<br>cancer killed", style.TRUTH, 0.62),
        ("old_share_counted", "as followed", shares["old_share_counted"], 0.03),
        ("old_share_weighted", "with weights", shares["old_share_weighted"], 0.72),
    ]
    on_second = {"xref": "x2", "yref": "y2", "x": drift.YEARS, "showarrow": False}
    labels = [
        {**on_second, "xanchor": "right", "y": height, "text": text, "font": {"color": look.colour}}
        for column, text, look, height in named
        if column in numbers
    ]
    return _figure(
        [
            _truth(numbers),
            *_lines(numbers, estimates),
            true_share,
            *_lines(numbers, shares, **unlisted),
        ],
        _axes(numbers, "Net survival", (0.5, 1), (0, 0.62))
        | _small_axes(numbers, f"Share of survivors diagnosed at {drift.OLD}+", (0, 0.75)),
        annotations=labels,
        margin=_TWO_SCALES,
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
    axes = _axes(numbers, "Net survival", (0.2, 1), (0, 0.47))
    axes |= _axes(numbers, "", (0.2, 1), (0.53, 1), "2")
    axes["yaxis2"]["showticklabels"] = False
    return _figure(
        [*panel("smokers"), *panel("healthy", showlegend=False, **_SECOND)],
        axes,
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
    weight = style.line(numbers["years"], numbers[old_age.WEIGHT], Look("Weight", style.GAP.colour))
    second = _small_axes(numbers, "Women whom one survivor stands in for", (0, 3.5))
    second["yaxis2"] |= {"type": "log", "tickformat": ",", "dtick": 1}
    return _figure(
        [
            _truth(numbers),
            *curves,
            weight | _SECOND | {"showlegend": False, "hovertemplate": "%{y:,.1f}"},
        ],
        _axes(numbers, "Net survival (cut off at 250%)", (0, 2.5), (0, 0.62)) | second,
        margin=_TWO_SCALES,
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


def _small_axes(
    numbers: pd.DataFrame, title: str, heights: tuple[float, float]
) -> dict[str, dict[str, Any]]:
    """For a small second picture. Its scale is on the outside, where a phone has room for it."""
    axes = _axes(numbers, title, heights, (0.68, 1), "2")
    axes["xaxis2"]["title"] = {"text": "Years"}
    axes["yaxis2"]["side"] = "right"
    return axes


def _figure(traces: list[Trace], axes: dict[str, dict[str, Any]], **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"}
    inert = {"itemclick": False, "itemdoubleclick": False}
    return style.figure(
        traces, _HEIGHT, hovermode="x unified", legend=legend | inert, **axes, **layout
    )
