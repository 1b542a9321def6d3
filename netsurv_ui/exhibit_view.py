"""The one way in which an Exhibit appears on a page."""

import html
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.exhibits.exhibit import Exhibit, slug
from netsurv_core.exhibits.printing import export_buttons
from netsurv_ui import display, live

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
    st.html(_assumptions_html(exhibit))
    with st.container(horizontal=True, vertical_alignment="center"):
        _downloads(exhibit, exhibit.sheet)
        if exhibit.has_figure:
            st.html(export_buttons(exhibit), width="content")


def rooms_beneath(exhibit: Exhibit, sheet: Callable[[str], pd.DataFrame]) -> None:
    """The footer and the details of a live figure, which fills the rooms with `html_beneath`.

    A release does not draw this again, so `sheet` has to give the numbers of the moment.
    """
    with st.container(key=f"exhibit-{exhibit.name}", gap="xxsmall"):
        live.room("assumptions")
        with st.container(horizontal=True, vertical_alignment="center"):
            _downloads(exhibit, sheet)
            live.room("export", width="content")
    live.room("details")


def html_beneath(exhibit: Exhibit, offers: Mapping[str, str]) -> dict[str, str]:
    """By room. One message to the browser costs far less than an element for each part.

    `offers` are the labels of buttons, by the name that a press requests of the live part.
    """
    parts = [
        *(f'<p class="netsurv-warning">{html.escape(said)}</p>' for said in exhibit.warnings),
        "" if exhibit.printed is None else display.table_html(exhibit.printed, exhibit.name),
        f'<p class="netsurv-caption">{html.escape(exhibit.caption)}</p>',
        display.bullets_html(exhibit.remarks),
        *(f'<button name="{name}">{html.escape(label)}</button>' for name, label in offers.items()),
    ]
    return {
        "assumptions": _assumptions_html(exhibit),
        "export": export_buttons(exhibit),
        "details": f'<div class="netsurv-details">{"".join(parts)}</div>',
    }


def _assumptions_html(exhibit: Exhibit) -> str:
    line, name = html.escape(exhibit.assumptions.line), html.escape(exhibit.name)
    return f'<p class="netsurv-assumptions" data-name="{name}">{line}</p>'


def _downloads(exhibit: Exhibit, sheet: Callable[[str], pd.DataFrame]) -> None:
    for position, name in enumerate(exhibit.sheets):
        if position == 0:
            display.download(partial(sheet, name), exhibit.name)
        else:
            label = display.literal(f"Download “{name}”")
            display.download(partial(sheet, name), f"{exhibit.name}-{slug(name)}", label)
