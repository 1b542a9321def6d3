"""Crude probabilities of death, stacked over time and as a hundred people."""

import numpy as np
import plotly.graph_objects as go

from netsurv_core.analyses.registry.outcomes import Outcomes
from netsurv_core.base.units import Floats
from netsurv_core.exhibits import style
from netsurv_core.exhibits.style import Look

_HEIGHT = 380
_ALIVE = "#009E73"
# The cancer takes its setting's colour.
_CANCER = {"relative": style.RELATIVE.colour, "cause-specific": style.CAUSE_SPECIFIC.colour}


def stacked_figure(found: Outcomes, years: Floats, marked_years: float) -> go.Figure:
    """The two areas are the years of life lost."""
    known = years[np.isfinite(found.cancer.value(years))]
    cancer, other = found.cancer.value(known), found.other.value(known)
    layers = (
        (Look("Dead of the cancer", _CANCER[found.setting]), cancer, 0.75),
        (Look("Dead of other causes", style.MUTED), other, 0.5),
        (Look("Alive", _ALIVE), 1 - cancer - other, 0.15),
    )
    stacked = {"stackgroup": "all", "hovertemplate": "%{y:.1%}"}
    mark = {"type": "line", "x0": marked_years, "x1": marked_years, "y0": 0, "y1": 1}
    return style.figure(
        [
            style.line(known, share, look, 0, fillcolor=style.faded(look.colour, tint), **stacked)
            for look, share, tint in layers
        ],
        _HEIGHT,
        xaxis={**style.YEARS_AXIS, "range": (0, years[-1]), "hoverformat": ".1f"},
        yaxis={**style.PERCENT_AXIS, "range": (float(cancer.min(initial=0)), 1)},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        shapes=[{**mark, "line": {"color": style.MUTED, "dash": "dot", "width": 1.5}}],
        hovermode="x unified",
    )


def hundred_figure(people: tuple[int, int, int], setting: str) -> go.Figure:
    """Shape backs colour: the dead are filled, and the living are rings."""
    kinds = (
        ("die of the cancer", _CANCER[setting], "circle"),
        ("die of other causes", style.MUTED, "square"),
        ("are alive", _ALIVE, "circle-open"),
    )
    places = np.split(np.arange(100), np.cumsum(people)[:-1])
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": place % 10,
            "y": place // 10,
            "name": f"<b>{len(place)}</b> {words}",
            "marker": {"size": 18, "color": colour, "symbol": symbol}
            | {"line": {"width": 2.5 * symbol.endswith("open")}},
        }
        for place, (words, colour, symbol) in zip(places, kinds, strict=True)
    ]
    hidden = {"visible": False, "range": (-0.6, 9.6), "fixedrange": True, "constrain": "domain"}
    return style.figure(
        traces,
        _HEIGHT,
        xaxis=hidden,
        yaxis={**hidden, "scaleanchor": "x"},
        margin={"l": 0, "r": 0, "t": 26, "b": 84},
        legend={"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top", "font": {"size": 15}}
        | {"itemclick": False, "itemdoubleclick": False},
        showlegend=True,
        hovermode=False,
    )
