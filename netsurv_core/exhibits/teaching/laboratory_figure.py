"""The laboratory's picture: every cohort's error, and each estimator's bias and coverage."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from netsurv_core.analyses.teaching.laboratory import ESTIMATORS, Results
from netsurv_core.engine.methods import METHODS
from netsurv_core.exhibits import style
from netsurv_core.exhibits.style import Trace
from netsurv_core.exhibits.teaching.lesson_figures import EDERER_2

_LONGEST_LINE = 14  # characters in an estimator's label, for a phone
_COLOURS = {
    "cause-specific": style.CAUSE_SPECIFIC.colour,
    "pohar-perme": style.RELATIVE.colour,
    "cause-specific-km": style.KAPLAN_MEIER.colour,
    "ederer2": EDERER_2.colour,
}


def laboratory_figure(results: Results) -> go.Figure:
    errors = 100 * (results.estimates - results.truth)
    heights = np.linspace(-0.3, 0.3, len(errors))
    traces: list[Trace] = []
    for row, found in enumerate(results.summary().to_dict("records")):
        colour = _COLOURS[found["method"]]
        dots = {"type": "scatter", "mode": "markers", "x": errors[:, row], "y": row + heights}
        traces += [
            dots | {"marker": {"size": 5, "color": style.faded(colour, 0.3)}, "hoverinfo": "skip"},
            _with_limits(found, "bias", row, colour) | {"hovertemplate": "%{x:+.1f} points"},
            _with_limits(found, "coverage", row, colour)
            | {"xaxis": "x2", "hovertemplate": "%{x:.0f}%"},
        ]
    return style.figure(
        traces,
        290,
        showlegend=False,
        margin={"l": 100, "r": 16, "t": 24, "b": 62},
        xaxis={
            "title": {"text": "Estimate minus<br>truth, points"},
            "domain": (0, 0.62),
            "zeroline": False,
            "ticks": "outside",
        },
        xaxis2={
            "title": {"text": "Intervals that<br>hold the truth"},
            "domain": (0.68, 1),
            "range": (-4, 104),
            "ticksuffix": "%",
            "zeroline": False,
            "ticks": "outside",
        },
        yaxis={
            "tickvals": list(range(len(ESTIMATORS))),
            "ticktext": [_two_lines(METHODS[method].label) for method in ESTIMATORS],
            "range": (len(ESTIMATORS) - 0.5, -0.5),
            "zeroline": False,
        },
        shapes=[_target("x", 0), _target("x2", 95)],
        annotations=[_named("x", 0, "Truth"), _named("x2", 95, "95%")],
    )


def _two_lines(label: str) -> str:
    return label if len(label) <= _LONGEST_LINE else label.replace(" ", "<br>", 1)


def _with_limits(found: dict[Any, Any], measure: str, row: int, colour: str) -> Trace:
    value, lower, upper = (100 * found[measure + end] for end in ("", "_lower", "_upper"))
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "",
        "x": [value],
        "y": [row],
        "marker": {"size": 13, "color": colour, "symbol": "diamond", "line": {"width": 1}},
        "error_x": {"array": [upper - value], "arrayminus": [value - lower], "color": colour},
    }


def _target(axis: str, at: float) -> dict[str, Any]:
    place = {"xref": axis, "yref": "paper", "x0": at, "x1": at, "y0": 0, "y1": 1}
    return {"type": "line", **place, "line": style.TRUTH.line(2), "layer": "below"}


def _named(axis: str, at: float, text: str) -> dict[str, Any]:
    place = {"xref": axis, "yref": "paper", "x": at, "y": 1, "yanchor": "bottom"}
    return {**place, "text": text, "showarrow": False, "font": {"color": style.TRUTH.colour}}
