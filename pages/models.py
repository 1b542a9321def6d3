"""What drives excess mortality, and when?"""

import streamlit as st

from netsurv_ui import display, frame
from netsurv_ui.models import checks, contrasts, effects, missing, panel

TABS = {
    "Hazard ratios": effects.draw,
    "Adjusted survival": contrasts.draw,
    "Missing values": missing.draw,
    "Check the model": checks.draw,
}

with frame.page("Models") as work:
    if work.cohort.expected_hazard is None:
        frame.require_life_table(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        panel.draw(work)
    with main:
        tabs = st.tabs(list(TABS), key="models-tab", on_change="rerun")
        draw, tab = next(pair for pair in zip(TABS.values(), tabs, strict=True) if pair[1].open)
        with tab, display.errors_shown():
            draw(work)
