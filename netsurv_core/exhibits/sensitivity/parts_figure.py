"""The parts of the gap as a coloured table, with its totals in the margins."""

from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from netsurv_core.analyses.sensitivity.parts import GapParts
from netsurv_core.base.units import Floats
from netsurv_core.base.wording import signed
from netsurv_core.exhibits import style
from netsurv_core.exhibits.style import Trace

# The setting that a part raises lends its colour, lightened so that dark text stays readable.
_COLOURS = [[0, "#74B3DD"], [0.5, "#F7F7F5"], [1, "#EC9A5C"]]
_MARGIN_COLOURS = [[0, "#E4E4E1"], [1, "#E4E4E1"]]
_ROW_HEIGHT = 42
_LABEL_WIDTH = 14  # characters
_KEY = "Above: points of the gap<br>Below: other-cause deaths, observed/expected"


def parts_figure(found: GapParts, column_title: str) -> go.Figure:
    levels, bands = found.contribution.shape
    rows = [*found.levels, *map(str.capitalize, found.further), "In all"]
    columns = [*(f"{start:g}-{end:g}" for start, end in pairwise(found.edges)), "In all"]
    contribution, observed, expected = (
        _with_totals(cells, len(found.further))
        for cells in (found.contribution, found.observed, found.expected)
    )
    contribution[levels:, -1] = [*found.further.values(), found.gap]
    text = np.vectorize(_cell_text, otypes=[object])(contribution, observed, expected)
    inside = np.zeros(contribution.shape, bool)
    inside[:levels, :bands] = True
    reach = max(100 * float(np.abs(found.contribution).max()), 1.0)
    traces = [
        _cells(np.where(inside, contribution, np.nan), text, _COLOURS, reach),
        _cells(np.where(inside, np.nan, contribution), text, _MARGIN_COLOURS, reach),
    ]
    plain = {"showgrid": False, "zeroline": False, "ticks": "", "fixedrange": True}
    across = {"tickvals": list(range(len(columns))), "ticktext": columns, "tickangle": 0}
    down = {
        "tickvals": list(range(len(rows))),
        "ticktext": [style.wrapped(name, _LABEL_WIDTH, 2) for name in rows],
        "range": [len(rows) - 0.5, -0.5],
        "automargin": True,
    }
    under_the_cells = {"x": 1, "y": 0, "xref": "paper", "yref": "paper"}
    under_the_cells |= {"xanchor": "right", "yanchor": "top", "font": {"size": 12}}
    return style.figure(
        traces,
        92 + _ROW_HEIGHT * len(rows),
        xaxis={**style.YEARS_AXIS, **plain, **across, "side": "top"},
        yaxis={**plain, **down, "title": {"text": style.wrapped(column_title, 36, 2)}},
        margin={"l": 8, "r": 4, "t": 52, "b": 40},
        annotations=[{"text": _KEY, "showarrow": False, "align": "right", **under_the_cells}],
    )


def _with_totals(cells: Floats, empty_rows: int) -> Floats:
    """The cells, then some empty rows, and the totals in a last row and column."""
    rows = np.column_stack([cells, cells.sum(axis=1)])
    return np.vstack([rows, np.full((empty_rows, rows.shape[1]), np.nan), rows.sum(axis=0)])


def _cell_text(contribution: float, observed: float, expected: float) -> str:
    """Short and without markup, since Plotly shrinks the text by its number of characters."""
    points = signed(100 * contribution)
    return points if np.isnan(observed) else f"{points}<br>{observed:,.0f}/{expected:,.0f}"


def _cells(contribution: Floats, text: np.ndarray, colours: list, reach: float) -> Trace:
    return {
        "type": "heatmap",
        "z": 100 * contribution,
        "text": np.where(np.isnan(contribution), "", text).tolist(),
        "texttemplate": "%{text}",
        "textfont": {"color": "#1A1A1A"},
        "zmin": -reach,
        "zmax": reach,
        "colorscale": colours,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hoverongaps": False,
        "hovertemplate": "%{text}<extra></extra>",
    }
