"""The tab that compares the four rules for deaths of unknown cause."""

import streamlit as st

from netsurv_core.exhibits.causes.survival import unknown_causes_exhibit
from netsurv_core.exhibits.causes.text import RULES
from netsurv_ui import controls, exhibit_view, frame
from netsurv_ui.causes import common
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    common.question("Does it matter what is done with the deaths whose cause is unknown?")
    frame.require_cause(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        st.radio(
            "Use on every page",
            list(RULES),
            format_func=RULES.__getitem__,
            **controls.setting(work, "unknown_rule"),
        )
        controls.horizon(work)
    with main:
        frame.require_life_table(work)
        with st.spinner("Comparing the rules"):
            exhibit = work.cached(unknown_causes_exhibit, work.everyone(), work.analysis)
        exhibit_view.show(exhibit)
