"""The map of the gap over both sliders, on which choosing a point sets them."""

from functools import partial

import numpy as np
import streamlit as st

from netsurv_core.analyses.sensitivity.landscape import landscape, point_sentence, review_note
from netsurv_core.analyses.sensitivity.surface import GapMap
from netsurv_core.analyses.sensitivity.tipping import RANGES, Slider
from netsurv_core.engine.gap import NO_INTERVAL
from netsurv_core.exhibits.sensitivity.maps import landscape_figure
from netsurv_ui import display, navigation
from netsurv_ui.controls import bound
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace

_NAME = "gap-map"
_LABELS: dict[Slider, str] = {"reallocate": "Reallocation, %", "inflate": "Inflation, %"}


def draw(work: Workspace) -> None:
    main, side = shared.layout(work)
    with side:
        _controls(work)
    group, analysis = work.everyone(), work.analysis
    with main.container(), st.spinner("Mapping the gap", show_time=True):
        found = work.cached(landscape, group, analysis.baseline())
    with main:
        display.lead(point_sentence(group, analysis))
        shared.say_what_applies(work, uses_sliders=True)
        display.chart(
            landscape_figure(found, analysis.reallocate, analysis.inflate),
            _NAME,
            None,
            on_select=partial(_take_point, work),
            selection_mode="points",
        )
        display.caption(f"{_describe_marks(found.map)} {review_note(group, analysis, found)}")
        display.download(found.to_frame, _NAME)


def _describe_marks(surface: GapMap) -> str:
    line = "No pair of errors on this map closes the gap."
    if surface.gap.min() <= 0 <= surface.gap.max():
        line = "Every pair of errors on the solid line closes the gap."
    if np.isnan(surface.se).all():
        return f"{line} No region is marked as compatible with no gap. {NO_INTERVAL}"
    strip = " In the shaded strip, the gap's paired 95% interval includes zero."
    return line + strip * bool(surface.compatible_with_no_gap.any())


def _controls(work: Workspace) -> None:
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
    if points := st.session_state[f"chart-{_NAME}"]["selection"]["points"]:
        work.change(reallocate=points[-1]["x"], inflate=points[-1]["y"])
