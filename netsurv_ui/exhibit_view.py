"""The one way in which an Exhibit appears on a page."""

import html
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.exhibits.exhibit import Exhibit, slug
from netsurv_core.exhibits.printing import export_buttons
from netsurv_ui import display

# Listing the buttons keeps out any that would send a chart to a server.
_CHART_CONFIG = {"displaylogo": False, "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]]}


def show(exhibit: Exhibit, below: DeltaGenerator | None = None, **chart_options: Any) -> Any:
    """The sentence, the figure, the table, the assumptions, the downloads and the notes.

    `below` takes all that follows the figure, for a page with controls beside the figure.
    `chart_options` go to `st.plotly_chart`, whose selection is returned.
    """
    if exhibit.sentence:
        display.lead(exhibit.sentence)
    selection = figure(exhibit, **chart_options) if exhibit.has_figure else None
    with below or st.container():
        details(exhibit)
    return selection


def figure(exhibit: Exhibit, **chart_options: Any) -> Any:
    """The figure with its line of assumptions and its downloads."""
    with st.container(key=f"exhibit-{exhibit.name}", gap="xxsmall"):
        selection = st.plotly_chart(
            exhibit.figure, key=f"chart-{exhibit.name}", config=_CHART_CONFIG, **chart_options
        )
        footer(exhibit)
    return selection


def details(exhibit: Exhibit) -> None:
    for warning in exhibit.warnings:
        display.warning(warning)
    if exhibit.printed is not None:
        display.table(exhibit.printed, exhibit.name)
    if exhibit.caption:
        display.caption(exhibit.caption)
    if not exhibit.has_figure and (exhibit.sheets or exhibit.printed is not None):
        with st.container(gap="xxsmall"):
            footer(exhibit)
    display.bullets(exhibit.remarks)


def footer(exhibit: Exhibit) -> None:
    """The line of assumptions and the downloads.

    The picture that is saved is the Plotly chart in the container with the key `exhibit-NAME`.
    """
    line, name = html.escape(exhibit.assumptions.line), html.escape(exhibit.name)
    st.html(f'<p class="netsurv-assumptions" data-name="{name}">{line}</p>')
    with st.container(horizontal=True, vertical_alignment="center"):
        for position, sheet in enumerate(exhibit.sheets):
            numbers = partial(exhibit.sheet, sheet)
            if position == 0:
                display.download(numbers, exhibit.name)
            else:
                label = display.literal(f"Download “{sheet}”")
                display.download(numbers, f"{exhibit.name}-{slug(sheet)}", label)
        if exhibit.has_figure:
            st.html(export_buttons(exhibit), width="content")
