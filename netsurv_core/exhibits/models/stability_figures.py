"""What a stability run found: how often each effect was kept, and every fitted shape."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.models.stability import Shapes
from netsurv_core.base.units import Floats
from netsurv_core.exhibits.models.figures import LOOKS, by_setting, look_of, ratio_axis, value_axis
from netsurv_core.exhibits.style import PERCENT_AXIS, Look, Trace, faded, figure, line, literal


def inclusion_figure(tables: Sequence[pd.DataFrame], effects: Sequence[str]) -> go.Figure:
    labels = [literal(label) for label in effects]
    rows = list(range(len(labels)))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": look_of(table).label,
            "x": table["frequency"],
            "y": rows,
            "marker": {
                "color": look_of(table).colour,
                "pattern": {
                    "shape": "/" if index else "",
                    "fillmode": "overlay",
                    "fgcolor": "white",
                },
            },
            "texttemplate": "%{x:.0%}",
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        for index, table in enumerate(tables)
    ]
    return figure(
        traces,
        100 + len(labels) * (10 + 13 * len(tables)),
        xaxis={
            **PERCENT_AXIS,
            "title": {"text": "Samples that kept the effect"},
            "range": [0, 1.08],
        },
        yaxis={"tickvals": rows, "ticktext": labels, "autorange": "reversed", "automargin": True},
        showlegend=True,
    )


def shapes_figure(found: Mapping[str, Shapes], x: Floats, title: str) -> go.Figure:
    panels = {setting: _shape_traces(shapes, x, setting) for setting, shapes in found.items()}
    ratios = np.concatenate([shapes.ratios.ravel() for shapes in found.values()])
    return by_setting(panels, value_axis(title), ratio_axis(ratios))


def _shape_traces(shapes: Shapes, x: Floats, setting: str) -> list[Trace]:
    """One trace holds every sample's curve, parted by gaps: hundreds of traces draw slowly."""
    look, count = LOOKS[setting], len(shapes.ratios)
    heights = np.column_stack([shapes.ratios, np.full(count, np.nan)]).ravel()
    each = line(np.tile(np.append(x, np.nan), count), heights, Look("Each sample", ""), 0.6)
    each["line"]["color"] = faded(look.colour, 0.25 if count > 50 else 0.6)
    mean = line(x, shapes.mean, Look(f"Mean, {setting}", look.colour), 4.0)
    return [{**each, "hoverinfo": "skip"}, {**mean, "hovertemplate": "%{y:.2f}<extra></extra>"}]
