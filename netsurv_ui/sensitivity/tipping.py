"""What would close the gap: each error alone, and the map of both, which sets the sliders."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.sensitivity.tipping import RANGES, Slider
from netsurv_core.exhibits.sensitivity.gap_map import map_exhibit
from netsurv_core.exhibits.sensitivity.tipping import tipping_exhibit
from netsurv_ui import display, navigation
from netsurv_ui.controls import bound
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace

_LABELS: dict[Slider, str] = {"reallocate": "Reallocation, %", "inflate": "Inflation, %"}


def draw(work: Workspace) -> None:
    main, _ = shared.layout(work)
    with main:
        shared.show(work, tipping_exhibit, progress="Finding the tipping points")
    folded = shared.folded("What if both errors are present? A map of the gap", "gap-map")
    if folded.open:
        main, side = folded.columns(shared.WIDTHS, gap="medium")
        with side:
            _map_controls(work)
        with main:
            shared.show(
                work, map_exhibit, on_select=partial(_take_point, work), selection_mode="points"
            )


def _map_controls(work: Workspace) -> None:
    display.caption("Click the map, or type here, to set the Compare sliders.")
    for slider, label in _LABELS.items():
        value, (low, high) = getattr(work.analysis, slider), RANGES[slider]
        tie = bound(f"map-{slider}", value, partial(_move, work, slider))
        st.number_input(label, min(low, value), max(high, value), step=1.0, format="%g", **tie)
    st.button(
        "Reset",
        on_click=partial(work.change, reallocate=0.0, inflate=0.0),
        disabled=work.analysis == work.analysis.baseline(),
        width="stretch",
    )
    navigation.link("compare", "See the curves on Compare")


def _move(work: Workspace, slider: Slider, percent: float) -> None:
    work.change(**{slider: percent})


def _take_point(work: Workspace) -> None:
    if points := st.session_state["chart-gap-map"]["selection"]["points"]:
        work.change(reallocate=points[-1]["x"], inflate=points[-1]["y"])
