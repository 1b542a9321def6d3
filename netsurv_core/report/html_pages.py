"""A document as one HTML file that needs no network.

The reader's browser draws the figures, with the plotly.js that the installed Plotly carries.
"""

import json
from functools import cache
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from netsurv_core import __version__
from netsurv_core.exhibits.printing import export_buttons, export_script
from netsurv_core.report.document import Document

_MAX_PRINTED_ROWS = 300
_LETTERS_ACROSS = 72


def report_html(document: Document) -> str:
    return (
        _environment()
        .get_template("report.html")
        .render(
            document=document,
            as_data=_as_data,
            is_wide=_is_wide,
            is_figure=_is_figure,
            export_buttons=export_buttons,
            scripts=[get_plotlyjs(), export_script()],
            version=__version__,
            most_rows=_MAX_PRINTED_ROWS,
        )
    )


def _as_data(figure: go.Figure) -> Any:
    return json.loads(figure.to_json(validate=False))


def _is_wide(printed: pd.DataFrame) -> bool:
    """Whether the table needs small type to fit the page."""
    unbroken = (
        max(len(str(cell)) if _is_figure(cell) else 8 for cell in column)
        for column in printed.to_numpy().T
    )
    return len(printed.columns) > 6 or sum(unbroken) > _LETTERS_ACROSS


def _is_figure(cell: object) -> bool:
    """A number with its interval, which must stay on one line."""
    return len(str(cell)) < 26 and any(letter.isdigit() for letter in str(cell))


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("netsurv_core.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
