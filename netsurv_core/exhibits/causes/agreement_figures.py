"""Figures of how far the official and the reviewed cause of death agree."""

import math
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.causes.concordance import MIN_DEATHS, Subgroups
from netsurv_core.analyses.causes.discordant import by_category
from netsurv_core.analyses.causes.kappa import TwoByTwo
from netsurv_core.base.wording import counted, percent
from netsurv_core.exhibits import style
from netsurv_core.exhibits.causes.text import with_limits
from netsurv_core.exhibits.forest import Series, forest
from netsurv_core.exhibits.style import Look, Trace

_MISSED = Look("Cancer only on review, by official cause", style.SERIES_COLOURS[5])
_ADDED = Look("Cancer only officially, by reviewed cause", style.SERIES_COLOURS[2])
_HEIGHT = 370
_KAPPA_AXIS = "Kappa: 1 is perfect, 0 is chance"


def two_by_two_figure(table: TwoByTwo) -> go.Figure:
    """Four squares that meet at the centre, each with the area of its count."""
    cells = (
        (-1, 1, table.both_cancer, "cancer in both", style.CAUSE_SPECIFIC.colour),
        (1, 1, table.official_only, "cancer only officially", _ADDED.colour),
        (-1, -1, table.reviewed_only, "cancer only on review", _MISSED.colour),
        (1, -1, table.both_other, "other in both", style.MUTED),
    )
    largest = max(cell[2] for cell in cells)
    shapes, notes = [], []
    for across, up, count, words, colour in cells:
        side = math.sqrt(count / largest)
        shapes += [
            _square(across, up, 1, line={"color": style.faded(style.MUTED, 0.5), "width": 1}),
            _square(across, up, side, line={"width": 0}, fillcolor=style.faded(colour, 0.45)),
        ]
        text = f'<span style="font-size:22px"><b>{count:,}</b></span><br>{words}'
        notes.append(_note(text, across / 2, up * 0.68))
    for middle, cause, measure, value in (
        (-0.5, "cancer", "Sensitivity", table.sensitivity),
        (0.5, "other", "Specificity", table.specificity),
    ):
        notes += [
            _note(f"<b>Reviewed: {cause}</b>", middle, 1.1),
            _note(f"<b>Official: {cause}</b>", -1.1, -middle, textangle=-90),
            _note(f"{measure} <b>{percent(value)}</b>", middle, -1.11),
        ]
    hidden = {"visible": False, "fixedrange": True}
    return style.figure(
        [],
        _HEIGHT,
        xaxis={**hidden, "range": (-1.2, 1.02)},
        yaxis={**hidden, "range": (-1.2, 1.2), "scaleanchor": "x", "scaleratio": 0.8},
        shapes=shapes,
        annotations=notes,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )


def _square(across: int, up: int, side: float, **look: Any) -> Trace:
    corners = {"x0": 0, "y0": 0, "x1": across * side, "y1": up * side}
    return {"type": "rect", "layer": "below", **corners, **look}


def _note(text: str, x: float, y: float, **options: Any) -> Trace:
    return {"text": text, "x": x, "y": y, "showarrow": False, **options}


def discordant_figure(causes: pd.DataFrame) -> go.Figure:
    totals = by_category(causes)
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": look.label,
            "x": totals[column].to_numpy(),
            "y": [style.literal(name) for name in totals["category"]],
            "marker": {"color": style.faded(look.colour, 0.7), "pattern": {"shape": hatching}},
            "texttemplate": "%{x:,}",
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        for column, look, hatching in (
            ("reviewed_only", _MISSED, ""),
            ("official_only", _ADDED, "/"),
        )
    ]
    return style.figure(
        bars,
        _HEIGHT,
        xaxis={"title": {"text": "Discordant deaths"}, "rangemode": "tozero"},
        yaxis={"type": "category", "autorange": "reversed", "automargin": True},
        legend={
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "title": {"text": "<b>Where the discordant deaths went</b>"},
        },
        margin={"l": 16, "r": 30, "t": 72, "b": 44},
    )


def kappa_figure(subgroups: Subgroups) -> go.Figure:
    rows = subgroups.rows
    kappa = Series(
        style.CAUSE_SPECIFIC,
        rows["kappa"],
        rows["lower"],
        rows["upper"],
        rows["deaths"] >= MIN_DEATHS,
    )
    return forest(
        rows["level"].tolist(),
        [kappa],
        _KAPPA_AXIS,
        sections=rows["factor"].tolist(),
        remarks=[
            f"{with_limits(row.kappa, row.lower, row.upper)} · {counted(row.deaths, 'death')}"
            for row in rows.itertuples()
        ],
        reference=None if math.isnan(overall := rows["kappa"].iloc[0]) else float(overall),
    )


def bands_figure(bands: dict[str, Subgroups], levels: pd.MultiIndex) -> go.Figure:
    """A marker for each band of follow-up, where the group has enough deaths in it."""
    series = []
    for index, (band, found) in enumerate(bands.items()):
        enough = found.rows[found.rows["deaths"] >= MIN_DEATHS]
        rows = enough.set_index(["factor", "level"]).reindex(levels)
        look = style.series_look(index, f"{band} years")
        series.append(Series(look, rows["kappa"], rows["lower"], rows["upper"]))
    factors, labels = zip(*levels, strict=True)
    return forest(labels, series, _KAPPA_AXIS, sections=factors)


def odds_figure(rows: pd.DataFrame) -> go.Figure:
    return forest(
        rows["level"].tolist(),
        [Series(style.CAUSE_SPECIFIC, rows["odds_ratio"], rows["lower"], rows["upper"])],
        "Odds ratio of disagreement",
        sections=rows["factor"].tolist(),
        remarks=[
            f"{row.remark or with_limits(row.odds_ratio, row.lower, row.upper)} · "
            f"{row.discordant:,} of {row.deaths:,}"
            for row in rows.itertuples()
        ],
        reference=1,
        log=True,
    )
