"""A document as one HTML file that needs no network.

The reader's browser draws the figures, with the plotly.js that the installed Plotly carries.
"""

import json
from functools import cache
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from netsurv_core import __version__
from netsurv_core.exhibits.printing import export_buttons, export_script
from netsurv_core.report.document import Document

_MAX_PRINTED_ROWS = 300


def report_html(document: Document) -> str:
    return (
        _environment()
        .get_template("report.html")
        .render(
            document=document,
            as_data=_as_data,
            export_buttons=export_buttons,
            scripts=[get_plotlyjs(), export_script()],
            version=__version__,
            most_rows=_MAX_PRINTED_ROWS,
        )
    )


def _as_data(figure: go.Figure) -> Any:
    return json.loads(figure.to_json(validate=False))


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("netsurv_core.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
