"""Crude probabilities of death, as a hundred people and stacked over time."""

import numpy as np
import plotly.graph_objects as go

from netsurv_core.analyses.registry.outcomes import Outcomes
from netsurv_core.base.units import Floats
from netsurv_core.exhibits import style
from netsurv_core.exhibits.style import Look, Trace

_ALIVE = "#009E73"
# The cancer takes its setting's colour.
_CANCER = {"relative": style.RELATIVE.colour, "cause-specific": style.CAUSE_SPECIFIC.colour}


def outcomes_figure(
    found: Outcomes, years: Floats, marked_years: float, people: tuple[int, int, int] | None
) -> go.Figure:
    """The two dark areas are the years of life lost. `people` are drawn beside them."""
    known = years[np.isfinite(found.cancer.value(years))]
    cancer, other = found.cancer.value(known), found.other.value(known)
    looks = (
        Look("Dead of the cancer", _CANCER[found.setting]),
        Look("Dead of other causes", style.MUTED),
        Look("Alive", _ALIVE),
    )
    layers = zip(looks, (cancer, other, 1 - cancer - other), (0.75, 0.5, 0.15), strict=True)
    stacked = {"stackgroup": "all", "hovertemplate": "%{y:.1%}", "showlegend": people is None}
    traces = [
        style.line(known, share, look, 0, fillcolor=style.faded(look.colour, tint), **stacked)
        for look, share, tint in layers
    ]
    mark = {"type": "line", "x0": marked_years, "x1": marked_years, "y0": 0, "y1": 1}
    hidden = {"visible": False, "range": (-0.6, 9.6), "fixedrange": True, "constrain": "domain"}
    return style.figure(
        traces + (_hundred(people, looks) if people else []),
        380,
        xaxis={**style.YEARS_AXIS, "range": (0, years[-1]), "hoverformat": ".1f"}
        | {"domain": (0, 0.56 if people else 1)},
        yaxis={**style.PERCENT_AXIS, "range": (float(cancer.min(initial=0)), 1)},
        xaxis2={**hidden, "domain": (0.6, 1)},
        yaxis2={**hidden, "anchor": "x2"},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        shapes=[{**mark, "line": {"color": style.MUTED, "dash": "dot", "width": 1.5}}],
        hovermode="x unified",
    )


def _hundred(people: tuple[int, int, int], looks: tuple[Look, ...]) -> list[Trace]:
    """Shape backs colour: the dead are filled, and the living are rings."""
    places = np.split(np.arange(100), np.cumsum(people)[:-1])
    symbols = ("circle", "square", "circle-open")
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "x": place % 10,
            "y": place // 10,
            "xaxis": "x2",
            "yaxis": "y2",
            "name": f"<b>{len(place)}</b> {look.label.lower()}",
            "hoverinfo": "skip",
            "marker": {"size": 10, "color": look.colour, "symbol": symbol}
            | {"line": {"width": 2 if symbol.endswith("open") else 0}},
        }
        for place, look, symbol in zip(places, looks, symbols, strict=True)
    ]
